"""From settings to a study: its totals, and the regions that they belong to."""
