"""An inventory's masses, each tied to the pool that shares it out."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from strawgrid.countries.naming import region_id
from strawgrid.geometry.lattice import Indices
from strawgrid.geometry.sphere import Floats
from strawgrid.weights.mixed_pool import AnyPool

KEYS = ["region", "season", "crop", "country", "year"]


class YearPool:
    """One year's pool, among the days of several."""

    def __init__(self, pool: AnyPool, days: np.ndarray) -> None:
        self._pool, self._days = pool, days
        self.region, self.fires_used, self.method = pool.region, pool.fires_used, pool.method
        self.window = self._placed(pool.window)

    def shares(self, days: np.ndarray) -> tuple[Indices, Floats]:
        return self._pool.shares(days[self._days])

    def by_day(self) -> Floats:
        return self._placed(self._pool.by_day())

    def _placed(self, values: np.ndarray) -> np.ndarray:
        whole = np.zeros(len(self._days), dtype=values.dtype)
        whole[self._days] = values
        return whole


@dataclass(frozen=True, eq=False)
class Group:
    """Rows that burn in the same places at the same times. `masses` is their sum by species."""

    region: str
    season: str
    country: str
    year: int
    pool: AnyPool | YearPool
    scale: Floats
    masses: Floats

    @property
    def id(self) -> str:
        return region_id(self.country, self.region)


@dataclass(frozen=True, eq=False)
class Sources:
    """`masses` is indexed by `KEYS`, with a column of kg for each species.

    `pools` has an entry for each row. So has `scales`, of a factor for each day, unless nothing
    is scaled.
    """

    masses: pd.DataFrame
    pools: list[AnyPool | YearPool]
    scales: Floats | None
    # What the groups put in each cell on some days, and where their mass of a period goes. Neither
    # depends on the species, so the sources that are converted from these have the same.
    known_entries: dict[bytes, Any] = field(default_factory=dict, kw_only=True)
    origin: "Sources | None" = field(default=None, kw_only=True)
    known_fates: dict[tuple, Floats] = field(default_factory=dict, kw_only=True)

    @classmethod
    def joined(cls, parts: Sequence["Sources"], days: int) -> "Sources":
        """A species that one part lacks is zero there."""
        masses = pd.concat([part.masses for part in parts]).fillna(0.0)
        pools = [pool for part in parts for pool in part.pools]
        if all(part.scales is None for part in parts):
            return cls(masses, pools, None)
        return cls(masses, pools, np.concatenate([part.day_factors(days) for part in parts]))

    def day_factors(self, days: int) -> Floats:
        if self.scales is None:
            return np.ones((len(self.pools), days))
        return self.scales

    def rows(self, keep: np.ndarray) -> Self:
        pools = [pool for pool, kept in zip(self.pools, keep, strict=True) if kept]
        return type(self)(
            self.masses[keep], pools, None if self.scales is None else self.scales[keep]
        )

    def converted(self, convert: Callable[[pd.DataFrame], pd.DataFrame]) -> Self:
        return replace(self, masses=convert(self.masses), origin=self.origin or self)

    @cached_property
    def burning(self) -> list[int]:
        """The numbers of the groups that have any mass, of any species that they ever had."""
        if self.origin is not None:
            return self.origin.burning
        return [number for number, group in enumerate(self.groups) if group.masses.any()]

    @cached_property
    def groups(self) -> list[Group]:
        members: dict[tuple[int, bytes], list[int]] = {}
        for row, pool in enumerate(self.pools):
            pattern = b""
            if self.scales is not None:
                pattern = self.scales[row].tobytes()
            members.setdefault((id(pool), pattern), []).append(row)
        values = self.masses.to_numpy()
        keys = list(self.masses.index)
        groups = []
        for rows in members.values():
            region, season, _, country, year = keys[rows[0]]
            scale = np.ones(1)
            if self.scales is not None:
                scale = self.scales[rows[0]]
            masses = values[rows].sum(axis=0)
            groups.append(Group(region, season, country, year, self.pools[rows[0]], scale, masses))
        return groups
