"""Preconditions: what a command requires of its keys, and the record of each use."""
