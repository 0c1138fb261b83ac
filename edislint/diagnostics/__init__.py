"""What the rules are written with: their codes, wording, places and merging."""
