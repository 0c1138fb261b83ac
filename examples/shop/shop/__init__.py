"""A small shop with three bugs, each of which fails on a real server."""
