"""Emissions in, files out. Mass becomes flux here and nowhere else."""
