"""The account of every kilogram."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from strawgrid.emissions.sources import Group, Sources
from strawgrid.emissions.steps import Timeline
from strawgrid.geometry.lattice import Indices
from strawgrid.geometry.sphere import Floats
from strawgrid.geometry.surface import OUTSIDE

PARTS = ["gridded_kg", "outside_grid_kg", "outside_period_kg"]
REMOVED = "removed_kg"


def fates(sources: Sources, timeline: Timeline, longitudes: Callable[[Indices], Floats]) -> Floats:
    """For each group, the shares of its mass that are in each of the `PARTS`, and removed."""
    period = timeline.period
    key = (period.start, period.end, period.days.tobytes(), period.shared_days)
    if key not in sources.known_fates:
        shares = [_shares(group, timeline, longitudes) for group in sources.groups]
        sources.known_fates[key] = np.array(shares)
    return sources.known_fates[key]


def mass_balance(sources: Sources, shares: Floats, by_year: bool = False) -> pd.DataFrame:
    """A row for each region, season and species. `shares` are the `fates` of the groups."""
    keys = ["country", "region", "season"]
    if by_year:
        keys.append("year")
    groups = sources.groups
    species = sources.masses.columns
    described = pd.DataFrame({key: [getattr(group, key) for group in groups] for key in keys})
    number = described.groupby(keys, sort=False).ngroup().to_numpy()
    places = described.drop_duplicates()

    masses = np.array([group.masses for group in groups])
    shares = np.column_stack([np.ones(len(groups)), shares])
    sums = np.zeros((len(places), len(species), shares.shape[1]))
    np.add.at(sums, number, masses[:, :, None] * shares[:, None])
    fires = np.zeros(len(places))
    methods: list[dict[str, None]] = [{} for _ in range(len(places))]
    for place, group in zip(number, groups, strict=True):
        fires[place] = max(fires[place], round(group.pool.fires_used, 6))
        methods[place][group.pool.method] = None
    places = places.assign(fires_used=fires, method=["+".join(each) for each in methods])

    rows = places.loc[places.index.repeat(len(species))].reset_index(drop=True)
    rows["species"] = np.tile(species, len(places))
    amounts = ["input_kg", *PARTS, REMOVED]
    rows[amounts] = sums.reshape(len(rows), -1)
    if sources.scales is None:
        amounts.remove(REMOVED)
    return rows[
        ["region", "season", "species", *amounts, "fires_used", "method", *keys[3:], "country"]
    ]


def _shares(group: Group, timeline: Timeline, longitudes: Callable[[Indices], Floats]) -> Floats:
    """Each part is summed on its own, never found as a remainder, so their sum is a check."""
    period, pool = timeline.period, group.pool
    cells, shares = pool.shares(period.days * group.scale)
    parts = np.array([shares[cells != OUTSIDE].sum(), shares[cells == OUTSIDE].sum(), 0, 0])
    other_days = ~period.days
    for day in period.shared_days:
        other_days[day] = False
        cells, shares = pool.shares((np.arange(len(other_days)) == day) * group.scale)
        beyond = cells == OUTSIDE
        lon = np.where(beyond, pool.region.longitude, longitudes(cells))
        within = shares * timeline.part_of_day(period, day, lon)
        parts[:3] += within[~beyond].sum(), within[beyond].sum(), (shares - within).sum()
    parts[2] += pool.shares(other_days * group.scale)[1].sum()
    for sign in (1, -1):  # what is taken away, then what is added
        change = np.maximum(sign * (1 - group.scale), 0) * np.ones(len(other_days))
        parts[3] += sign * pool.shares(change)[1].sum()
    if not abs(parts.sum() - 1) < 1e-9:
        raise RuntimeError(
            f"The shares of {group.region} in {group.season} add up to {parts.sum()}, not 1. "
            "This is a fault in strawgrid; please report it."
        )
    return parts
