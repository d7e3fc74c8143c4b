"""Rasters of land cover, crops or people."""
