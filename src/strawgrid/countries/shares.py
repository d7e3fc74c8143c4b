"""The built-in share of cropland in each pixel of the Earth."""

from pathlib import Path

import numpy as np
import shapely
from affine import Affine

from strawgrid.geometry.cropland import Cropland
from strawgrid.geometry.grid import Bounds, Grid
from strawgrid.readers.rasters.pixels import opened_pixels

SHARES = Path(__file__).with_name("data") / "cropland_shares_2019.tif"
# What the values of that file stand for. The steps are finest where shares are small.
SHARE_CODES = np.linspace(0, 1, 51, dtype=np.float32) ** 2
SHARES_CITATION = (
    "Cropland: MCD12C1 v006, NASA LP DAAC, doi:10.5067/MODIS/MCD12C1.006, with shares calibrated "
    "on GLAD (Potapov et al. 2022) and HYDE 3.2 (Klein Goldewijk et al. 2017)."
)
# On a pixel with this share of cropland, or more, a fire is taken to be in a field.
SURELY_FARMED = 0.5
_MORE_THAN_A_TRACE = 0.05


def built_in_shares(bounds: Bounds) -> Cropland:
    with opened_pixels(SHARES) as pixels:
        step, (west, south, east, north) = pixels.transform, bounds
        ends = (
            (np.array([north, south]) - step.f) / step.e,
            (np.array([west, east]) - step.c) / step.a,
        )
        rows, columns = (
            slice(int(np.clip(first - 2, 0, size - 1)), int(np.clip(last + 3, 1, size)))
            for (first, last), size in zip(ends, pixels.shape, strict=True)
        )
        share = SHARE_CODES[pixels.read(rows, columns)[::-1]]
    corner = round(step.c + step.a * columns.start, 6), round(step.f + step.e * rows.stop, 6)
    grid = Grid(share.shape, Affine(step.a, 0, corner[0], 0, step.a, corner[1]))
    return Cropland(grid, share, "the built-in cropland", SURELY_FARMED)


def has_fields(shapes: np.ndarray) -> bool:
    """Whether the centre of any pixel with more than a trace of cropland lies in the shapes."""
    for shape in shapes[shapely.area(shapes) > 0]:
        shares = built_in_shares(shape.bounds)
        row, column = np.nonzero(shares.share >= _MORE_THAN_A_TRACE)
        if shapely.contains_xy(shape, shares.grid.x[column], shares.grid.y[row]).any():
            return True
    return False
