"""Joining an inventory to weights."""

import numpy as np
import pandas as pd

from strawgrid.common.choices import DIURNAL_PROFILES
from strawgrid.common.seasons import (
    WHOLE_YEAR,
    after_harvest,
    dates_of,
    season_days,
    season_windows,
)
from strawgrid.emissions.emissions import Emissions
from strawgrid.emissions.scaling import day_factors
from strawgrid.emissions.sources import Sources
from strawgrid.emissions.steps import STEPS, DateLike, hours_ahead, make_timeline
from strawgrid.errors import InputError, Note, choose, listing, warn
from strawgrid.inventory.checks import checked_inventory
from strawgrid.inventory.columns import FROM_PRODUCTION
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
        From `build_inventory` or `read_emissions`: one scenario of one year.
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
    """
    timing = chosen_timing(timing, step, FROM_PRODUCTION in inventory.attrs)
    rows = checked_inventory(inventory, weights.regions, weights.country.gazetteer)
    timeline = make_timeline(
        step,
        weights.year,
        start,
        end,
        read_diurnal(diurnal),
        season_windows(rows["season"].unique(), weights.country.harvests),
        _offsets(weights),
    )
    if "year" in rows and rows["year"].iloc[0] != weights.year:
        year = rows["year"].iloc[0]
        raise InputError(
            f"The inventory is of {year} but the weights are of {weights.year}. "
            f"Give make_weights year={year}."
        )
    if timing == "year":
        rows["season"] = WHOLE_YEAR
    masses = _by_source(rows)
    keys = masses.index.to_frame(index=False)
    unknown = sorted(set(weights.by_crop) - set(keys["crop"]))
    if unknown:
        raise InputError(
            f"--crop-map has {listing(unknown)}, and the inventory only "
            f"{listing(keys['crop'].unique())}. Correct it."
        )
    pools: dict[tuple[int, str], AnyPool] = {}
    by_row, windows = [], burning_windows(rows, timing)
    for region, season, crop in masses.index:
        own = weights.by_crop.get(crop, {}).get(region, weights.by_region[region])
        if (id(own), season) not in pools:
            pools[id(own), season] = pool_of(
                own, season_days(windows[region, season], weights.year), weights.method
            )
        by_row.append(pools[id(own), season])
    keys["season"] = [windows[key[:2]] for key in masses.index]
    scales = (
        None
        if scale is None
        else day_factors(scale, keys, weights.regions, weights.year, weights.country)
    )
    sources = Sources(masses, by_row, scales)
    attributes: dict[str, str | int] = {
        "scenario": str(rows["scenario"].iloc[0]),
        "year": weights.year,
        "weights": weights.method,
        "timing": timing,
    }
    tally = _fire_tally(weights, [(region, window) for (region, _), window in windows.items()])
    emissions = Emissions(
        weights.grid, weights.regions, tally, sources, timeline, weights, attributes
    )
    _report_fallbacks(emissions.mass_balance, weights.method, weights.from_counts)
    _report_losses(emissions.mass_balance, timeline.unit, whole_year=start is None and end is None)
    return emissions


def chosen_timing(timing: str | None, step: str, from_production: bool) -> str:
    if timing is not None:
        return choose("--timing", timing, TIMINGS)
    is_by_season = choose("--step", step, STEPS) == "season"
    return "after-harvest" if from_production and not is_by_season else "harvest"


def burning_windows(rows: pd.DataFrame, timing: str) -> dict[tuple[str, str], str]:
    """The months in which each region's mass of each season burns."""
    masses = rows.groupby(["region", "season"], sort=False)["mass_kg"].sum()
    windows = {key: key[1] for key in masses.index}
    if timing == "after-harvest":
        harvests = masses[masses > 0].index.to_frame(index=False).groupby("region")["season"]
        for region, seasons in harvests:
            windows |= {(region, s): months for s, months in after_harvest(list(seasons)).items()}
    return windows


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


