"""What an analysis is asked, and what it answers."""
