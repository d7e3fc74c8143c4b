"""Which fires count, and which regions and dates each input can speak for."""
