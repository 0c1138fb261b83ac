"""The map of the keyspace: what it shows, and a file for each format."""
