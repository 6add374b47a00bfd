"""Formulas, tables, models and procedures as frozen data; loading and validation."""
