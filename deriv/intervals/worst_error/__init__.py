"""The worst error of an approximation, and where it keeps a tolerance."""
