"""Source text to a small immutable tree. The only package that imports a parser."""
