"""From a run to its figures and report."""
