"""The abstract domain: the dictionary from keys to what they may hold."""
