"""The gridded mass of each region in each step."""

from functools import lru_cache

import numpy as np
import pandas as pd
from scipy import sparse

from strawgrid.emissions.emissions import Emissions
from strawgrid.geometry.sphere import Floats


def step_shares(emissions: Emissions) -> Floats:
    """Groups by steps: the share of each group's mass that lies on the grid then."""
    timeline, groups = emissions.timeline, emissions.sources.groups
    by_day = np.zeros((len(groups), len(timeline.dates)))
    for bundle in emissions.sources.bundles:
        by_day[bundle.numbers] = bundle.by_day(timeline.months)

    @lru_cache(maxsize=4)
    def by_longitude(day: int) -> tuple[sparse.csr_array, Floats]:
        share, cell, group = emissions.entries(np.arange(by_day.shape[1]) == day)
        place, lon = pd.factorize(emissions.longitudes(cell))
        return sparse.csr_array((share, (group, place)), (len(groups), len(lon))), lon

    shares = np.zeros((len(groups), len(timeline.steps)))
    for number, step in enumerate(timeline.steps):
        shares[:, number] = by_day[:, step.days].sum(axis=1)
        for day in step.shared_days:
            matrix, lon = by_longitude(day)
            shares[:, number] += matrix @ timeline.part_of_day(step, day, lon)
    return shares


def region_masses(emissions: Emissions) -> tuple[pd.Index, Floats]:
    """Each pair of a country and a region, and its kg by step and species."""
    region, names = pd.factorize(
        pd.Series([(group.country, group.region) for group in emissions.sources.groups])
    )
    kg = np.zeros((len(names), len(emissions.time_bounds), len(emissions.species)))
    for row, shares, masses in zip(
        region, step_shares(emissions), emissions.group_masses.T, strict=True
    ):
        kg[row] += np.outer(shares, masses)
    return names, kg


def series_table(emissions: Emissions) -> pd.DataFrame:
    """A step runs from `start` up to, but not including, `end`."""
    names, kg = region_masses(emissions)
    unit = "m" if emissions.timeline.in_utc else "D"
    texts = np.datetime_as_string(emissions.time_bounds, unit)  # type: ignore[call-overload]
    region, step, species = (axis.ravel() for axis in np.indices(kg.shape))
    return pd.DataFrame(
        {
            "region": pd.Index([name for _, name in names])[region],
            "start": pd.Index(texts[:, 0])[step],
            "end": pd.Index(texts[:, 1])[step],
            "species": pd.Index(emissions.species)[species],
            "mass_kg": kg.ravel(),
            "country": pd.Index([country for country, _ in names])[region],
        }
    )
