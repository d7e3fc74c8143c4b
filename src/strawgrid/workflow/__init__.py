"""From settings to a results folder."""
