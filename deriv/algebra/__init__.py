"""Elimination, calculus and rearranging."""
