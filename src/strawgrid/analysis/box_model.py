"""The box model: one fire day's emission, mixed into a box over the region."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from strawgrid.common.seasons import NAMED_SEASONS, WHOLE_YEAR, season_days
from strawgrid.countries.catalogue import DEFAULT_COUNTRY
from strawgrid.countries.regions import regions_in
from strawgrid.emissions.emissions import Emissions
from strawgrid.emissions.series import series_table
from strawgrid.emissions.steps import DAY
from strawgrid.errors import InputError, choose
from strawgrid.geometry.footprint import footprint
from strawgrid.geometry.grid import Grid
from strawgrid.geometry.sphere import Floats, polygon_area
from strawgrid.inventory.checks import checked_inventory
from strawgrid.inventory.totals import as_inventory
from strawgrid.readers.regions.boundaries import RegionSource

MIXING_HEIGHT_M = 500.0

_UG_PER_KG = 1e9


@dataclass(frozen=True, eq=False)
class Box:
    """`usual` and `given` are fire days by season. `counted` is those of single regions and
    seasons."""

    area_km2: pd.Series
    year: int
    usual: Mapping[str, float]
    mixing_height: float = MIXING_HEIGHT_M
    given: Mapping[str, float] = field(default_factory=dict)
    counted: Mapping[tuple[str, str], float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if (
            not all(0 < days <= 366 for days in self.given.values())
            or not 0 < self.mixing_height <= 2e4
        ):
            raise InputError(
                f"The box model cannot use --mixing-height {self.mixing_height} with --fire-days "
                f"{dict(self.given)}. Give a height in metres, and days above 0 and up to 366."
            )

    def concentrations(self, inventory: pd.DataFrame) -> pd.DataFrame:
        """By scenario, region, season and species, with the mass."""
        keys = ["scenario", "region", "season", "species"]
        rows = inventory.groupby(keys, sort=False, observed=True)["mass_kg"].sum().reset_index()
        rows = rows.assign(
            area_km2=rows["region"].map(self.area_km2), fire_days=self.fire_days(rows)
        )
        return rows.assign(
            concentration_ug_m3=self.over(
                rows["mass_kg"], rows["area_km2"] * 1e6, rows["fire_days"]
            )
        )

    def over(self, kg: Floats, area_m2: Floats, fire_days: Floats | float) -> Floats:
        return concentration(kg, area_m2, fire_days, self.mixing_height)

    def fire_days(self, rows: pd.DataFrame) -> pd.Series:
        """For each row's region and season."""
        seasons = [*NAMED_SEASONS, *rows["season"].unique()]
        days: dict[str, float] = {
            s: self.usual.get(s) or int(season_days(s, self.year).sum()) for s in seasons
        }
        names = {season.partition(" (")[0]: season for season in seasons}
        for season, number in self.given.items():
            days[
                names[choose("A season of --fire-days", season.partition(" (")[0], list(names))]
            ] = number
        pairs = zip(rows["region"], rows["season"], strict=True)
        return pd.Series([self.counted.get(pair) or days[pair[1]] for pair in pairs], rows.index)

    def yearly_days(self, inventory: pd.DataFrame) -> pd.Series:
        """Each region's fire days in all its seasons together."""
        rows = inventory[["region", "season"]].drop_duplicates()
        days = self.fire_days(rows)
        whole = days[rows["season"] == WHOLE_YEAR].groupby(rows["region"]).max()
        return whole.combine_first(days.groupby(rows["region"]).sum().clip(upper=366))

    def days_in(
        self, inventory: pd.DataFrame, period: np.ndarray, windows: Mapping[str, np.ndarray]
    ) -> float:
        """For a map of all regions: the seasons' fire days, up to what each has in the period.

        `windows` are the days on which a season's mass burns, where those are not its own.
        """
        mass = inventory["mass_kg"] + 1e-300
        means = (self.fire_days(inventory) * mass).groupby(
            inventory["season"]
        ).sum() / mass.groupby(inventory["season"]).sum()
        days = {
            s: min(number, int((windows.get(s, season_days(s, self.year)) & period).sum()))
            for s, number in means.items()
        }
        return round(max(min(days.get(WHOLE_YEAR) or sum(days.values()), int(period.sum())), 1), 1)


