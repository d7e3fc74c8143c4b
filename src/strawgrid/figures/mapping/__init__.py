"""Maps: their frames, what lies under them, their keys and their layout."""
