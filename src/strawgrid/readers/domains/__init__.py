"""A grid, from a model's own files."""
