"""Entries and their results as documents and plots."""
