"""Lua scripts, parsed with tree-sitter and lowered to the tree that Python has."""
