"""Matrices that are given by their entries."""

from typing import Any

import numpy as np
from scipy import sparse

# Up to this size a dense array is quicker to make and to use than a sparse one.
_MOST_DENSE = 6_000


def matrix_of(
    values: np.ndarray, rows: np.ndarray, columns: np.ndarray, shape: tuple[int, int]
) -> Any:
    """A dense or a sparse matrix, to be used only with `@`. Entries that repeat are added."""
    size = shape[0] * shape[1]
    if size <= _MOST_DENSE:
        places = rows.astype(np.int64) * shape[1] + columns
        return np.bincount(places, values, size).astype(float, copy=False).reshape(shape)
    if shape[0] > shape[1]:
        return sparse.csc_array((values, (rows, columns)), shape=shape)
    return sparse.csr_array((values, (rows, columns)), shape=shape)
