"""What one evaluation holds, and what all of them share."""
