"""Finding the sites that burn all year round, as a steelworks does."""

import numpy as np

from strawgrid.allocation.lattice import Indices
from strawgrid.seasons import month_numbers, year_numbers
from strawgrid.sphere import Floats

_CELLS_PER_DEGREE = 100
# Roomy, so that a cell's neighbours never lie in another row or year.
_ROWS, _COLUMNS = 18_100, 36_100
# Where more cells of a 0.5° box burn in one month, that is a harvest and no evidence of a site.
_BOX_SIDE, _MOST_CELLS_IN_A_QUIET_BOX = 50, 50


def at_hot_spot(lon: Floats, lat: Floats, dates: np.ndarray, months: int) -> np.ndarray:
    """Whether the three by three 0.01° cells round each fire burn in so many months of its year."""
    if not months or not len(lon):
        return np.zeros(len(lon), dtype=bool)
    cell = year_numbers(dates).astype(np.int64)
    for degrees, half, size in ((lat, 90, _ROWS), (lon, 180, _COLUMNS)):
        cell *= size
        cell += np.floor((degrees + half) * _CELLS_PER_DEGREE + 1e-6).astype(np.int64) + _BOX_SIDE
    return _among(cell, _hot_cells(_distinct(cell * 12 + month_numbers(dates) - 1), months))


def _hot_cells(cell_months: Indices, months: int) -> Indices:
    cell, month = np.divmod(cell_months, 12)
    box = (cell // _COLUMNS // _BOX_SIDE * _COLUMNS + cell % _COLUMNS // _BOX_SIDE) * 12 + month
    boxes, counts = np.unique(box, return_counts=True)
    is_quiet = ~_among(box, boxes[counts > _MOST_CELLS_IN_A_QUIET_BOX])
    starts = np.flatnonzero(np.diff(cell, prepend=-1))
    cells, own = cell[starts], np.add.reduceat(is_quiet * (1 << month), starts).astype(np.uint16)
    around = np.zeros(len(cells), dtype=np.uint16)
    burning, own = cells[own > 0], own[own > 0]
    for shift in (row * _COLUMNS + column for row in (-1, 0, 1) for column in (-1, 0, 1)):
        at = cells.searchsorted(burning + shift).clip(max=len(cells) - 1)
        found = cells[at] == burning + shift
        around[at[found]] |= own[found]
    month_counts = np.array([bits.bit_count() for bits in range(1 << 12)], dtype=np.int8)
    return cells[month_counts[around] >= months]


def _distinct(values: Indices) -> Indices:
    values.sort()
    return values[np.append(True, values[1:] != values[:-1])]


def _among(values: Indices, known: Indices) -> np.ndarray:
    """`known` is sorted."""
    return np.append(known, -1)[known.searchsorted(values)] == values
