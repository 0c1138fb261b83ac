"""Compare the keys on a live server with what the code expects of them."""
