"""Running checks in workers, caching what they find, and weighing it into verdicts."""
