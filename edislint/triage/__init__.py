"""Which findings are shown. It is decided once, so that every format agrees."""
