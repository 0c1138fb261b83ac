"""The abstract values, and how they are derived and joined."""
