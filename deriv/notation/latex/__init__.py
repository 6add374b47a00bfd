"""LaTeX, written and read."""
