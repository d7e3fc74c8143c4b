"""An inventory's masses, each tied to the pool that shares it out."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from strawgrid.geometry.lattice import Indices
from strawgrid.geometry.sphere import Floats
from strawgrid.weights.mixed_pool import AnyPool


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
    pool: AnyPool | YearPool
    scale: Floats
    masses: Floats


@dataclass(frozen=True, eq=False)
class Sources:
    """`masses` is indexed by region, season and crop, with a column of kg for each species.

    `pools` has an entry for each row. So has `scales`, of a factor for each day, unless nothing
    is scaled.
    """

    masses: pd.DataFrame
    pools: list[AnyPool | YearPool]
    scales: Floats | None
    # What the groups put in each cell on some days. It does not depend on the species.
    known_entries: dict[bytes, Any] = field(default_factory=dict, kw_only=True)

    def rows(self, keep: np.ndarray) -> Self:
        pools = [pool for pool, kept in zip(self.pools, keep, strict=True) if kept]
        return type(self)(
            self.masses[keep], pools, None if self.scales is None else self.scales[keep]
        )

    def converted(self, convert: Callable[[pd.DataFrame], pd.DataFrame]) -> Self:
        return replace(self, masses=convert(self.masses))

    @cached_property
    def groups(self) -> list[Group]:
        members: dict[tuple[int, bytes], list[int]] = {}
        for row, pool in enumerate(self.pools):
            scale = b"" if self.scales is None else self.scales[row].tobytes()
            members.setdefault((id(pool), scale), []).append(row)
        values, keys = self.masses.to_numpy(), list(self.masses.index)
        return [
            Group(
                keys[rows[0]][0],
                keys[rows[0]][1],
                self.pools[rows[0]],
                np.ones(1) if self.scales is None else self.scales[rows[0]],
                values[rows].sum(axis=0),
            )
            for rows in members.values()
        ]
