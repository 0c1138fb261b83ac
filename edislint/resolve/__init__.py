"""Python to Redis programs: knows Python and redis-py, and nothing of key types."""
