"""Running design procedures."""
