"""The pool of a region and season that the user's fires cover only in part."""

from dataclasses import replace

import numpy as np

from strawgrid.geometry.lattice import Indices
from strawgrid.geometry.sphere import Floats
from strawgrid.weights.pool import Pool
from strawgrid.weights.region_weights import RegionWeights


class MixedPool:
    """The stand-in says how much burns within the cover, and the fires say where and when.

    Where the mass is to follow the number of fires, they also say how much.
    """

    def __init__(self, region: RegionWeights, window: np.ndarray, method: str) -> None:
        assert region.covered_days is not None and region.covered_patches is not None
        self.region, self.window = region, window
        self._days, self._patches = region.covered_days & window, region.covered_patches
        self._rest = Pool(replace(region, fires=region.stand_in), window, method)
        self._own, self._factor, self._rest_factor = self._rest, 0.0, 1.0
        if inside := self._rest.shares(self._days, self._patches)[1].sum():
            self._own = Pool(region, self._days, method)
            share = inside
            usual = self._rest.fires_used * (1 - inside)
            if region.modis_per_fire is not None and usual > 0:
                seen = self._own.fires_used * region.modis_per_fire
                share = seen / (seen + usual)
                self._rest_factor = (1 - share) / (1 - inside)
            self._factor = share / self._own.shares(self._days, self._patches)[1].sum()
        self.fires_used = self._own.fires_used if inside else 0.0
        self.method = (
            method if method in (self._own.method, self._rest.method) else self._own.method
        )

    def shares(self, days: np.ndarray) -> tuple[Indices, Floats]:
        covered = days * self._days
        parts = [self._rest.shares(days * ~self._days * self._rest_factor)]
        parts.append(self._own.shares(covered * self._factor, self._patches))
        if not self._patches.all():
            parts.append(self._rest.shares(covered * self._rest_factor, ~self._patches))
        cells, shares = zip(*parts, strict=True)
        return np.concatenate(cells), np.concatenate(shares)

    def by_day(self) -> Floats:
        covered = self._rest_factor * self._rest.by_day(~self._patches)
        covered = covered + self._factor * self._own.by_day(self._patches)
        return np.where(self._days, covered, self._rest_factor * self._rest.by_day())


AnyPool = Pool | MixedPool


def pool_of(region: RegionWeights, window: np.ndarray, method: str) -> AnyPool:
    days, patches = region.covered_days, region.covered_patches
    is_whole = days is None or patches is None or (days[window].all() and patches.all())
    return (Pool if is_whole or method != "blend" else MixedPool)(region, window, method)
