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


def mass_balance(
    sources: Sources, timeline: Timeline, longitudes: Callable[[Indices], Floats]
) -> pd.DataFrame:
    """A row for each region, season and species."""
    groups, species = sources.groups, sources.masses.columns
    shares = np.array([[1, *_shares(group, timeline, longitudes)] for group in groups])
    masses = np.array([group.masses for group in groups])
    columns = ["input_kg", *PARTS, REMOVED]
    rows = pd.DataFrame((masses[:, :, None] * shares[:, None]).reshape(-1, 5), columns=columns)
    rows["species"] = np.tile(species, len(groups))
    described = pd.DataFrame(
        [(g.region, g.season, round(g.pool.fires_used, 6), g.pool.method) for g in groups],
        columns=["region", "season", "fires_used", "method"],
    )
    keys = ["region", "season"]
    rows[keys] = np.repeat(described[keys].to_numpy(), len(species), axis=0)
    kept = columns[:-1] if sources.scales is None else columns
    sums = rows.groupby([*keys, "species"], sort=False)[kept].sum().reset_index()
    methods = described.drop_duplicates([*keys, "method"]).assign(
        method=lambda d: d["method"] + "+"
    )
    used = described.groupby(keys)[["fires_used"]].max()
    used["method"] = methods.groupby(keys)["method"].sum().str.rstrip("+")
    return sums.join(used, on=keys)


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
