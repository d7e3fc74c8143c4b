"""The share of each crop that a nation burns, under each kind of evidence."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from strawgrid.countries.country import Country
from strawgrid.countries.world.evidence import published_shares, reported_shares
from strawgrid.geometry.sphere import Floats
from strawgrid.inventory.burning_rates import BEST, MEAN, REPORTED, SATELLITE
from strawgrid.inventory.crops import ALL_CROPS

SHARES_FILE = "shares_burnt.csv"
SEEN = "satellite fires"
_SOURCES = {
    "FAO": "FAOSTAT's default",
    "Smerald": "Smerald et al. 2023",
    "Jain": "Jain et al. 2014",
}


class Estimate(NamedTuple):
    """A share burnt for each crop, and the evidence that set each."""

    shares: Floats
    evidence: list[str]


def estimates_of(
    country: Country, year: int, crops: list[str], straw: Floats, seen: Floats
) -> dict[str, Estimate]:
    """The estimates that a country has, by scenario. `straw` and `seen` are by crop too."""
    assert country.national is not None
    count = len(crops)
    given = country.national.burnt_shares
    estimates = {SATELLITE: Estimate(seen, [SEEN] * count)}
    if report := reported_shares(country.iso3, year):
        shares = report.shares.reindex(crops).fillna(report.shares.median()).to_numpy()
        estimates[REPORTED] = Estimate(shares, [f"UNFCCC report of {report.year}"] * count)
    for name, share in given.items():
        estimates[name] = Estimate(np.full(count, share), [_SOURCES[name]] * count)
    mean = np.full(count, np.mean(list(given.values())))
    estimates[MEAN] = Estimate(mean, [f"mean of {' and '.join(given)}"] * count)
    estimates[BEST] = _best(estimates, published_shares(country.iso3, year), crops, straw)
    return estimates


def _best(
    estimates: dict[str, Estimate], published: pd.DataFrame, crops: list[str], straw: Floats
) -> Estimate:
    """A published share for the crop; else the report; else the mean. Never below what is seen."""
    general = estimates.get(REPORTED, estimates[MEAN])
    if published["fills_report"].any():  # the report then says little of the other crops
        general = estimates[MEAN]
    seen = estimates[SATELLITE].shares
    is_general = ~np.isin(crops, published.index)
    # What the general evidence has beyond the seen mass goes to the crops that it is higher for.
    above = np.maximum(general.shares - seen, 0) * is_general
    unseen = max((general.shares - seen)[is_general] @ straw[is_general], 0)
    shares = seen + above * unseen / max(above @ straw, 1e-300)
    evidence = list(general.evidence)
    for number, crop in enumerate(crops):
        if crop in published.index:
            shares[number] = max(published["share"][crop], seen[number])
            evidence[number] = published["source"][crop]
        if shares[number] <= seen[number] and (seen[number] > 0 or not unseen):
            evidence[number] = SEEN
    return Estimate(shares, evidence)


def shares_table(
    scenario: str, used: Estimate, estimates: dict[str, Estimate], crops: list[str], straw: Floats
) -> pd.DataFrame:
    """A row for all crops together and one for each: the share used, its evidence and its range."""
    rivals = np.array([used.shares, *(each.shares for each in estimates.values())])
    overall = rivals @ straw / straw.sum()
    burnt = pd.Series(used.shares * straw + 1e-300 * straw).groupby(used.evidence).sum()
    kinds = burnt[burnt >= 0.01 * burnt.sum()].sort_values(ascending=False).index
    return pd.DataFrame(
        {
            "scenario": scenario,
            "crop": [ALL_CROPS, *crops],
            "share_burnt": [overall[0], *used.shares],
            "evidence": ["; ".join(kinds), *used.evidence],
            "lowest_share": [overall.min(), *rivals.min(axis=0)],
            "highest_share": [overall.max(), *rivals.max(axis=0)],
        }
    )


def share_sentence(table: pd.DataFrame) -> str:
    """The first row of a `shares_table` in words."""
    row = table.iloc[0]
    low, share, high = (_percent(row[f]) for f in ("lowest_share", "share_burnt", "highest_share"))
    return (
        f"Share of {row['basis']} burnt: {share} % (evidence: {row['evidence']}). "
        f"The estimates range from {low} to {high} %"
    )


def _percent(share: float) -> str:
    return np.format_float_positional(100 * share, 2, unique=False, fractional=False, trim="-")
