"""The project's own names, functions, classes and instances."""
