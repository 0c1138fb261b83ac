"""Redis programs over the dictionary of key types: knows Redis and no Python."""
