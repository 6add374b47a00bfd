"""From a calculation to the view of its report."""
