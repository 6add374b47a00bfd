"""One view of an entry or a result, and the formats that set it."""
