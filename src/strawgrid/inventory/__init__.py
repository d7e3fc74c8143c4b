"""Emission totals by region: tables in, a table out."""
