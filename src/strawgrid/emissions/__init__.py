"""Totals and Weights in, Emissions out. Everything here is mass, never flux."""
