"""Boundaries, and the names of regions."""
