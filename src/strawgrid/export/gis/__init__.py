"""Layers and a project for QGIS."""
