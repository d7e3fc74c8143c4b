"""Joining an inventory to weights."""

from collections.abc import Iterable
from functools import partial

import geopandas as gpd
import numpy as np
import pandas as pd

from strawgrid.common.choices import DIURNAL_PROFILES
from strawgrid.common.seasons import (
    WHOLE_YEAR,
    season_days,
    season_windows,
    year_numbers,
)
from strawgrid.countries.world.crops import burning_likelihoods
from strawgrid.emissions.crop_months import month_factors
from strawgrid.emissions.emissions import Emissions
from strawgrid.emissions.reports import (
    fire_tally,
    report_fallbacks,
    report_losses,
    report_unused_fires,
)
from strawgrid.emissions.scaling import Rules, Scope
from strawgrid.emissions.sources import KEYS, MonthlyPool, Sources, YearPool
from strawgrid.emissions.steps import STEPS, DateLike, Timeline, hours_ahead, make_timeline
from strawgrid.errors import InputError, choose, expected, listing
from strawgrid.geometry.grid import Grid
from strawgrid.geometry.sphere import Floats
from strawgrid.inventory.checks import checked_inventory
from strawgrid.inventory.columns import AFTER_HARVEST, ALL_YEAR, IN_SEASON, TIMINGS
from strawgrid.inventory.season_column import burning_windows
from strawgrid.inventory.totals import as_inventory
from strawgrid.readers.tables.delimited import TableSource
from strawgrid.readers.tables.diurnal import DiurnalSource, read_diurnal
from strawgrid.weights.mixed_pool import AnyPool, pool_of
from strawgrid.weights.weights import Weights

# The species by which crops are weighed against each other, where an inventory has it.
MEASURE = "PM25"


def allocate(
    inventory: pd.DataFrame,
    weights: Weights,
    *,
    step: str = "month",
    start: DateLike | None = None,
    end: DateLike | None = None,
    timing: str | None = None,
    diurnal: DiurnalSource = DIURNAL_PROFILES[0],
    scale: TableSource | None = None,
) -> Emissions:
    """Share each region's mass among cells and time steps.

    A region's mass is shared over the whole region and the whole season. What falls beyond the
    grid or the dates is entered in the mass balance, and is not moved inside.

    Parameters
    ----------
    inventory
        From `build_inventory` or `read_emissions`: one scenario of one year. Or any table that
        `read_emissions` takes.
    step
        `month`, `year`, `season` or `day`, which follow local solar dates; or `hour`, in UTC.
    start, end
        The first and last date, within the inventory's year. Hours may cross New Year.
    timing
        `after-harvest` lets each harvest's straw burn until the region's next harvest begins.
        `harvest` keeps each mass in its season. `year` spreads each region's annual total over
        all twelve months. By default the inventory's column `timing` says which; a table with
        no such column gets `harvest`, and so do steps that are seasons.
    diurnal
        The share of a day in each local solar hour: a built-in profile's name, a table, or 24
        numbers. It shapes hourly steps and every model's files.
    scale
        A table of rules, with a `factor` and any of `region`, `zone`, `crop`, `start` and `end`.

    Examples
    --------
    >>> weights = example.emissions.weights
    >>> dates = {"start": "2012-06-01", "end": "2012-06-30"}
    >>> june = sg.allocate(example.inventory, weights, step="day", **dates)
    >>> june.to_xarray().sizes["time"]
    30
    """
    expected("weights", weights, Weights, wanted="what make_weights returns")
    rows = _checked(as_inventory(inventory, weights.year), weights)
    require_mapped_crops(weights.by_crop, rows)
    seasons = season_windows(rows["season"].unique(), weights.country.harvests)
    offsets = offsets_of(weights.grid, weights.regions)
    timeline = make_timeline(
        step, [weights.year], start, end, read_diurnal(diurnal), seasons, offsets
    )
    rows = rows.assign(timing=timings_of(rows, timing, timeline.unit))
    emissions = allocate_part(rows, weights, timeline)
    if scale is not None:
        rules = Rules.read(scale)
        rules.check([Scope(emissions.territories[0], burning_keys(rows), timeline.dates)])
        emissions = emissions.scaled(rules)
    report_allocation(emissions, whole_year=start is None and end is None)
    return emissions


def allocate_part(rows: pd.DataFrame, weights: Weights, timeline: Timeline) -> Emissions:
    """The emissions of one country and year, from a checked inventory with its timing."""
    parts = []
    windows: dict[tuple[str, str], str] = {}
    for timing, own in rows.groupby("timing", sort=False):
        if timing == ALL_YEAR:
            own = own.assign(season=WHOLE_YEAR)
        its_windows = burning_windows(own, timing)
        parts.append(_sources(own, its_windows, weights, timeline.dates, timing != ALL_YEAR))
        windows |= its_windows
    attributes: dict[str, str | int] = {
        "scenario": str(rows["scenario"].iloc[0]),
        "year": weights.year,
        "weights": weights.method,
        "timing": listing(rows["timing"].unique()),
    }
    return Emissions(
        weights.grid,
        weights.regions.assign(country=weights.country.iso3),
        fire_tally(weights, windows),
        Sources.joined(parts, len(timeline.dates)),
        timeline,
        (weights,),
        attributes,
    )


def require_mapped_crops(mapped: Iterable[str], rows: pd.DataFrame) -> None:
    if unknown := sorted(set(mapped) - set(rows["crop"])):
        raise InputError(
            f"--crop-map has {listing(unknown)}, and the inventory only "
            f"{listing(rows['crop'].unique())}. Correct it."
        )


