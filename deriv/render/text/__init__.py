"""Short summaries of a run, for the terminal."""
