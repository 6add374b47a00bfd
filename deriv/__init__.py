"""Symbolic derivation and formula verification."""

__version__ = "0.1.0"
