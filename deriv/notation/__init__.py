"""Plain text and LaTeX to SymPy and back; units."""
