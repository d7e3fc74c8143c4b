"""The box model: one fire day's emission, mixed into a box over the region."""

from collections.abc import Iterable, Mapping

import geopandas as gpd
import numpy as np
import pandas as pd

from strawgrid import builtin
from strawgrid.errors import InputError, choose
from strawgrid.inputs.regions import RegionSource, read_regions
from strawgrid.inventory.checks import checked_inventory
from strawgrid.seasons import NAMED_SEASONS, WHOLE_YEAR, season_days
from strawgrid.sphere import Floats, polygon_area

MIXING_HEIGHT_M = 500.0
# Li et al. 2017, for China.
FIRE_DAYS = {"summer": 54, "autumn": 60, WHOLE_YEAR: 114}

_UG_PER_KG = 1e9


def box_concentration(
    inventory: pd.DataFrame,
    regions: RegionSource,
    *,
    mixing_height: float = MIXING_HEIGHT_M,
    fire_days: Mapping[str, float] | None = None,
) -> pd.DataFrame:
    """Screening concentrations: mass / (region's area × mixing height × fire days).

    The box empties every day, so this is the mean over fire days and not over the calendar.

    Parameters
    ----------
    mixing_height
        In metres.
    fire_days
        Days by season, in place of 54 for `summer`, 60 for `autumn`, 114 for `year`, and all
        its days for a month.

    Returns
    -------
    DataFrame
        Columns `scenario`, `region`, `season`, `species`, `area_km2`, `fire_days` and
        `concentration_ug_m3`.
    """
    regions = read_regions(regions)
    rows = checked_inventory(inventory, regions["region"])
    result = masses_and_concentrations(rows, region_areas(regions), mixing_height, fire_days)
    return result.drop(columns="mass_kg")


def region_areas(regions: gpd.GeoDataFrame) -> pd.Series:
    """In km², by name."""
    return pd.Series([polygon_area(shape) / 1e6 for shape in regions.geometry], regions["region"])


def masses_and_concentrations(
    rows: pd.DataFrame,
    area_km2: pd.Series,
    mixing_height: float,
    fire_days: Mapping[str, float] | None,
) -> pd.DataFrame:
    year = int(rows["year"].iloc[0]) if "year" in rows else builtin.YEAR
    seasons = [*NAMED_SEASONS, *rows["season"].unique()]
    days: dict[str, float] = {season: int(season_days(season, year).sum()) for season in seasons}
    days |= FIRE_DAYS
    names = {season.partition(" (")[0]: season for season in seasons}
    for season, number in (fire_days or {}).items():
        days[names[choose("A season of --fire-days", season.partition(" (")[0], list(names))]] = (
            number
        )
    if not all(0 < number <= 366 for number in days.values()) or not mixing_height > 0:
        raise InputError(
            f"The box model cannot use mixing_height={mixing_height}, fire_days={fire_days}. "
            "Give a height above 0 in metres, and days above 0 and up to 366."
        )

    keys = ["scenario", "region", "season", "species"]
    result = rows.groupby(keys, sort=False, observed=True)["mass_kg"].sum().reset_index()
    result["area_km2"] = result["region"].map(area_km2)
    result["fire_days"] = result["season"].map(days)
    result["concentration_ug_m3"] = cell_concentration(
        result["mass_kg"], result["area_km2"] * 1e6, result["fire_days"], mixing_height
    )
    return result


def cell_concentration(
    kg: Floats, area_m2: Floats, fire_days: float, mixing_height: float = MIXING_HEIGHT_M
) -> Floats:
    """The same box over each cell, in µg/m³."""
    return kg * _UG_PER_KG / (area_m2 * mixing_height * fire_days)


def fire_days_in(seasons: Iterable[str], period: np.ndarray, year: int) -> float:
    """The seasons' fire days together, but no more than each has in the period."""
    days = {season: int((season_days(season, year) & period).sum()) for season in seasons}
    days = {season: min(number, FIRE_DAYS.get(season, number)) for season, number in days.items()}
    return max(min(days.get(WHOLE_YEAR) or sum(days.values()), int(period.sum())), 1)
