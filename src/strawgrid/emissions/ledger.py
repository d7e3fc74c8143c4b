"""The account of every kilogram."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from strawgrid.emissions.sources import Bundle, Sources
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
        shares = np.zeros((len(sources.groups), len(PARTS) + 1))
        for bundle in sources.bundles:
            shares[bundle.numbers] = _fates_of(bundle, timeline, longitudes)
        _require_whole(sources, shares)
        sources.known_fates[key] = shares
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


def _fates_of(
    bundle: Bundle, timeline: Timeline, longitudes: Callable[[Indices], Floats]
) -> Floats:
    """Each part is summed on its own, and never found as a remainder, so their sum is a check."""
    period = timeline.period
    months = timeline.months
    cells, shares = bundle.shares(period.days * bundle.scale, months)
    gridded = shares @ (cells != OUTSIDE)
    outside_grid = shares @ (cells == OUTSIDE)
    other_days = ~period.days
    other_days[list(period.shared_days)] = False
    outside_period = bundle.shares(other_days * bundle.scale, months)[1].sum(axis=1)
    for day in period.shared_days:
        cells, shares = bundle.shares((np.arange(len(months)) == day) * bundle.scale, months)
        beyond = cells == OUTSIDE
        lon = np.where(beyond, bundle.pool.region.longitude, longitudes(cells))
        within = timeline.part_of_day(period, day, lon)
        gridded += shares @ (within * ~beyond)
        outside_grid += shares @ (within * beyond)
        outside_period += shares @ (1 - within)
    removed = np.zeros(len(bundle.numbers))
    if (bundle.scale != 1).any():
        for sign in (1, -1):  # what is taken away, and then what is added
            change = np.maximum(sign * (1 - bundle.scale), 0)
            removed += sign * bundle.shares(change, months)[1].sum(axis=1)
    return np.column_stack([gridded, outside_grid, outside_period, removed])


def _require_whole(sources: Sources, shares: Floats) -> None:
    sums = shares.sum(axis=1)
    for number in np.flatnonzero(~(abs(sums - 1) < 1e-9)):
        group = sources.groups[number]
        raise RuntimeError(
            f"The shares of {group.region} in {group.season} add up to {sums[number]}, not 1. "
            "This is a fault in strawgrid; please report it."
        )
