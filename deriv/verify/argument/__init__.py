"""From the premises of a check to a proof or a refutation."""