# By country and year.
Boxes = Mapping[tuple[str, int], Box]


def boxes_for(emissions: Emissions) -> Boxes:
    """The box of each country and year, with the usual height and fire days."""
    return {
        (weights.country.iso3, weights.year): Box(
            region_areas(weights.regions), weights.year, weights.country.fire_days
        )
        for weights in emissions.all_weights
    }


def harvest_concentrations(totals: pd.DataFrame, boxes: Boxes) -> pd.DataFrame:
    """The box of Li et al. 2017 for each whole region and harvest, with its mass.

    `totals` are rows of an inventory, of any countries and years.
    """
    parts = []
    for (country, year), rows in totals.groupby(["country", "year"], sort=False):
        parts.append(boxes[country, year].concentrations(rows).assign(year=year, country=country))
    return pd.concat(parts, ignore_index=True)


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
        Days by season. By default all the days of a season count; but China has 54 in `summer`,
        60 in `autumn` and 114 in `year`.

    Returns
    -------
    DataFrame
        Columns `scenario`, `region`, `season`, `species`, `area_km2`, `fire_days` and
        `concentration_ug_m3`.

    Examples
    --------
    >>> rows = sg.box_concentration(example.inventory, sg.china_provinces(), mixing_height=800)
    >>> rows["fire_days"].unique().tolist()
    [54, 60]
    """
    country, regions = regions_in(DEFAULT_COUNTRY, regions)
    rows = checked_inventory(as_inventory(inventory, country.year), regions, country.gazetteer)
    year = int(rows["year"].iloc[0]) if "year" in rows else country.year
    box = Box(region_areas(regions), year, country.fire_days, mixing_height, fire_days or {})
    return box.concentrations(rows).drop(columns="mass_kg")


def concentration(
    kg: Floats, area_m2: Floats, fire_days: Floats | float, mixing_height: float
) -> Floats:
    """In µg/m³."""
    return kg * _UG_PER_KG / (area_m2 * mixing_height * fire_days)


def boxed_series(emissions: Emissions, mixing_height: float) -> pd.DataFrame:
    """Each region's mass in each step, with the closed box as a mean over the step's days."""
    rows = series_table(emissions)
    regions = emissions.regions
    area = pd.Series(
        areas_on_grid(regions, emissions.grid),
        pd.MultiIndex.from_frame(regions[["country", "region"]]),
    )
    area_m2 = area.reindex(pd.MultiIndex.from_frame(rows[["country", "region"]])).to_numpy()
    days = np.repeat(np.diff(emissions.time_bounds)[:, 0] / DAY, len(emissions.species))
    values = concentration(rows["mass_kg"], area_m2, np.resize(days, len(rows)), mixing_height)
    return rows.assign(concentration_ug_m3=values)


def highest_box(emissions: Emissions, species: str, mixing_height: float) -> tuple[float, str, str]:
    """The highest closed box of any region and step, with that region and the step's dates."""
    rows = boxed_series(emissions.only([species]), mixing_height)
    peak = rows.loc[rows["concentration_ug_m3"].idxmax()]
    dates = f"{peak['start'].replace('T', ' ')} UTC"
    if not emissions.timeline.in_utc:
        last = str(np.datetime64(peak["end"]) - DAY)
        dates = " to ".join(dict.fromkeys([peak["start"], last]))
    return peak["concentration_ug_m3"], emissions.label(peak["country"], peak["region"]), dates


def areas_on_grid(regions: gpd.GeoDataFrame, grid: Grid) -> Floats:
    """In m², of the part of each region that the grid covers. Only that part's mass is gridded."""
    ground = footprint(grid)
    shapely.prepare(ground)
    parts = (
        shape if ground.covers(shape) else shapely.intersection(ground, shapely.make_valid(shape))
        for shape in regions.geometry
    )
    return np.array([polygon_area(part) if part.area else np.inf for part in parts])


def region_areas(regions: gpd.GeoDataFrame) -> pd.Series:
    """In km², by name."""
    return pd.Series([polygon_area(shape) / 1e6 for shape in regions.geometry], regions["region"])
