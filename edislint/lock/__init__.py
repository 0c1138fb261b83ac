"""The lock file, which records the type of each key."""
