"""Formulas as source code and workbooks that need nothing of ours: one module a target."""
