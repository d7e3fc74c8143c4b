"""Sharing a count table's fires among regions."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from strawgrid.common.chunks import matching_pairs
from strawgrid.common.seasons import dates_of, month_numbers
from strawgrid.geometry.cropland import Cropland
from strawgrid.geometry.grid import Grid
from strawgrid.geometry.lattice import Indices, Lattice
from strawgrid.geometry.sphere import Floats
from strawgrid.geometry.surface import Surface
from strawgrid.readers.fires.count_table import CountTable
from strawgrid.weights.region_fires import RegionFires
from strawgrid.weights.region_weights import RegionWeights


class Counts:
    """A row's fires lie evenly on the cropland of its cell, or on whatever stands in for that."""

    def __init__(self, table: CountTable, year: int) -> None:
        self.grid, self._calendars = table.grid, table.calendars
        order = np.argsort(table.rows["cell"].to_numpy(), kind="stable")
        self._rows = {name: values.to_numpy()[order] for name, values in table.rows.items()}
        self._of_row, self._cells = pd.factorize(self._rows["cell"])
        self._month_starts = np.searchsorted(month_numbers(dates_of(year)), np.arange(1, 14))
        self._areas: dict[int, Floats] = {}

    def fires_on(self, surface: Surface, maps: Sequence[Cropland | None]) -> RegionFires:
        """`surface` is a region's part of one of the `maps`, which share each count."""
        patch = np.flatnonzero(surface.patch_area)
        of_patch, rows = matching_pairs(self._cell_of(surface, patch), self._rows["cell"])
        whole = sum(self._cell_areas(each)[self._of_row[rows]] for each in maps)
        counted = (whole > 0) & (self._rows["count"][rows] > 0)
        patch, rows, whole = patch[of_patch[counted]], rows[counted], np.asarray(whole)[counted]
        month, count = (
            self._rows["month"][rows],
            self._rows["count"][rows] * surface.patch_area[patch] / whole,
        )
        if "lon" in self._rows:
            lon, lat = self._rows["lon"][rows], self._rows["lat"][rows]
        else:
            row, column = np.divmod(self._rows["cell"][rows], self.grid.shape[1])
            lon, lat = self.grid.x[column], self.grid.y[row]
        days = (
            self._month_starts[month - 1].astype(np.int16),
            self._month_starts[month].astype(np.int16),
        )
        fires = RegionFires(count, np.zeros(len(count)), patch, None, *days, lon, lat)
        if self._calendars is None:
            return fires
        used, calendar = np.unique(self._rows["calendar"][rows], return_inverse=True)
        return replace(fires, calendar=calendar, calendars=self._calendars[used])

    def shared_once(self, regions: dict[str, RegionWeights]) -> dict[str, RegionWeights]:
        """Where regions overlap, they share the fires and do not each get them."""
        places = {
            name: self._cells.searchsorted(self._cell_of(region.surface, region.fires.patch))
            for name, region in regions.items()
        }
        counts = np.concatenate([region.fires.count for region in regions.values()])
        claimed = np.bincount(np.concatenate(list(places.values())), counts, len(self._cells))
        excess = claimed / np.maximum(np.bincount(self._of_row, self._rows["count"]), 1e-300)
        if not np.any(excess > 1 + 1e-6):
            return regions
        share = 1 / np.maximum(excess, 1)
        return {
            name: replace(r, fires=r.fires.scaled(share[places[name]]))
            for name, r in regions.items()
        }

    def dropped(
        self, regions: Iterable[RegionWeights], cropland: Cropland | None
    ) -> dict[str, float]:
        """What lies on no cropland, or in no region."""
        counts, no_cropland = self._rows["count"], 0.0
        unplaced = max(counts.sum() - sum(region.fires.count.sum() for region in regions), 0)
        if cropland is not None:
            row, column = np.divmod(self._cells, self.grid.shape[1])
            known = np.isfinite(cropland.share_at(self.grid.x[column], self.grid.y[row]))
            bare = known & (self._cell_areas(cropland) == 0)
            no_cropland = min(counts[bare[self._of_row]].sum(), unplaced)
        return {
            "not_cropland": float(no_cropland),
            "outside_regions": float(unplaced - no_cropland),
        }

    def _cell_of(self, surface: Surface, patch: Indices) -> Indices:
        return self.grid.cell_at(*surface.patches.centres()).ravel()[patch]

    def _cell_areas(self, cropland: Cropland | None) -> Floats:
        """The m² of cropland in each cell, or with no `cropland` the cell's own.

        The whole cell is the measure, in or out of the regions, so that a region gets the same
        fires whichever neighbours are in the run.
        """
        if id(cropland) in self._areas:
            return self._areas[id(cropland)]
        grid, cells = self.grid, self._cells
        if cropland is None:
            areas = Lattice(grid.x_edges[:2], grid.y_edges).areas()[cells // grid.shape[1], 0]
        elif _are_aligned(grid, cropland.grid):
            row, column = np.divmod(cells, grid.shape[1])
            share = np.nan_to_num(cropland.share_at(grid.x[column], grid.y[row]))
            areas = Lattice(grid.x_edges[:2], grid.y_edges).areas()[row, 0] * share
        else:
            areas, known = np.zeros(len(cells)), pd.Index(cells)
            extent = shapely.box(*cropland.grid.bounds)
            for strip in Lattice.around(extent).cut_by([cropland.grid, grid]).strips():
                lon, lat = strip.centres()
                at = known.get_indexer(grid.cell_at(lon, lat).ravel())
                area = (strip.areas() * np.nan_to_num(cropland.share_at(lon, lat))).ravel()
                areas += np.bincount(at[at >= 0], area[at >= 0], len(cells))
        return self._areas.setdefault(id(cropland), areas)


def _are_aligned(first: Grid, second: Grid) -> bool:
    """Whether two grids have cells of one size, on the same lines."""
    one, other = first.transform, second.transform
    offsets = np.array([one.c - other.c, one.f - other.f]) / one.a
    sizes = [one.e, other.a, other.e]
    return np.allclose(sizes, one.a, rtol=1e-9) and np.allclose(
        offsets, offsets.round(), atol=1e-6, rtol=0
    )
