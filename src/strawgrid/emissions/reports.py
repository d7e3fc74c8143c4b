"""What an allocation has to say: the fires that it used, its fallbacks and its losses."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from strawgrid.common.seasons import dates_of, season_days
from strawgrid.errors import Note, listing, warn
from strawgrid.weights.screening.filters import FILTERS
from strawgrid.weights.weights import Weights

# Above this share of the fires, those outside the seasons get a warning.
_MOST_UNUSED = 0.1


def fire_tally(weights: Weights, windows: Mapping[tuple[str, str], str]) -> dict:
    """How many fires were read, dropped by each filter, and used.

    `windows` are the months in which each region's mass of each season burns.
    """
    no_days = np.zeros(len(dates_of(weights.year)), dtype=bool)
    burning: dict[str, np.ndarray] = {}
    for (name, _), months in windows.items():
        burning[name] = burning.get(name, no_days) | season_days(months, weights.year)
    dropped = dict(weights.dropped)
    used = 0.0
    for name, region in weights.by_region.items():
        fires = region.fires
        read = float(fires.count.sum())
        if name not in burning:
            dropped["outside_regions"] += read
        elif burning[name].all():
            used += read
        else:
            inside = float(fires.count @ fires.share_in(burning[name]))
            used += inside
            dropped["outside_season"] += max(read - inside, 0)
    return summed_tally([{"read": weights.fires_read, "dropped": dropped, "used": used}])


def summed_tally(tallies: list[dict]) -> dict:
    return {
        "read": _tidy(sum(each["read"] for each in tallies)),
        "dropped": {key: _tidy(sum(each["dropped"][key] for each in tallies)) for key in FILTERS},
        "used": _tidy(sum(each["used"] for each in tallies)),
    }


def report_unused_fires(tally: dict) -> None:
    unused = tally["dropped"]["outside_season"]
    if unused > _MOST_UNUSED * (tally["used"] + unused):
        warn(
            f"{unused / (tally['used'] + unused):.0%} of the cropland fires lie outside the "
            "inventory's seasons and get no emissions. --timing after-harvest or year gives them "
            "their share."
        )


def _tidy(number: float) -> float:
    """Counts are whole, except where fires count in part."""
    rounded = round(float(number), 6)
    return int(rounded) if rounded.is_integer() else rounded


def report_fallbacks(ledger: pd.DataFrame, weights: Weights) -> None:
    asked = weights.method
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
        is_slight = rows["input_kg"].sum() < 0.005 * ledger["input_kg"].sum()
        warn(Note(text) if is_slight or not (weights.fires_read or weights.country.fires) else text)


def report_losses(ledger: pd.DataFrame, step: str, whole_year: bool) -> None:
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
