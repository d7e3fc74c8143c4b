"""Steelworks, gas flares and volcanoes, for detections that do not mark them.

The list is our own summary of the MODIS detections that FIRMS marks as not vegetation fires.
"""

from functools import cache
from pathlib import Path

import numpy as np

from strawgrid.geometry.sphere import Floats

SITES = Path(__file__).with_name("static_sites.npy")
_CELLS_PER_DEGREE = 50


def at_static_site(lon: Floats, lat: Floats) -> np.ndarray:
    return np.isin(cell_numbers(lon, lat), _sites())


def cell_numbers(lon: Floats, lat: Floats) -> np.ndarray:
    row = np.floor((lat + 90) * _CELLS_PER_DEGREE).astype(np.int32)
    column = np.floor((lon + 180) * _CELLS_PER_DEGREE).astype(np.int32)
    return row * 360 * _CELLS_PER_DEGREE + column


@cache
def _sites() -> np.ndarray:
    return np.load(SITES)
