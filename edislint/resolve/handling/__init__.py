"""Noting what code does with the values that it sends, and with the replies that it gets."""
