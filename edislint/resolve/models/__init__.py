"""Code that is modelled, not read: Python's, libraries' and redis-py's."""
