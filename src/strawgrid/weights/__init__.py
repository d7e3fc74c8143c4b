"""Fires and cropland in, Weights out: where and when each region burns."""
