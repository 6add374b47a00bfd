"""Numbers from entries: evaluate, solve, look up, run procedures, simulate."""
