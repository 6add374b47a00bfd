"""Expressions to NumPy, native code and exported source."""
