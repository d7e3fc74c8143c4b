"""Painting a grid's cells on a map."""

import numpy as np
from matplotlib.axes import Axes

from strawgrid.figures.mapping.basemap import Layers
from strawgrid.figures.mapping.frame import Frame
from strawgrid.figures.mapping.key import Scale
from strawgrid.geometry.grid import Grid
from strawgrid.geometry.sphere import Floats

_PIXELS_PER_CELL = 2


def paint_cells(
    grid: Grid, field: Floats, scale: Scale, dpi: float, axes: Axes, layers: Layers, inches: float
) -> None:
    """Cells too small to print are merged, not skipped."""
    window = _visible(grid, layers.frame)
    used = [
        np.flatnonzero(field[window].any(axis=axis)) + part.start
        for axis, part in zip((1, 0), window, strict=True)
    ]
    if not len(used[0]):
        return
    cell_m = grid.transform.e * (111e3 if grid.is_lonlat else 1)
    pixel_m = layers.frame.width * layers.frame.metres / inches / dpi
    stride = max(int(_PIXELS_PER_CELL * pixel_m / cell_m), 1)
    rows, columns = (
        np.append(np.arange(found[0], found[-1] + 1, stride), found[-1] + 1) for found in used
    )
    by_rows = np.add.reduceat(field[: rows[-1], : columns[-1]], rows[:-1], axis=0)
    means = np.add.reduceat(by_rows, columns[:-1], axis=1) / np.outer(
        np.diff(rows), np.diff(columns)
    )
    x, y = layers.frame.project(
        *grid.unproject(*np.meshgrid(grid.x_edges[columns], grid.y_edges[rows]))
    )
    # A cell on the projection's seam would be drawn right across the map.
    torn = np.abs(np.diff(x[1:], axis=1)) > 2e7 / layers.frame.metres
    shown = np.ma.masked_where((means == 0) | torn, means)
    x, y = (np.nan_to_num(values, posinf=0, neginf=0) for values in (x, y))
    axes.pcolormesh(x, y, shown, cmap=scale.colours, norm=scale.norm, zorder=3, rasterized=True)


def _visible(grid: Grid, frame: Frame) -> tuple[slice, slice]:
    west, south, east, north = frame.lonlat_bounds
    rows, columns = grid.shape
    if not grid.is_lonlat:
        return slice(0, rows), slice(0, columns)
    step = grid.transform
    near = np.flatnonzero((grid.x - west + 2 * step.a) % 360 <= east - west + 4 * step.a)
    first, last = np.searchsorted(grid.y, [south - 2 * step.e, north + 2 * step.e])
    return slice(first, last), slice(near.min(initial=columns), near.max(initial=-1) + 1)
