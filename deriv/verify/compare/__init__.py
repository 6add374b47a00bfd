"""Comparing two formulas that a user types: are they equal, and if not, how far apart?"""
