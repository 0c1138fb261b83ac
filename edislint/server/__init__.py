"""The language server. It speaks to the editor, and leaves each analysis to a worker process."""
