"""GEOS-Chem's grids. Their polar rows are half as tall as the others."""

import math
from collections.abc import Sequence

from affine import Affine

from strawgrid.errors import InputError, choose
from strawgrid.geometry.grid import Grid, checked_bounds

PREFIX = "geos-chem"

_RESOLUTIONS = ("4x5", "2x2.5", "0.5x0.625", "0.25x0.3125")
_ASIA = {"0.5x0.625": (60, -11, 150, 55), "0.25x0.3125": (70, 15, 140, 55)}


def geos_chem_grid(resolution: str, domain: str | None, bounds: Sequence[float] | None) -> Grid:
    """The global grid, or the cells whose centres lie in `bounds`, as GEOS-Chem sets a nest.

    >>> geos_chem_grid("4x5", None, None).y[:2].tolist()
    [-89.0, -86.0]
    """
    resolution = choose("GEOS-Chem's resolution", resolution.replace("×", "x"), _RESOLUTIONS)
    height, width = (float(size) for size in resolution.split("x"))
    if domain is not None and choose("--domain", domain, ("global", "asia", "AS")) != "global":
        if resolution not in _ASIA or bounds is not None:
            raise InputError(
                f"--domain {domain} goes with {' or '.join(_ASIA)}, and with no --bounds. "
                "For another nest, give --bounds alone."
            )
        bounds = _ASIA[resolution]
    west, south, east, north = checked_bounds((-180, -90, 180, 90) if bounds is None else bounds)
    column, row = math.ceil((west + 180) / width - 1e-6), math.ceil((south + 90) / height - 1e-6)
    columns = min(math.floor((east + 180) / width + 1e-6) - column + 1, round(360 / width))
    rows = math.floor((north + 90) / height + 1e-6) - row + 1
    if rows < 1 or columns < 1:
        raise InputError(f"--bounds holds no cell centre of the {resolution} grid. Widen it.")
    corner = (column - 0.5) * width - 180, (row - 0.5) * height - 90
    return Grid((rows, columns), Affine(width, 0, corner[0], 0, height, corner[1]))
