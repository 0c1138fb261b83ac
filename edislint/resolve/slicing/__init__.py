"""Which statements of a function its commands, and its result, depend on."""
