"""Lagrange's equations and their matrices."""
