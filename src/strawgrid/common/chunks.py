"""Working through long arrays a piece at a time."""

from collections.abc import Callable

import numpy as np

# Temporaries of this length stay in the processor's cache, and need no fresh memory.
ROWS = 1 << 16


def in_chunks(function: Callable[..., np.ndarray], *columns: np.ndarray) -> np.ndarray:
    """What `function(*columns)` gives, where each row's result depends on that row alone."""
    first = function(*(column[:ROWS] for column in columns))
    result = np.empty(len(columns[0]), dtype=first.dtype)
    result[:ROWS] = first
    for start in range(ROWS, len(result), ROWS):
        rows = slice(start, start + ROWS)
        result[rows] = function(*(column[rows] for column in columns))
    return result
