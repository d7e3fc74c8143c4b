"""One region's fires, in the one form that detections and count tables share."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
import shapely

from strawgrid.common.seasons import dates_of, month_numbers
from strawgrid.geometry.cropland import Cropland
from strawgrid.geometry.grid import Grid
from strawgrid.geometry.lattice import Indices, Lattice
from strawgrid.geometry.sphere import Floats
from strawgrid.geometry.surface import Surface
from strawgrid.readers.fires.count_table import CountTable


@dataclass(frozen=True)
class RegionFires:
    """Arrays with one entry per fire.

    A detection is one fire, at a point and on one day. A row of a count table becomes a
    fractional fire on each patch of its cell, lasting its whole month.

    Attributes
    ----------
    cell
        The grid cell of each point; None for counts, which lie evenly on their patch's cropland.
    first_day, end_day
        Days of the year from 0; the end is not included.
    lon, lat
        The point, or the centre of the count's cell.
    """

    count: Floats
    frp: Floats
    patch: Indices
    cell: Indices | None
    first_day: Indices
    end_day: Indices
    lon: Floats
    lat: Floats

    @classmethod
    def none(cls) -> Self:
        no_indices = np.zeros(0, dtype=np.int64)
        empty = np.zeros(0)
        return cls(empty, empty, no_indices, None, no_indices, no_indices, empty, empty)

    @classmethod
    def from_detections(cls, fires: pd.DataFrame, patches: Lattice, grid: Grid) -> Self:
        lon, lat = fires["lon"].to_numpy(), fires["lat"].to_numpy()
        dates = fires["date"].to_numpy().astype("datetime64[D]")
        day = (dates - dates.astype("datetime64[Y]")).astype(np.int16)
        patch, cell = patches.box_at(lon, lat), grid.cell_at(lon, lat)
        return cls(
            np.ones(len(day)),
            fires["frp"].to_numpy(dtype=float),
            patch,
            cell,
            day,
            day + 1,
            lon,
            lat,
        )

    @classmethod
    def from_counts(cls, table: CountTable, density: Floats, surface: Surface, year: int) -> Self:
        """`density` is each row's fires per m² of cropland in its cell."""
        patch = np.flatnonzero(surface.patch_area)
        cell = table.grid.cell_at(*surface.patches.centres()).ravel()[patch]
        row_cell, row_month = (table.rows[name].to_numpy() for name in ("cell", "month"))
        rows = np.flatnonzero((density > 0) & np.isin(row_cell, cell))
        rows = rows[np.argsort(row_cell[rows], kind="stable")]
        # Every pair of a patch and a row of its cell.
        low, high = (row_cell[rows].searchsorted(cell, side) for side in ("left", "right"))
        pair = np.repeat(np.arange(len(patch)), high - low)
        rows = rows[np.arange(len(pair)) - (np.cumsum(high - low) - high)[pair]]
        patch, month = patch[pair], row_month[rows]
        month_starts = np.searchsorted(month_numbers(dates_of(year)), np.arange(1, 14))
        count = density[rows] * surface.patch_area[patch]
        frp = np.zeros(len(count))
        row, column = np.divmod(row_cell[rows], table.grid.shape[1])
        first, end = month_starts[month - 1], month_starts[month]
        return cls(count, frp, patch, None, first, end, table.grid.x[column], table.grid.y[row])

    def where(self, keep: np.ndarray) -> Self:
        if keep.all():
            return self
        return replace(self, **{k: v[keep] for k, v in vars(self).items() if v is not None})

    def scaled(self, share: Floats) -> Self:
        return replace(self, count=self.count * share, frp=self.frp * share)

    def by_day(self, weight: Floats, days: int) -> Floats:
        """The sum of a weight of each fire, shared evenly among its days."""
        daily = np.zeros(days)
        length = self.end_day - self.first_day
        for offset in range(length.max(initial=0)):
            lasts = length > offset
            daily += np.bincount(self.first_day[lasts] + offset, (weight / length)[lasts], days)
        return daily

    def share_in(self, days: np.ndarray) -> Floats:
        """The part of each fire that falls on the days marked true; or their mean weight."""
        so_far = np.concatenate([[0], np.cumsum(days)])
        return (so_far[self.end_day] - so_far[self.first_day]) / (self.end_day - self.first_day)


def count_cell_areas(table: CountTable, cropland: Cropland | None) -> Floats:
    """The m² of cropland in each row's cell, or with no `cropland` the cell's own.

    The whole cell is the measure, in or out of the regions, so that a region gets the same fires
    whichever neighbours are in the run.
    """
    cells, row = np.unique(table.rows["cell"].to_numpy(), return_inverse=True)
    if cropland is None:
        x, y = table.grid.x_edges[:2], table.grid.y_edges
        areas = Lattice(x, y).areas()[cells // table.grid.shape[1], 0]
    else:
        areas = np.zeros(len(cells))
        extent = shapely.box(*cropland.grid.bounds)
        for strip in Lattice.around(extent).cut_by([cropland.grid, table.grid]).strips():
            lon, lat = strip.centres()
            cell = table.grid.cell_at(lon, lat)
            wanted = np.isin(cell, cells)
            area = (strip.areas() * np.nan_to_num(cropland.share_at(lon, lat)))[wanted]
            areas += np.bincount(np.searchsorted(cells, cell[wanted]), area, len(cells))
    return areas[row]
