"""What each definition binds, mentions and imports, found without parsing it."""
