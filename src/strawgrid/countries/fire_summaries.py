"""The built-in summaries of a country whose fires are known year by year."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd
from affine import Affine

from strawgrid.common.chunks import matching_pairs
from strawgrid.common.seasons import dates_of, same_day_in, year_numbers
from strawgrid.countries.shares import built_in_shares
from strawgrid.geometry.grid import Bounds, Grid
from strawgrid.readers.fires.count_table import CountTable
from strawgrid.readers.rasters.pixels import opened_pixels

CELL_DEGREES, PIXEL_DEGREES = 0.25, 0.05


@dataclass(frozen=True, eq=False)
class FireSummaries:
    """
    Attributes
    ----------
    cells
        A count table by cell and month, with each row's main `region`.
    days
        Counts by `region` and `date`.
    recurrence
        A raster in which bit n says whether a pixel burnt in the nth of the `years`.
    county_years, county_cells
        The years that are known only from counts by county and month, and their table of cells.
        They have no days of their own, and take no part in a mean of years.
    """

    years: tuple[int, ...]
    cells: Path
    days: Path
    recurrence: Path
    county_years: tuple[int, ...]
    county_cells: Path
    is_mean = False

    @classmethod
    def in_folder(
        cls, folder: Path, years: tuple[int, ...], county_years: tuple[int, ...] = ()
    ) -> Self:
        return cls(
            years,
            folder / "cells.csv.gz",
            folder / "days.csv.gz",
            folder / "recurrence.tif",
            county_years,
            folder / "county_cells.csv.gz",
        )

    @property
    def files(self) -> list[Path]:
        return [self.cells, self.days, self.recurrence, self.county_cells]

    def by_region(self, year: int) -> pd.Series:
        if year in self.county_years:
            rows = _read(self.county_cells)
            return rows[rows["year"] == year].groupby("region")["count"].sum()
        rows = _read(self.days)
        return rows[rows["date"].str.startswith(str(year))].groupby("region")["count"].sum()

    def counts(self, years: Collection[int], year: int, bounds: Bounds) -> CountTable:
        """The mean fires of some years, as those of `year`, on the pixels where they burnt."""
        by_county = set(years) <= set(self.county_years)
        grid, pixel, weight = self._burnt_pixels(self.years if by_county else years, bounds)
        row, column = np.divmod(pixel, grid.shape[1])
        pixel_cell = _cell_key(grid.x[column], grid.y[row])
        order = np.argsort(pixel_cell, kind="stable")

        rows = _read(self.county_cells if by_county else self.cells)
        rows = rows[rows["year"].isin(list(years))]
        rows = rows.assign(key=_cell_key(rows["lon"].to_numpy(), rows["lat"].to_numpy()))
        names, calendars = self._calendars(years, year)
        if by_county:
            calendars = np.ones(calendars.shape)
        rows = rows.assign(
            calendar=names.get_indexer(rows["region"]),
            count=rows["count"] / len(years),
        )
        firsts = dict.fromkeys(["lon", "lat", "calendar"], "first")
        rows = rows.groupby(["key", "month"], as_index=False).agg(firsts | {"count": "sum"})

        of_row, at = matching_pairs(rows["key"].to_numpy(), pixel_cell[order])
        share = weight[order[at]]
        columns = {name: rows[name].to_numpy()[of_row] for name in (*firsts, "month", "count")}
        columns["count"] *= share / np.bincount(of_row, share)[of_row]
        pairs = pd.DataFrame(columns | {"cell": pixel[order[at]], "year": year}, copy=False)
        return CountTable(grid, pairs, True, calendars)

    def _burnt_pixels(
        self, years: Collection[int], bounds: Bounds
    ) -> tuple[Grid, np.ndarray, np.ndarray]:
        """Those near the bounds, each weighed by its years and by the chance of a field."""
        with opened_pixels(self.recurrence) as pixels:
            bits = pixels.read(slice(0, pixels.shape[0]), slice(0, pixels.shape[1]))[::-1]
            west, south = np.round(pixels.extent[:2], 6)
        grid = Grid(bits.shape, Affine(PIXEL_DEGREES, 0, west, 0, PIXEL_DEGREES, south))
        row, column = np.nonzero(bits)
        lon, lat = grid.x[column], grid.y[row]
        times = sum((bits[row, column] >> self.years.index(each)) & 1 for each in years)
        shares = built_in_shares(grid.bounds)
        weight = times * shares.chance_of_field(shares.share_at(lon, lat)).astype(float)
        for values, low, high in ((lon, *bounds[::2]), (lat, *bounds[1::2])):
            cell = np.floor(values / CELL_DEGREES) * CELL_DEGREES
            weight *= (cell + CELL_DEGREES >= low) & (cell <= high)
        return grid, (row * grid.shape[1] + column)[weight > 0], weight[weight > 0]

    def _calendars(self, years: Collection[int], year: int) -> tuple[pd.Index, np.ndarray]:
        rows = _read(self.days)
        dates = rows["date"].to_numpy().astype("datetime64[D]")
        region, names = pd.factorize(rows["region"])
        day = (same_day_in(year, dates) - np.datetime64(f"{year}-01-01")) // np.timedelta64(1, "D")
        calendars = np.zeros((len(names), len(dates_of(year))))
        np.add.at(
            calendars,
            (region, day),
            rows["count"] * np.isin(year_numbers(dates), list(years)),
        )
        return names, calendars


@cache
def _read(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, comment="#", keep_default_na=False)


def _cell_key(lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    column, row = (np.floor(axis / CELL_DEGREES).astype(np.int64) for axis in (lon, lat))
    return row * round(720 / CELL_DEGREES) + column
