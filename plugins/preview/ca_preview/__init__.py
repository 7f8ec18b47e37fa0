"""A page on which to see and hear a result."""
