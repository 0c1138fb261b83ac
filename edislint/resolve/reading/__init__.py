"""Which files and statements are worth reading, judged from afar."""
