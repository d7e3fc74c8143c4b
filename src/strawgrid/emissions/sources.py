"""An inventory's masses, each tied to the pool that shares it out."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from strawgrid.common.seasons import month_of_day
from strawgrid.countries.naming import region_id
from strawgrid.geometry.lattice import Indices
from strawgrid.geometry.sphere import Floats
from strawgrid.weights.mixed_pool import AnyPool

KEYS = ["region", "season", "crop", "country", "year"]


# The shares of each month are kept for a pool that has no more cells than this.
_MOST_KEPT_CELLS = 20_000


class MonthlyPool:
    """A pool whose crops have months of their own.

    The fitting of those months, the steps and the mass balance all ask for whole months, so the
    shares of each are kept. The pool itself is large. It stays behind when this is sent from one
    process to another, and is made again only if a part of a month is asked for.
    """

    def __init__(self, make: Callable[[], AnyPool]) -> None:
        self._make = make
        pool = self._pool
        self.region = pool.region
        self.fires_used = pool.fires_used
        self.method = pool.method
        self.window = pool.window
        self._by_day = pool.by_day()
        months = month_of_day(len(pool.window))
        parts = [pool.shares((months == month).astype(float)) for month in range(12)]
        self.by_month = np.array([shares.sum() for _, shares in parts])
        is_small = max(len(cells) for cells, _ in parts) <= _MOST_KEPT_CELLS
        self._months = parts if is_small else []

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_pool"}

    @cached_property
    def _pool(self) -> AnyPool:
        return self._make()

    def by_day(self) -> Floats:
        return self._by_day

    def shares(self, days: np.ndarray) -> tuple[Indices, Floats]:
        if not days.any():
            return np.zeros(0, dtype=np.int64), np.zeros(0)
        months = month_of_day(len(days))
        factors = days[months.searchsorted(np.arange(12))]
        if not (self._months and (factors[months] == days).all()):
            return self._pool.shares(days)
        parts = [
            (self._months[n][0], self._months[n][1] * factors[n]) for n in factors.nonzero()[0]
        ]
        if all(cells is parts[0][0] for cells, _ in parts):
            return parts[0][0], np.sum([shares for _, shares in parts], axis=0)
        cells, shares = map(np.concatenate, zip(*parts, strict=True))
        return cells, shares


class YearPool:
    """One year's pool, among the days of several."""

    def __init__(self, pool: "AnyPool | MonthlyPool", days: np.ndarray) -> None:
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


SourcePool = AnyPool | MonthlyPool | YearPool


@dataclass(frozen=True, eq=False)
class Group:
    """Rows that burn in the same places at the same times. `masses` is their sum by species.

    `by_month` are the factors that give a crop its own months within the pool, if it has any.
    """

    region: str
    season: str
    country: str
    year: int
    pool: SourcePool
    scale: Floats
    masses: Floats
    by_month: Floats | None

    @property
    def id(self) -> str:
        return region_id(self.country, self.region)


