"""From entries and their verdicts to the view of a sheet."""
