"""Facts to findings, a file a rule."""
