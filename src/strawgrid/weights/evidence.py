"""Choosing and reading the land cover and the fires that each region is weighted by."""

import os
from dataclasses import dataclass, replace
from typing import TypeAlias

import geopandas as gpd
import numpy as np
import pandas as pd

from strawgrid.common.packaged import BUILT_IN
from strawgrid.common.seasons import years_in
from strawgrid.countries.country import Country
from strawgrid.countries.land import built_in_cropland, cropland_in
from strawgrid.errors import InputError, warn
from strawgrid.geometry.cropland import Cropland
from strawgrid.readers.fires.count_table import CountTable
from strawgrid.readers.fires.read import FireSource, read_fires
from strawgrid.readers.rasters.crop_classes import CropClasses, guess_land_cover
from strawgrid.readers.rasters.land_cover import Guess
from strawgrid.weights.filters import (
    FILTERS,
    FireFilter,
    filter_detections,
    split_by_year,
    warn_of_borrowing,
)
from strawgrid.weights.reach import reached_shares, served_regions

LandCoverSource = str | os.PathLike[str]
Fires: TypeAlias = pd.DataFrame | CountTable | None

_GET_DETECTIONS = "give --fires the file that `strawgrid fires download --year {year}` gets."


@dataclass(frozen=True)
class Evidence:
    """The land cover and the fires of one year. The boolean arrays have an entry per region.
    `other_years` is the detections of other years that pass the filters."""

    cropland: Cropland | None
    has_land_cover: np.ndarray
    fires: Fires
    has_fires: np.ndarray
    fires_read: float
    dropped: dict[str, float]
    other_years: pd.DataFrame | None = None


def load_fires(source: FireSource | None, year: int, country: Country) -> Fires:
    """Read the fires, unless they are `none`, or the built-in counts in another year."""
    if source is None or is_word(source, "none"):
        return None
    if not is_word(source, BUILT_IN):
        return read_fires(source, year)
    if year != country.year:
        warn(
            f"The built-in fire counts are of {country.year}, so no fires are used for {year} and "
            "emissions are even through each season. To weight by fires, "
            f"{_GET_DETECTIONS.format(year=year)}"
        )
        return None
    counts = read_fires(country.fire_counts, year)
    assert isinstance(counts, CountTable)
    return replace(counts, built_in=True)


def gather_evidence(
    country: Country,
    regions: gpd.GeoDataFrame,
    table: Fires,
    land_cover: LandCoverSource | None,
    crop_classes: CropClasses | None,
    year: int | None,
    limits: FireFilter,
    guess: Guess = guess_land_cover,
) -> Evidence:
    names = regions["region"].to_numpy()
    cropland, reached = None, np.zeros(len(names))
    has_land_cover = np.zeros(len(names), dtype=bool)
    if land_cover is not None and not is_word(land_cover, "none"):
        # A count cell's cropland is needed whole, even where it passes the regions' bounds.
        margin = table.grid.transform.a if isinstance(table, CountTable) else 0.0
        bounds = regions.total_bounds + margin * np.array([-1, -1, 1, 1])
        cropland = cropland_in(country, land_cover, tuple(bounds), crop_classes, guess)
        reached = reached_shares(regions, cropland)
        instead = (
            "There, all land stands in for cropland and fires of every kind count. "
            "Give a --land-cover that covers it."
        )
        has_land_cover = served_regions(names, reached, cropland.label, instead)
    elif crop_classes is not None:
        raise InputError("--crop-classes has no effect with --land-cover none. Leave one out.")

    has_fires = np.full(len(names), table is not None)
    if isinstance(table, CountTable) and table.built_in:
        if not is_word(land_cover, BUILT_IN):
            # The counts cover what the built-in mask covers.
            reached = reached_shares(regions, built_in_cropland(country))
        instead = "It is weighted by cropland or area instead. Give --fires to weight it by fires."
        has_fires = served_regions(names, reached, "the built-in fire counts", instead)
        if has_fires.any():
            warn(
                "The built-in fire counts are monthly and at 0.25°, so emissions are even within "
                f"a month. For daily and finer detail, {_GET_DETECTIONS.format(year=year)}"
            )
        else:
            table = None

    dropped: dict[str, float] = dict.fromkeys(FILTERS, 0)
    if not isinstance(table, pd.DataFrame) and limits != FireFilter():
        warn("The fire filters have no effect, since they apply to detections and there are none.")
    if table is None:
        return Evidence(cropland, has_land_cover, None, has_fires, 0, dropped)
    others = None
    if isinstance(table, CountTable):
        read = float(table.rows["count"].sum())
        table = table if year is None else _counts_of_year(table, year)
        dropped["other_year"] = read - float(table.rows["count"].sum())
    else:
        read, years = len(table), years_in(table["utc"].to_numpy())
        table, dropped = filter_detections(table, regions, cropland, has_land_cover, limits)
        if year is not None:
            table, others = split_by_year(table, years, year)
            dropped["other_year"] = len(others)
            # Local dates take a few fires over New Year, and those are no record of another year.
            others = others if len(years) > 1 else None
    return Evidence(cropland, has_land_cover, table, has_fires, read, dropped, others)


def is_word(source: object, word: str) -> bool:
    """Whether an input is given as `none` or `built-in`, in place of a path."""
    if isinstance(source, list | tuple) and len(source) == 1:
        source = source[0]
    return isinstance(source, str) and source == word


def _counts_of_year(table: CountTable, year: int) -> CountTable:
    years = table.rows["year"].to_numpy()
    if year in years:
        return replace(table, rows=table.rows[years == year])
    if len(years):
        warn_of_borrowing(years, year)
    return table
