"""A source's mistakes, and its worked examples."""
