"""Applying the fixes that findings carry."""
