"""Transfer functions: what each command does to what its keys hold."""
