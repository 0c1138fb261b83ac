"""The user's project on disk: its root, settings and files, and what we keep beside them."""