def _fire_tally(weights: Weights, pools: list[tuple[str, str]]) -> dict:
    in_season: dict[str, np.ndarray] = {}
    for name, season in pools:
        in_season[name] = in_season.get(name, False) | season_days(season, weights.year)
    dropped, used = dict(weights.dropped), 0.0
    all_days = np.ones(len(dates_of(weights.year)), dtype=bool)
    for name, region in weights.by_region.items():
        fires, days = region.fires, in_season.get(name, ~all_days)
        inside = float(fires.count @ fires.share_in(days))
        used += inside
        reason = "outside_season" if name in in_season else "outside_regions"
        dropped[reason] += max(float(fires.count.sum()) - inside, 0)
    if dropped["outside_season"] > 0.1 * (used + dropped["outside_season"]):
        warn(
            f"{dropped['outside_season'] / (used + dropped['outside_season']):.0%} of the cropland "
            "fires lie outside the inventory's seasons and get no emissions. --timing "
            "after-harvest or year gives them their share."
        )
    return {
        "read": _tidy(weights.fires_read),
        "dropped": {reason: _tidy(number) for reason, number in dropped.items()},
        "used": _tidy(used),
    }


def _tidy(number: float) -> float:
    """Counts are whole, except where fires count in part."""
    rounded = round(float(number), 6)
    return int(rounded) if rounded.is_integer() else rounded


def _report_fallbacks(ledger: pd.DataFrame, asked: str, from_counts: bool) -> None:
    fell_back = ledger[(ledger["method"] != asked) & (ledger["input_kg"] > 0)]
    lacking = {
        "counts": "no radiative power",
        "cropland": "no fires",
        "area": "no cropland" if asked == "cropland" else "neither fires nor cropland",
    }
    if asked == "proxy":
        lacking["area"] = "none of the proxy"
    fell_back = fell_back.assign(method=fell_back["method"].str.split("+")).explode("method")
    for method, rows in fell_back[fell_back["method"] != asked].groupby("method"):
        seasons = rows.groupby("region", sort=False)["season"].unique()
        places = listing(f"{region} ({', '.join(names)})" for region, names in seasons.items())
        if len(seasons) > 3 and len(rows) == (ledger["input_kg"] > 0).sum():
            places = "every region"
        text = f"Weighted by {method}, having {lacking[method]}: {places}."
        is_slight = from_counts and rows["input_kg"].sum() < 0.005 * ledger["input_kg"].sum()
        warn(Note(text) if is_slight else text)


def _report_losses(ledger: pd.DataFrame, step: str, whole_year: bool) -> None:
    totals = ledger.groupby("species", sort=False).sum(numeric_only=True)
    totals = totals[totals["input_kg"] > 0]
    if totals.empty:
        warn("The inventory holds no mass, so every field is zero.")
        return

    def worst(lost: pd.Series, whole: pd.Series) -> tuple[str, float]:
        """The first species stands for those that lose about as much."""
        shares = (lost / whole).fillna(0)
        name = shares.index[np.argmax(shares >= 0.8 * shares.max())]
        return name, shares[name]

    name, share = worst(totals["outside_grid_kg"], totals["outside_grid_kg"] + totals["gridded_kg"])
    if share > 1e-4:
        whose = "the" if whole_year else "the period's"
        warn(
            f"{share:.2%} of {whose} {name} falls outside the grid; the mass balance has it by "
            f"region."
        )
    name, share = worst(totals["outside_period_kg"], totals["input_kg"])
    if whole_year and share > 1e-12:
        reason = (
            "in another year in UTC. Add a day with --start or --end"
            if step == "hour"
            else "outside the seasons, and --step season leaves it out. Use --step month"
        )
        warn(f"{100 * share:.2g}% of the {name} falls {reason} to keep it.")
    if not totals["gridded_kg"].any():
        warn("No mass falls within the grid and the dates, so every field is zero.")
