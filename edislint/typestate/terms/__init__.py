"""The language of Redis programs and of their types: keys, values, conditions, commands."""
