"""The library of emission factors."""
