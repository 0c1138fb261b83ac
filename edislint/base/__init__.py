"""Places, quoting, the stack and sealed files: what every stage may use."""
