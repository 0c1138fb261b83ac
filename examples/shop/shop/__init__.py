"""A small shop with five bugs, each of which fails on a real server."""
