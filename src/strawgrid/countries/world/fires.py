"""The built-in summary of the world's field fires, of which a run reads its own countries."""

import io
from collections.abc import Collection
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

import numpy as np
import pandas as pd
from affine import Affine

from strawgrid.common.chunks import matching_pairs
from strawgrid.common.packaged import top_level
from strawgrid.common.seasons import dates_of
from strawgrid.countries.shares import built_in_shares
from strawgrid.geometry.grid import Bounds, Grid
from strawgrid.geometry.lattice import PATCHES
from strawgrid.geometry.sphere import Floats
from strawgrid.readers.fires.count_table import CountTable

WORLD_FIRES = top_level("firecounts/world.npz")
# The side of a 0.25° cell, in pixels.
CELL_PIXELS = 5
LEAP_YEAR = 2020
_LEAP_DAY = 59


@dataclass(frozen=True, eq=False)
class MeanFires:
    """One country's field fires in a mean year. Rows by province are in the built-in order."""

    iso3: str
    cells: Path = WORLD_FIRES
    is_mean = True

    @property
    def files(self) -> list[Path]:
        return [self.cells]

    @cached_property
    def years(self) -> tuple[int, ...]:
        """The years of the mean; none where counts by degree and burnt area stand in."""
        return tuple(self._read("years").tolist())

    @cached_property
    def by_month(self) -> Floats:
        """Provinces by months."""
        return self._read("by_month").astype(float)

    @cached_property
    def nearby(self) -> Floats:
        """Provinces by months: the shares of the fires round each, on both sides of any border."""
        months = self._read("nearby") + 1e-9
        return months / months.sum(axis=1, keepdims=True)

    def counts(self, years: Collection[int], year: int, bounds: Bounds) -> CountTable:
        """The mean fires as those of `year`, on the pixels near the bounds where they burnt."""
        pixel, weight = self._burnt_pixels(bounds)
        row, column = np.divmod(pixel, PATCHES.shape[1])
        across = PATCHES.shape[1] // CELL_PIXELS
        pixel_cell = row // CELL_PIXELS * across + column // CELL_PIXELS
        order = np.argsort(pixel_cell, kind="stable")
        cell = np.cumsum(self._read("cell_steps"), dtype=np.int64)
        of_row, at = matching_pairs(cell, pixel_cell[order])
        at = order[at]
        share = weight[at] / np.bincount(of_row, weight[at])[of_row]

        grid, first_row, first_column = _window(row, column)
        cell_row, cell_column = np.divmod(cell[of_row], across)
        size = CELL_PIXELS * PATCHES.transform.a
        columns = {
            "lon": (cell_column + 0.5) * size - 180,
            "lat": (cell_row + 0.5) * size - 90,
            "calendar": self._read("province")[of_row],
            "month": self._read("month")[of_row],
            "count": self._read("count").astype(float)[of_row] * share,
            "cell": (row[at] - first_row) * grid.shape[1] + column[at] - first_column,
            "year": np.full(len(at), year, dtype=np.int16),
        }
        calendars = self._read("by_day").astype(float)
        if len(dates_of(year)) < calendars.shape[1]:
            calendars = np.delete(calendars, _LEAP_DAY, axis=1)
        return CountTable(grid, pd.DataFrame(columns, copy=False), True, calendars)

    def _burnt_pixels(self, bounds: Bounds) -> tuple[np.ndarray, Floats]:
        """The pixels of the cells near the bounds, each weighed by its years and its cropland."""
        pixel = np.cumsum(self._read("pixel_steps"), dtype=np.int64)
        row, column = np.divmod(pixel, PATCHES.shape[1])
        size = CELL_PIXELS * PATCHES.transform.a
        west = column // CELL_PIXELS * size - 180
        south = row // CELL_PIXELS * size - 90
        is_near = (west + size >= bounds[0]) & (west <= bounds[2])
        is_near &= (south + size >= bounds[1]) & (south <= bounds[3])
        if not is_near.any():
            return pixel[:0], np.zeros(0)
        lon = PATCHES.x[column[is_near]]
        lat = PATCHES.y[row[is_near]]
        shares = built_in_shares((lon.min(), lat.min(), lon.max(), lat.max()))
        chance = shares.chance_of_field(shares.share_at(lon, lat)).astype(float)
        return pixel[is_near], self._read("times")[is_near] * chance

    def _read(self, name: str) -> np.ndarray:
        return self._arrays[name]

    @cached_property
    def _arrays(self) -> dict[str, np.ndarray]:
        prefix = f"{self.iso3}/"
        archive = _archive(self.cells)
        names = [name for name in archive.files if name.startswith(prefix)]
        return {name.removeprefix(prefix): archive[name] for name in names}


@cache
def _archive(path: Path) -> np.lib.npyio.NpzFile:
    """It stays packed, in memory, since its index of all countries is slow to read."""
    return np.load(io.BytesIO(path.read_bytes()))


def _window(row: np.ndarray, column: np.ndarray) -> tuple[Grid, int, int]:
    """The smallest grid that holds some of the world's pixels, and where it starts among them."""
    if not len(row):
        return Grid((1, 1), PATCHES.transform), 0, 0
    first_row = int(row.min())
    first_column = int(column.min())
    step = PATCHES.transform.a
    corner = Affine(step, 0, PATCHES.x_edges[first_column], 0, step, PATCHES.y_edges[first_row])
    shape = int(row.max()) - first_row + 1, int(column.max()) - first_column + 1
    return Grid(shape, corner), first_row, first_column
