"""From values to the commands of a store, and from replies to values."""
