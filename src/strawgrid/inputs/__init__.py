"""Readers, one for each kind of file. Input is checked here, so that the core can trust it."""
