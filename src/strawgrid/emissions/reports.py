"""What an allocation has to say: the fires that it used, its fallbacks and its losses."""

import numpy as np
import pandas as pd

from strawgrid.common.seasons import dates_of, season_days
from strawgrid.errors import Note, listing, warn
from strawgrid.weights.screening.filters import FILTERS
from strawgrid.weights.weights import Weights


def fire_tally(years: list[tuple[Weights, pd.DataFrame]]) -> dict:
    dropped, used = dict.fromkeys(FILTERS, 0.0), 0.0
    for weights, keys in years:
        dropped = {reason: number + weights.dropped[reason] for reason, number in dropped.items()}
        in_season: dict[str, np.ndarray] = {}
        for name, season in keys[["region", "season"]].drop_duplicates().to_numpy():
            in_season[name] = in_season.get(name, False) | season_days(season, weights.year)
        no_days = np.zeros(len(dates_of(weights.year)), dtype=bool)
        for name, region in weights.by_region.items():
            fires, days = region.fires, in_season.get(name, no_days)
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
        "read": _tidy(sum(weights.fires_read for weights, _ in years)),
        "dropped": {reason: _tidy(number) for reason, number in dropped.items()},
        "used": _tidy(used),
    }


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
