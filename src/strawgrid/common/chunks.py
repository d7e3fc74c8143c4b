"""Working through long arrays with little memory."""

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


def matching_pairs(wanted: np.ndarray, ordered: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Every pair of places at which the two arrays are equal. The second must be sorted.

    >>> [part.tolist() for part in matching_pairs(np.array([7, 5, 2]), np.array([2, 7, 7]))]
    [[0, 0, 2], [1, 2, 0]]
    """
    low, high = (ordered.searchsorted(wanted, side) for side in ("left", "right"))
    first = np.repeat(np.arange(len(wanted)), high - low)
    return first, np.arange(len(first)) - (np.cumsum(high - low) - high)[first]
