"""The project's table of key uses, and the disagreements in it."""
