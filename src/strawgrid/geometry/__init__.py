"""Grids, the sphere, projections and lattices. No files and no emissions."""