@dataclass(frozen=True, eq=False)
class Sources:
    """`masses` is indexed by `KEYS`, with a column of kg for each species.

    `pools` has an entry for each row. So has `scales`, of a factor for each day, unless nothing
    is scaled. And so has `crop_months`, of twelve factors or None.
    """

    masses: pd.DataFrame
    pools: list[SourcePool]
    scales: Floats | None
    crop_months: list[Floats | None] | None = field(default=None, kw_only=True)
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
        months = [each for part in parts for each in part.crop_months or [None] * len(part.pools)]
        scales = None
        if any(part.scales is not None for part in parts):
            scales = np.concatenate([part.day_factors(days) for part in parts])
        return cls(masses, pools, scales, crop_months=months)

    def scaled(self, factors: Floats) -> "Sources":
        scales = factors * self.day_factors(factors.shape[1])
        return Sources(self.masses, self.pools, scales, crop_months=self.crop_months)

    def day_factors(self, days: int) -> Floats:
        if self.scales is None:
            return np.ones((len(self.pools), days))
        return self.scales

    def rows(self, keep: np.ndarray) -> "Sources":
        numbers = np.flatnonzero(keep)
        scales = None
        if self.scales is not None:
            scales = self.scales[numbers]
        months = self.crop_months and [self.crop_months[number] for number in numbers]
        pools = [self.pools[number] for number in numbers]
        return Sources(self.masses.iloc[numbers], pools, scales, crop_months=months)

    def converted(self, convert: Callable[[pd.DataFrame], pd.DataFrame]) -> Self:
        return replace(self, masses=convert(self.masses), origin=self.origin or self)

    @cached_property
    def bundles(self) -> list["Bundle"]:
        """The groups that have one pool and one scale, and so share the work of placing them."""
        if self.origin is not None:
            return self.origin.bundles
        numbers: dict[tuple[int, bytes], list[int]] = {}
        for number, group in enumerate(self.groups):
            numbers.setdefault((id(group.pool), group.scale.tobytes()), []).append(number)
        return [Bundle([self.groups[n] for n in own], np.array(own)) for own in numbers.values()]

    @cached_property
    def groups(self) -> list[Group]:
        members: dict[tuple[int, bytes, int], list[int]] = {}
        months = self.crop_months or [None] * len(self.pools)
        for row, pool in enumerate(self.pools):
            pattern = b""
            if self.scales is not None:
                pattern = self.scales[row].tobytes()
            members.setdefault((id(pool), pattern, id(months[row])), []).append(row)
        values = self.masses.to_numpy()
        keys = list(self.masses.index)
        groups = []
        for rows in members.values():
            region, season, _, country, year = keys[rows[0]]
            scale = np.ones(1)
            if self.scales is not None:
                scale = self.scales[rows[0]]
            masses = values[rows].sum(axis=0)
            groups.append(
                Group(
                    region,
                    season,
                    country,
                    year,
                    self.pools[rows[0]],
                    scale,
                    masses,
                    months[rows[0]],
                )
            )
        return groups


class Bundle:
    """Groups that differ only in their masses and in the months of their crops."""

    def __init__(self, groups: list[Group], numbers: Indices) -> None:
        self.numbers = numbers
        self.pool = groups[0].pool
        self.scale = groups[0].scale
        self.has_mass = any(group.masses.any() for group in groups)
        self._factors = None
        if any(group.by_month is not None for group in groups):
            self._factors = np.array(
                [np.ones(12) if g.by_month is None else g.by_month for g in groups]
            )

    def shares(self, days: np.ndarray, months: Indices) -> tuple[Indices, Floats]:
        """Cells, and a row of their shares for each group. `days` weighs each day."""
        if self._factors is None or not days.any():
            cells, shares = self.pool.shares(days)
            return cells, np.broadcast_to(shares, (len(self.numbers), len(shares)))
        used = []
        parts = []
        for month in np.flatnonzero(np.bincount(months, days != 0, 12)):
            cells, shares = self.pool.shares(days * (months == month))
            if len(cells):
                used.append(month)
                parts.append((cells, shares))
        if not parts:
            return cells, np.zeros((len(self.numbers), 0))
        factors = self._factors[:, used]
        if all(cells is parts[0][0] for cells, _ in parts):
            return parts[0][0], factors @ np.array([shares for _, shares in parts])
        columns = [
            np.outer(each, shares) for each, (_, shares) in zip(factors.T, parts, strict=True)
        ]
        return np.concatenate([cells for cells, _ in parts]), np.hstack(columns)

    def by_day(self, months: Indices) -> Floats:
        """Groups by days: the share of each group's mass that lies on the grid then."""
        shares = self.pool.by_day() * self.scale
        if self._factors is None:
            return np.broadcast_to(shares, (len(self.numbers), len(shares)))
        return shares * self._factors[:, months]
