"""Finding the sites that burn all year round, as a steelworks does."""

from itertools import pairwise

import numpy as np
import pandas as pd

from strawgrid.common.chunks import ROWS, in_chunks
from strawgrid.common.seasons import month_numbers, year_numbers
from strawgrid.geometry.lattice import Indices
from strawgrid.geometry.sphere import Floats

_CELLS_PER_DEGREE = 100
# Roomy, so that a cell's neighbours never lie in another row or year.
_ROWS, _COLUMNS = 18_100, 36_100
# Where more cells of a 0.5° box burn in one month, that is a harvest and no evidence of a site.
_BOX_SIDE, _MOST_CELLS_IN_A_QUIET_BOX = 50, 50


def at_hot_spot(lon: Floats, lat: Floats, dates: np.ndarray, months: int) -> np.ndarray:
    """Whether the three by three 0.01° cells round each fire burn in so many months of its year."""
    if not months or not len(lon):
        return np.zeros(len(lon), dtype=bool)
    keys = in_chunks(_cell_and_month, lon, lat, dates)
    ordered = np.sort(keys)
    # Bands of whole boxes, each with the row of boxes on either side for its neighbours.
    band = 12 * _COLUMNS * _BOX_SIDE
    edges = np.unique(np.append(ordered[:: 4 * ROWS] // band, ordered[-1] // band + 1)) * band
    hot = []
    for start, end in pairwise(edges):
        first, last = ordered.searchsorted([start - band, end + band])
        cells = _hot_cells(_distinct(ordered[first:last]), months)
        hot.append(cells[(12 * cells >= start) & (12 * cells < end)])
    known = pd.Index(np.concatenate(hot))
    return in_chunks(lambda part: known.get_indexer(part // 12) >= 0, keys)


def _cell_and_month(lon: Floats, lat: Floats, dates: np.ndarray) -> Indices:
    cell = year_numbers(dates)
    for degrees, half, size in ((lat, 90, _ROWS), (lon, 180, _COLUMNS)):
        cell *= size
        cell += np.floor((degrees + half) * _CELLS_PER_DEGREE + 1e-6).astype(np.int64) + _BOX_SIDE
    return cell * 12 + month_numbers(dates) - 1


def _hot_cells(cell_months: Indices, months: int) -> Indices:
    cell = cell_months // 12
    month, row = (cell_months - 12 * cell).astype(np.int16), cell // _COLUMNS
    # Nearly in order, which makes them quick to number.
    box = pd.factorize(row // _BOX_SIDE * _COLUMNS + (cell - row * _COLUMNS) // _BOX_SIDE)[0]
    box = box * 12 + month
    is_quiet = (np.bincount(box) <= _MOST_CELLS_IN_A_QUIET_BOX)[box]
    starts = np.flatnonzero(np.append(True, cell[1:] != cell[:-1]))
    cells = np.append(cell[starts], np.iinfo(np.int64).max)
    own = np.bitwise_or.reduceat(is_quiet.astype(np.int16) << month, starts)
    burning, own = cells[:-1][own > 0], own[own > 0]
    around = np.zeros(len(cells), dtype=np.int16)
    for rows in (-1, 0, 1):
        neighbour = burning + (rows * _COLUMNS - 1)
        at = cells.searchsorted(neighbour)
        for columns in range(3):
            found = np.flatnonzero(cells[at] == neighbour + columns)
            around[at[found]] |= own[found]
            at[found] += 1
    month_counts = np.array([bits.bit_count() for bits in range(1 << 12)], dtype=np.int8)
    return cells[month_counts[around] >= months]


def _distinct(ordered: Indices) -> Indices:
    return ordered[np.append(True, ordered[1:] != ordered[:-1])]
