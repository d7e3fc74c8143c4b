"""Reading a grid from a model's own files."""
