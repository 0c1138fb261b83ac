"""The queries that analyse a function or a module's body, and the search for those worth it."""
