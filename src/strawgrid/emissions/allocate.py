"""Joining an inventory to weights."""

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
from strawgrid.emissions.emissions import Emissions
from strawgrid.emissions.reports import (
    fire_tally,
    report_fallbacks,
    report_losses,
    report_unused_fires,
)
from strawgrid.emissions.scaling import Rules, Scope
from strawgrid.emissions.sources import KEYS, Sources, YearPool
from strawgrid.emissions.steps import STEPS, DateLike, Timeline, hours_ahead, make_timeline
from strawgrid.errors import InputError, choose, expected, listing
from strawgrid.geometry.grid import Grid
from strawgrid.inventory.checks import checked_inventory
from strawgrid.inventory.columns import AFTER_HARVEST, ALL_YEAR, IN_SEASON, TIMINGS
from strawgrid.inventory.season_column import burning_windows
from strawgrid.inventory.totals import as_inventory
from strawgrid.readers.tables.delimited import TableSource
from strawgrid.readers.tables.diurnal import DiurnalSource, read_diurnal
from strawgrid.weights.mixed_pool import AnyPool, pool_of
from strawgrid.weights.weights import Weights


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
    if unknown := sorted(set(weights.by_crop) - set(rows["crop"])):
        raise InputError(
            f"--crop-map has {listing(unknown)}, and the inventory only "
            f"{listing(rows['crop'].unique())}. Correct it."
        )
    parts = []
    windows: dict[tuple[str, str], str] = {}
    for timing, own in rows.groupby("timing", sort=False):
        if timing == ALL_YEAR:
            own = own.assign(season=WHOLE_YEAR)
        its_windows = burning_windows(own, timing)
        parts.append(_sources(own, its_windows, weights, timeline.dates))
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


def report_allocation(emissions: Emissions, whole_year: bool) -> None:
    report_unused_fires(emissions.fire_tally)
    report_fallbacks(emissions.mass_balance, emissions.weights)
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
    rows: pd.DataFrame, windows: dict[tuple[str, str], str], weights: Weights, dates: np.ndarray
) -> Sources:
    masses = _by_source(rows.assign(country=weights.country.iso3, year=weights.year))
    own_days = year_numbers(dates) == weights.year
    pools: dict[tuple[int, str], AnyPool | YearPool] = {}
    by_row = []
    for region, season, crop, *_ in masses.index:
        own = weights.by_crop.get(crop, {}).get(region, weights.by_region[region])
        key = (id(own), season)
        if key not in pools:
            pool = pool_of(own, season_days(windows[region, season], weights.year), weights.method)
            pools[key] = pool
            if not own_days.all():
                pools[key] = YearPool(pool, own_days)
        by_row.append(pools[key])
    return Sources(masses, by_row, None)


def _by_source(rows: pd.DataFrame) -> pd.DataFrame:
    """A row for each source and a column for each species, both in the inventory's order."""
    source = rows.groupby(KEYS, sort=False).ngroup().to_numpy()
    column, species = pd.factorize(rows["species"])
    index = pd.MultiIndex.from_frame(rows[KEYS].drop_duplicates())
    masses = np.zeros((len(index), len(species)))
    np.add.at(masses, (source, column), rows["mass_kg"].to_numpy())
    return pd.DataFrame(masses, index, pd.Index(species, name="species"))
