"""What the emissions do to the air."""
