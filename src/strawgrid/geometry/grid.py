"""A grid: a shape, an affine transform and a CRS. Nothing is stored per cell."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

import numpy as np
from affine import Affine
from numpy.typing import NDArray
from pyproj import CRS, Proj, Transformer

from strawgrid.errors import InputError, warn
from strawgrid.geometry.sphere import EARTH_RADIUS_M, Floats, box_areas

Bounds = tuple[float, float, float, float]
LONLAT = CRS.from_epsg(4326)
MAX_CELLS, MANY_CELLS = 300_000_000, 5_000_000
# A run holds about a dozen fields of float64 at once.
_BYTES_A_CELL = 100

ROTATED_POLE = "which strawgrid does not support. Use a Lambert, Mercator, polar or lon/lat grid."

# Edges and points are rounded to this many decimals, so that 116.3 is the same line on every grid.
DECIMALS = 10
# The part of a cell by which bounds may miss a line and still count as on it.
_SNAP = 1e-6


@dataclass(frozen=True)
class Domain:
    """What a model's own file says of a grid, kept for that model's writer.

    `model` is `wrf` or `cmaq`, and `attributes` are in that model's own words. `nests` is the
    number of domains, if the file says.
    """

    model: str
    attributes: Mapping[str, Any]
    nests: int | None = None


@dataclass(frozen=True)
class Grid:
    """A regular grid, in degrees or in a projection's metres. Row 0 is the southernmost.

    A cell holds its west and south edges. Cells are numbered row by row.

    Attributes
    ----------
    shape
        Rows and columns.
    transform
        From (column, row) to the coordinates of a cell's south-west corner.
    crs
        The coordinate system of `transform`.
    """

    shape: tuple[int, int]
    transform: Affine
    crs: CRS = field(default=LONLAT, repr=False)
    domain: Domain | None = field(default=None, repr=False, compare=False)

    def __post_init__(self) -> None:
        step = self.transform
        if step.b or step.d or not (step.a > 0 and step.e > 0 and min(self.shape) > 0):
            raise InputError(
                "A grid must have cells, be upright, and start in the south-west. "
                "Make one with Grid.from_bounds or read_grid."
            )
        if self.crs is LONLAT:
            return
        if self.crs.is_geographic and self.crs.is_derived:
            raise InputError(f"The grid has a rotated pole, {ROTATED_POLE}")
        if self.crs.axis_info[0].unit_name != ("degree" if self.is_lonlat else "metre"):
            raise InputError(f"A grid must be in degrees or metres, and {self.crs.name} is not.")

    @classmethod
    def from_bounds(
        cls,
        bounds: Sequence[float],
        cell_size: float | tuple[float, float],
        *,
        snap: bool = False,
    ) -> Self:
        """The grid that covers a box.

        Parameters
        ----------
        bounds
            West, south, east and north, in degrees. To cross 180°, give an east above 180.
        cell_size
            Degrees, or a pair: degrees of latitude, then of longitude.
        snap
            Move the bounds outwards to multiples of the cell size. Otherwise the grid starts
            at the given west and south.

        Examples
        --------
        >>> Grid.from_bounds((73, 18, 136, 54), 0.25).shape
        (144, 252)
        >>> Grid.from_bounds((116.1, 32.1, 116.9, 32.4), 0.5, snap=True).bounds
        (116.0, 32.0, 117.0, 32.5)
        """
        height, width = cell_size if isinstance(cell_size, tuple | list) else (cell_size, cell_size)
        if not (1e-6 <= height <= 180 and 1e-6 <= width <= 360):
            raise InputError(f"--grid cannot be {cell_size}. Give a cell size in degrees, as 0.25.")
        west, south, east, north = checked_bounds(bounds)
        if snap:
            west = round(math.floor(west / width + _SNAP) * width, DECIMALS)
            south = round(math.floor(south / height + _SNAP) * height, DECIMALS)
        rows = max(math.ceil((north - south) / height - _SNAP), 1)
        columns = max(math.ceil((east - west) / width - _SNAP), 1)
        if snap:
            columns = min(columns, math.ceil(360 / width - _SNAP))
        if columns * width > 360 + _SNAP * width:
            raise InputError(
                f"{columns} cells of {width:g}° go more than once round the Earth. "
                "Use a cell size that divides 360, or narrower --bounds."
            )
        check_cell_count(rows * columns)
        grid = cls((rows, columns), Affine(width, 0, west, 0, height, south))
        if not snap and not np.allclose(grid.bounds[2:], (east, north), rtol=0, atol=1e-6):
            warn(
                "The bounds are not a whole number of cells apart, so the grid reaches further "
                f"east or north: {','.join(f'{edge:g}' for edge in grid.bounds)}."
            )
        return grid

    @property
    def size(self) -> int:
        return self.shape[0] * self.shape[1]

    @cached_property
    def is_lonlat(self) -> bool:
        return self.crs is LONLAT or self.crs.is_geographic

    @property
    def x_edges(self) -> Floats:
        return self._x_edges.copy()

    @property
    def y_edges(self) -> Floats:
        """Edges of the rows. A row that would pass a pole ends at it."""
        return self._y_edges.copy()

    @cached_property
    def _x_edges(self) -> Floats:
        edges = self.transform.c + np.arange(self.shape[1] + 1.0) * self.transform.a
        return np.round(edges, DECIMALS)

    @cached_property
    def _y_edges(self) -> Floats:
        edges = self.transform.f + np.arange(self.shape[0] + 1.0) * self.transform.e
        if self.is_lonlat:
            edges = np.round(edges, DECIMALS).clip(-90, 90)
        return edges

    @cached_property
    def meridians(self) -> Floats:
        """The edges of the columns, with their copies a turn to the west and to the east."""
        turns = [np.round(self.x_edges + turn, DECIMALS) for turn in (-360, 0, 360)]
        return np.unique(np.concatenate(turns))

    @property
    def x(self) -> Floats:
        """Centres of the columns."""
        return np.round(centres(self.x_edges), DECIMALS)

    @property
    def y(self) -> Floats:
        """Centres of the rows."""
        return np.round(centres(self.y_edges), DECIMALS)

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """West, south, east and north, in the grid's own coordinates."""
        x, y = self.x_edges, self.y_edges
        return float(x[0]), float(y[0]), float(x[-1]), float(y[-1])

    def cell_area(self) -> Floats:
        """True area of each cell in m². On a projected grid it is dx × dy / map factor²."""
        if not self.is_lonlat:
            scale = Proj(self.crs).get_factors(*self.cell_lonlat()).areal_scale
            return self.transform.a * self.transform.e / np.reshape(scale, self.shape)
        areas = box_areas(self.x_edges, self.y_edges)
        areas *= ((sphere_radius(self.crs) or EARTH_RADIUS_M) / EARTH_RADIUS_M) ** 2
        return areas

    def cell_lonlat(self) -> tuple[Floats, Floats]:
        """Longitude and latitude of each cell's centre."""
        return self.unproject(*np.meshgrid(self.x, self.y))

    def cell_at(self, lon: Floats, lat: Floats) -> NDArray[np.int64]:
        """The number of the cell that holds each point, or -1. The arguments broadcast."""
        x_edges, y_edges = self.x_edges, self.y_edges
        x, y = self.project(lon, lat)
        if self.is_lonlat:
            x = x - 360 * np.floor(np.round(x - x_edges[0], DECIMALS) / 360)
        step = self.transform
        column = _interval(np.round(x, DECIMALS), x_edges, step.c, step.a)
        row = _interval(np.round(y, DECIMALS), y_edges, step.f, step.e)
        return self.cell_numbers(row, column)

    def cell_numbers(self, row: np.ndarray, column: np.ndarray) -> NDArray[np.int64]:
        inside = (column >= 0) & (column < self.shape[1]) & (row >= 0) & (row < self.shape[0])
        return np.where(inside, row * self.shape[1] + column, -1)

    def project(self, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
        if self.is_lonlat:
            return lon, lat
        lon, lat = np.broadcast_arrays(lon, lat)
        return self._transformer.transform(lon.copy(), lat.copy())

    def unproject(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        return (x, y) if self.is_lonlat else self._transformer.transform(x, y, direction="INVERSE")

    @cached_property
    def _transformer(self) -> Transformer:
        # Models take longitudes and latitudes onto their sphere as they are, with no datum shift.
        source = self.crs.geodetic_crs if sphere_radius(self.crs) else LONLAT
        return Transformer.from_crs(source, self.crs, always_xy=True)


def _interval(values: Floats, edges: Floats, start: float, step: float) -> NDArray[np.int64]:
    """Between which even edges each value lies. Division guesses, and the edges settle it."""
    guess = np.fmax(np.fmin((values - start) / step, len(edges) - 2), 0).astype(np.int64)
    return guess + 1 - (values < edges[1:][guess]) - (values < edges[guess])


def sphere_radius(crs: CRS) -> float | None:
    """The radius in metres, or None for an ellipsoid."""
    earth = crs.ellipsoid
    if earth is None or earth.semi_major_metre != earth.semi_minor_metre:
        return None
    return earth.semi_major_metre


def check_cell_count(cells: int) -> None:
    most = MAX_CELLS
    if hasattr(os, "sysconf"):
        most = min(most, os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") // _BYTES_A_CELL)
    if cells > most:
        raise InputError(
            f"The grid would have {cells:,} cells; the limit is {most:,} on this computer. "
            "Use larger cells or a smaller domain."
        )


def centres(edges: Floats) -> Floats:
    return (edges[:-1] + edges[1:]) / 2


def checked_bounds(bounds: Sequence[float]) -> tuple[float, float, float, float]:
    if len(bounds) == 4:
        west, south, east, north = (float(edge) for edge in bounds)
        if -90 <= south < north <= 90 and -360 <= west < east <= min(west + 360, 540):
            return west, south, east, north
    raise InputError(
        f"--bounds cannot be {','.join(f'{edge:g}' for edge in bounds)}. Give west,south,east,"
        "north in degrees, with west below east, and south below north within ±90. "
        "To cross 180°, give an east above 180."
    )


def within_date_line(grid: Grid) -> tuple[Grid, np.ndarray] | None:
    """A grid whose centres lie from 180°W to 180°E, and the column there of each of ours.

    A grid that crosses the date line becomes a whole circle. None if its cells do not fit one.
    """
    step, (rows, columns) = grid.transform, grid.shape
    if not grid.is_lonlat or np.abs(grid.x).max() <= 180 + 1e-6:
        return grid, np.arange(columns)
    wrapped = (grid.x + 180 + 1e-6) % 360 - 180 - 1e-6
    first, width = wrapped[0], columns
    if (np.diff(wrapped) < 0).any():
        first, width = wrapped.min(), round(360 / step.a)
        if abs(width * step.a - 360) > 1e-4:
            return None
    moved = Affine(step.a, 0, round(first - step.a / 2, DECIMALS), 0, step.e, step.f)
    return Grid((rows, width), moved, grid.crs), np.rint((wrapped - first) / step.a).astype(int)
