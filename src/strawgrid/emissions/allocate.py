"""Joining an inventory to weights."""

from collections.abc import Sequence
from typing import NamedTuple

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
from strawgrid.emissions.reports import fire_tally, report_fallbacks, report_losses
from strawgrid.emissions.scaling import day_factors
from strawgrid.emissions.sources import Sources, YearPool
from strawgrid.emissions.steps import STEPS, DateLike, hours_ahead, make_timeline
from strawgrid.errors import InputError, choose, expected, listing
from strawgrid.inventory.checks import checked_inventory
from strawgrid.inventory.columns import FROM_PRODUCTION
from strawgrid.inventory.season_column import burning_windows
from strawgrid.inventory.totals import as_inventory
from strawgrid.readers.tables.delimited import TableSource
from strawgrid.readers.tables.diurnal import DiurnalSource, read_diurnal
from strawgrid.weights.mixed_pool import AnyPool, pool_of
from strawgrid.weights.weights import Weights

TIMINGS = ("after-harvest", "harvest", "year")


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
        all twelve months. The default is the first for a table from `build_inventory`, which
        marks it in `attrs`; and the second for any other, or where the steps are seasons.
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
    inventory = as_inventory(inventory, weights.year)
    timing = chosen_timing(timing, step, FROM_PRODUCTION in inventory.attrs)
    return allocate_years([(inventory, weights)], step, start, end, timing, diurnal, scale)


def allocate_years(
    years: Sequence[tuple[pd.DataFrame, Weights]],
    step: str,
    start: DateLike | None,
    end: DateLike | None,
    timing: str,
    diurnal: DiurnalSource,
    scale: TableSource | None,
) -> Emissions:
    """Each year, in order, with its own inventory and weights."""
    every = tuple(weights for _, weights in years)
    tables, first = [_checked(*year) for year in years], every[0]
    seasons = season_windows(pd.concat(tables)["season"].unique(), first.country.harvests)
    timeline = make_timeline(
        step,
        [each.year for each in every],
        start,
        end,
        read_diurnal(diurnal),
        seasons,
        _offsets(first),
    )
    parts = [
        _year(rows, weights, timing, timeline.dates)
        for rows, weights in zip(tables, every, strict=True)
    ]
    masses = pd.concat([part.masses for part in parts]).fillna(0.0)
    regions = pd.concat([each.regions for each in every]).drop_duplicates("region")
    keys = pd.concat([part.keys for part in parts], ignore_index=True)
    scales = (
        None if scale is None else day_factors(scale, keys, regions, timeline.dates, first.country)
    )
    sources = Sources(masses, [pool for part in parts for pool in part.pools], scales)
    attributes: dict[str, str | int] = {
        "scenario": str(tables[0]["scenario"].iloc[0]),
        "year": first.year,
        "weights": first.method,
        "timing": timing,
    }
    tally = fire_tally([(each, part.keys) for each, part in zip(every, parts, strict=True)])
    emissions = Emissions(
        first.grid, regions, tally, sources, timeline, first, attributes, every[1:]
    )
    report_fallbacks(emissions.mass_balance, first)
    report_losses(emissions.mass_balance, timeline.unit, whole_year=start is None and end is None)
    return emissions


class _Year(NamedTuple):
    """`keys` has each row's region and crop, and as its `season` the months in which it burns."""

    masses: pd.DataFrame
    pools: list[AnyPool | YearPool]
    keys: pd.DataFrame


def _checked(inventory: pd.DataFrame, weights: Weights) -> pd.DataFrame:
    rows = checked_inventory(inventory, weights.regions, weights.country.gazetteer)
    if "year" in rows and rows["year"].iloc[0] != weights.year:
        year = rows["year"].iloc[0]
        raise InputError(
            f"The inventory is of {year} but the weights are of {weights.year}. "
            f"Give make_weights year={year}."
        )
    if unknown := sorted(set(weights.by_crop) - set(rows["crop"])):
        raise InputError(
            f"--crop-map has {listing(unknown)}, and the inventory only "
            f"{listing(rows['crop'].unique())}. Correct it."
        )
    return rows


def _year(rows: pd.DataFrame, weights: Weights, timing: str, dates: np.ndarray) -> _Year:
    rows = rows.assign(season=WHOLE_YEAR) if timing == "year" else rows
    masses, windows = _by_source(rows), burning_windows(rows, timing)
    own_days = year_numbers(dates) == weights.year
    pools: dict[tuple[int, str], AnyPool | YearPool] = {}
    by_row = []
    for region, season, crop in masses.index:
        own = weights.by_crop.get(crop, {}).get(region, weights.by_region[region])
        if (id(own), season) not in pools:
            pool = pool_of(own, season_days(windows[region, season], weights.year), weights.method)
            pools[id(own), season] = pool if own_days.all() else YearPool(pool, own_days)
        by_row.append(pools[id(own), season])
    keys = masses.index.to_frame(index=False).assign(
        season=[windows[key[:2]] for key in masses.index]
    )
    return _Year(masses, by_row, keys)


def chosen_timing(timing: str | None, step: str, from_production: bool) -> str:
    if timing is not None:
        return choose("--timing", timing, TIMINGS)
    is_by_season = choose("--step", step, STEPS) == "season"
    return "after-harvest" if from_production and not is_by_season else "harvest"


def _offsets(weights: Weights) -> tuple[float, float]:
    grid = weights.grid
    cells = grid.x if grid.is_lonlat else grid.cell_lonlat()[0]
    beyond = [region.longitude for region in weights.by_region.values()]
    hours = hours_ahead(np.append(cells, beyond))
    return float(np.nanmin(hours)), float(np.nanmax(hours))


def _by_source(rows: pd.DataFrame) -> pd.DataFrame:
    keys = ["region", "season", "crop"]
    sums = rows.groupby([*keys, "species"], sort=False)["mass_kg"].sum()
    order = pd.MultiIndex.from_frame(rows[keys].drop_duplicates())
    return sums.unstack("species", fill_value=0.0).loc[order, rows["species"].unique()]
