"""Finding and opening files of any kind."""
