"""Certified enclosures, signs and worst errors."""
