"""Choosing and reading the land cover and the fires that each region is weighted by."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from strawgrid.common.seasons import years_in
from strawgrid.countries.country import Country
from strawgrid.countries.world.crops import crop_areas
from strawgrid.countries.world.fires import MeanFires
from strawgrid.geometry.cropland import Cropland
from strawgrid.geometry.grid import Bounds
from strawgrid.geometry.sphere import Floats
from strawgrid.readers.fires.count_table import CountTable
from strawgrid.weights.fire_record import Fires
from strawgrid.weights.land_record import LandRecord
from strawgrid.weights.screening.filters import (
    FILTERS,
    FireFilter,
    filter_detections,
    split_by_year,
    warn_of_borrowing,
)
from strawgrid.weights.screening.observers import evened
from strawgrid.weights.screening.reach import reached_shares, served_regions, shares_in_country


@dataclass(frozen=True)
class Evidence:
    """The land cover and the fires of one year. The boolean arrays have an entry per region.
    `other_years` is the detections of other years that pass the filters, and `history` the sum
    of the built-in fires of the years that were not given. `nearby` is regions by months: the
    shares of the built-in fires round each region."""

    cropland: Cropland | None
    has_land_cover: np.ndarray
    fires: Fires
    has_fires: np.ndarray
    fires_read: float
    dropped: dict[str, float]
    other_years: pd.DataFrame | None = None
    history: CountTable | None = None
    nearby: Floats | None = None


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


def with_nearby_months(evidence: Evidence, country: Country, regions: gpd.GeoDataFrame) -> Evidence:
    """The evidence with the months that a region borrows if it has few fires."""
    if not isinstance(country.fires, MeanFires):
        return evidence
    return replace(evidence, nearby=country.fires.nearby[country.province_numbers(regions)])


def _straw_parts(country: Country, regions: gpd.GeoDataFrame) -> Floats:
    """The part of each region's cropland that has straw crops, and not plantations or peat."""
    if country.national is None:
        return np.ones(len(regions))
    return crop_areas(country.iso3)["straw_part"].to_numpy()[country.province_numbers(regions)]


def gather_evidence(
    country: Country,
    regions: gpd.GeoDataFrame,
    table: Fires,
    land: LandRecord,
    year: int | None,
    limits: FireFilter,
    evens: bool = True,
) -> Evidence:
    """The cropland of some regions, and their fires that pass the filters.

    With no `year`, the fires of all years are kept together. With `evens`, no day or place gains
    by being watched by more satellites.
    """
    names = regions["region"].to_numpy()
    cropland = None
    has_land_cover = np.zeros(len(names), dtype=bool)
    if not land.is_absent:
        # A count cell's cropland is needed whole, even where it passes the regions' bounds.
        margin = table.grid.transform.a if isinstance(table, CountTable) else 0.0
        bounds = regions.total_bounds + margin * np.array([-1, -1, 1, 1])
        cropland = land.within(country, tuple(bounds))
        is_global = cropland.surely_farmed is not None
        reached = np.ones(len(names)) if is_global else reached_shares(regions, cropland)
        instead = (
            "There, all land stands in for cropland and fires of every kind count. "
            "Give a --land-cover that covers it."
        )
        has_land_cover = served_regions(names, reached, cropland.label, instead)
    has_fires = np.full(len(names), table is not None)
    if isinstance(table, CountTable) and table.built_in:
        reached = shares_in_country(regions, country)
        instead = "It is weighted by cropland or area instead. Give --fires to weight it by fires."
        has_fires = served_regions(names, reached, "the built-in fire counts", instead)
        table = table if has_fires.any() else None

    dropped: dict[str, float] = dict.fromkeys(FILTERS, 0)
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
        factors = evened(table, country.iso3) if evens else None
        straw_parts = _straw_parts(country, regions)
        table, dropped = filter_detections(
            table, regions, cropland, has_land_cover, limits, straw_parts, factors
        )
        if year is not None:
            table, others = split_by_year(table, years, year)
            dropped["other_year"] = float(others["count"].sum())
            # Local dates take a few fires over New Year, and those are no record of another year.
            others = others if len(years) > 1 else None
    return Evidence(cropland, has_land_cover, table, has_fires, read, dropped, others)


def _counts_of_year(table: CountTable, year: int) -> CountTable:
    years = table.rows["year"].to_numpy()
    if year in years:
        return replace(table, rows=table.rows[years == year])
    if len(years):
        warn_of_borrowing(years, year)
    return table