def report_allocation(emissions: Emissions, whole_year: bool) -> None:
    report_unused_fires(emissions.fire_tally)
    ledger = emissions.mass_balance
    labels = list(map(emissions.label, ledger["country"], ledger["region"]))
    report_fallbacks(ledger.assign(region=labels), emissions.weights)
    report_losses(emissions.mass_balance, emissions.timeline.unit, whole_year)


def timings_of(rows: pd.DataFrame, asked: str | None, step: str) -> pd.Series:
    """The timing of each row: the one that the user asked for, or else the row's own."""
    if asked is not None:
        return pd.Series(choose("--timing", asked, TIMINGS), rows.index)
    if choose("--step", step, STEPS) == "season":
        # Straw that burnt until the next harvest would fall between the steps.
        return rows["timing"].replace(AFTER_HARVEST, IN_SEASON)
    return rows["timing"]


def burning_keys(rows: pd.DataFrame) -> pd.DataFrame:
    """Each `region` and `crop` of an inventory, with the `months` in which it burns."""
    parts = []
    for timing, own in rows.groupby("timing"):
        keys = own[["region", "season", "crop"]].drop_duplicates()
        windows = burning_windows(own, timing)
        months = [windows[pair] for pair in zip(keys["region"], keys["season"], strict=True)]
        parts.append(keys.assign(months=months))
        if timing == ALL_YEAR:
            parts[-1]["months"] = WHOLE_YEAR
    return pd.concat(parts, ignore_index=True)


def offsets_of(grid: Grid, regions: gpd.GeoDataFrame) -> tuple[float, float]:
    """The least and the most hours that local time is ahead of UTC, on and beyond the grid."""
    cells = grid.x
    if not grid.is_lonlat:
        cells = grid.cell_lonlat()[0]
    west, _, east, _ = regions.total_bounds
    hours = hours_ahead(np.append(cells, [west, min(east, 180 - 1e-9)]))
    return float(np.nanmin(hours)), float(np.nanmax(hours))


def _checked(inventory: pd.DataFrame, weights: Weights) -> pd.DataFrame:
    rows = checked_inventory(inventory, weights.regions, weights.country.gazetteer)
    if "year" in rows and rows["year"].iloc[0] != weights.year:
        year = rows["year"].iloc[0]
        raise InputError(
            f"The inventory is of {year} but the weights are of {weights.year}. "
            f"Give make_weights year={year}."
        )
    return rows


def _sources(
    rows: pd.DataFrame,
    windows: dict[tuple[str, str], str],
    weights: Weights,
    dates: np.ndarray,
    follows_harvests: bool,
) -> Sources:
    """Each source of an inventory with the pool that shares out its mass."""
    masses = _by_source(rows.assign(country=weights.country.iso3, year=weights.year))
    keys = [key[:3] for key in masses.index]
    has_calendars = follows_harvests and len({crop for *_, crop in keys}) > 1
    made: dict[tuple[int, str], AnyPool | MonthlyPool] = {}

    def pool_for(region: str, season: str, crop: str | None) -> AnyPool | MonthlyPool:
        own = weights.by_crop.get(crop or "", {}).get(region, weights.by_region[region])
        if (id(own), season) not in made:
            window = season_days(windows[region, season], weights.year)
            make = partial(pool_of, own, window, weights.method)
            is_monthly = has_calendars and own.nearby_months is not None
            made[id(own), season] = MonthlyPool(make) if is_monthly else make()
        return made[id(own), season]

    pools = [pool_for(*key) for key in keys]
    months = None
    if isinstance(pools[0], MonthlyPool):
        of_all_crops = [pool_for(region, season, None) for region, season, _ in keys]
        months = list(_crop_months(masses, of_all_crops, pools, weights))
    own_days = year_numbers(dates) == weights.year
    if own_days.all():
        return Sources(masses, list(pools), None, crop_months=months)
    placed = {id(pool): YearPool(pool, own_days) for pool in pools}
    return Sources(masses, [placed[id(pool)] for pool in pools], None, crop_months=months)


def _crop_months(masses: pd.DataFrame, of_all_crops: list, pools: list, weights: Weights) -> Floats:
    """The factors that give each source's crop its own months. PM2.5 keeps the fires' months."""
    keys = masses.index.to_frame(index=False)
    country = weights.country
    provinces = pd.Series(country.province_numbers(weights.regions), weights.regions["region"])
    likely = burning_likelihoods(country.iso3, provinces[keys["region"]].to_numpy(), keys["crop"])
    number, distinct = pd.factorize(pd.Series(of_all_crops))
    kg = masses.get(MEASURE, masses.iloc[:, 0]).to_numpy()
    factors = month_factors(number, kg, likely, np.array([pool.by_month for pool in distinct]))
    # A crop with a map of its own has a pool of its own, whose months differ a little.
    own_months = np.array([pool.by_month for pool in pools])
    return factors / (factors * own_months).sum(axis=1, keepdims=True)


def _by_source(rows: pd.DataFrame) -> pd.DataFrame:
    """A row for each source and a column for each species, both in the inventory's order."""
    source = rows.groupby(KEYS, sort=False).ngroup().to_numpy()
    column, species = pd.factorize(rows["species"])
    index = pd.MultiIndex.from_frame(rows[KEYS].drop_duplicates())
    masses = np.zeros((len(index), len(species)))
    np.add.at(masses, (source, column), rows["mass_kg"].to_numpy())
    return pd.DataFrame(masses, index, pd.Index(species, name="species"))
