"""One module a check method, the runner and its cache."""
