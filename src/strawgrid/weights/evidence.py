"""Choosing and reading the land cover and the fires that each region is weighted by."""

import os
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import TypeAlias

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from strawgrid.common.packaged import BUILT_IN
from strawgrid.common.seasons import years_in
from strawgrid.common.sharing import shared
from strawgrid.countries.country import Country
from strawgrid.countries.land import cropland_in
from strawgrid.errors import Note, listing, warn
from strawgrid.geometry.cropland import Cropland
from strawgrid.geometry.grid import Bounds
from strawgrid.readers.fires.count_table import CountTable
from strawgrid.readers.fires.read import FireSource, read_fires
from strawgrid.readers.rasters.crop_classes import CropClasses, guess_land_cover
from strawgrid.readers.rasters.land_cover import Guess
from strawgrid.weights.screening.filters import (
    FILTERS,
    FireFilter,
    filter_detections,
    split_by_year,
    warn_of_borrowing,
)
from strawgrid.weights.screening.reach import reached_shares, served_regions, shares_in_country

LandCoverSource = str | os.PathLike[str]
Fires: TypeAlias = pd.DataFrame | CountTable | None


@dataclass(frozen=True)
class Evidence:
    """The land cover and the fires of one year. The boolean arrays have an entry per region.
    `other_years` is the detections of other years that pass the filters, and `history` the sum
    of the built-in fires of the years that were not given."""

    cropland: Cropland | None
    has_land_cover: np.ndarray
    fires: Fires
    has_fires: np.ndarray
    fires_read: float
    dropped: dict[str, float]
    other_years: pd.DataFrame | None = None
    history: CountTable | None = None


def load_fires(source: FireSource | None, year: int, country: Country, bounds: Bounds) -> Fires:
    if source is None or is_word(source, "none"):
        return None
    if not is_word(source, BUILT_IN):
        items = source if isinstance(source, list | tuple) else [source]
        names = tuple(id(item) if isinstance(item, pd.DataFrame) else str(item) for item in items)
        fires = shared(lambda: ("fires", names), lambda: read_fires(source, year))
        # A count table with no year column is of whichever year is asked for.
        return fires if isinstance(fires, pd.DataFrame) else read_fires(source, year)
    name = f'"{country.name}"' if " " in country.name else country.name
    command = f"strawgrid fires download --country {name} --year {year}"
    cure = f"give --fires the file that `{command}` gets."
    if country.fires is None:
        warn(
            f"There are no built-in fires of {country.name}, so the mass follows the cropland, "
            f"evenly "
            f"through the year. For its true places and seasons, {cure}"
        )
        return None
    known = country.fires.years
    if year in country.fire_years:
        return country.fires.counts([year], year, bounds)
    text = (
        f"There are no built-in fires of {year}, so the mean pattern of {listing(known)} "
        f"stands in. For that year's own, {cure}"
    )
    warn(Note(text) if country.fires.is_mean else text)
    return country.fires.counts(known, year, bounds)


def years_held(table: Fires, year: int, country: Country) -> list[int]:
    """The run's own, and those that its fires already stand for."""
    if isinstance(table, pd.DataFrame):
        return [year, *years_in(table["utc"].to_numpy()).tolist()]
    if table is None or (table.built_in and year not in country.fire_years):
        return list(country.fires.years if country.fires else [])
    return [year, *table.rows["year"].unique()]


def with_history(
    evidence: Evidence, held: Collection[int], country: Country, bounds: Bounds
) -> Evidence:
    """With the built-in fires of all but the years `held`."""
    fires = country.fires
    years = [each for each in fires.years if each not in held] if fires else []
    is_near = shapely.box(*bounds).intersects(shapely.box(*country.reach))
    if not (fires and years and is_near and evidence.cropland):
        return evidence
    if fires.is_mean and len(years) < len(fires.years):  # no year can be taken out of a mean
        return evidence
    mean = fires.counts(years, years[0], bounds)
    rows = mean.rows.assign(count=mean.rows["count"] * len(years))
    return replace(evidence, history=replace(mean, rows=rows, calendars=None))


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
    cropland = None
    has_land_cover = np.zeros(len(names), dtype=bool)
    if land_cover is not None and not is_word(land_cover, "none"):
        # A count cell's cropland is needed whole, even where it passes the regions' bounds.
        margin = table.grid.transform.a if isinstance(table, CountTable) else 0.0
        bounds = regions.total_bounds + margin * np.array([-1, -1, 1, 1])
        asked = country, land_cover, tuple(bounds), crop_classes, guess
        cropland = shared(lambda: repr(asked), lambda: cropland_in(*asked))
        is_global = cropland.surely_farmed is not None
        reached = np.ones(len(names)) if is_global else reached_shares(regions, cropland)
        instead = (
            "There, all land stands in for cropland and fires of every kind count. "
            "Give a --land-cover that covers it."
        )
        has_land_cover = served_regions(names, reached, cropland.label, instead)
    elif crop_classes is not None:
        warn("--crop-classes has no effect with --land-cover none.")

    has_fires = np.full(len(names), table is not None)
    if isinstance(table, CountTable) and table.built_in:
        reached = shares_in_country(regions, country)
        instead = "It is weighted by cropland or area instead. Give --fires to weight it by fires."
        has_fires = served_regions(names, reached, "the built-in fire counts", instead)
        table = table if has_fires.any() else None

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
        read = float(table["count"].sum()) if "count" in table else len(table)
        years = years_in(table["utc"].to_numpy())
        table, dropped = filter_detections(table, regions, cropland, has_land_cover, limits)
        if year is not None:
            table, others = split_by_year(table, years, year)
            dropped["other_year"] = float(others["count"].sum())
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
