"""Mathematics that knows no files: identity proofs, error bounds, elimination, Lagrange's equations."""
