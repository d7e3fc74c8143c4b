"""Sharing out one region's mass of one season, in space and time."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from strawgrid.geometry.cropland import Cropland
from strawgrid.geometry.lattice import Indices
from strawgrid.geometry.sphere import Floats
from strawgrid.geometry.surface import Surface
from strawgrid.weights.region_fires import RegionFires
from strawgrid.weights.spread import Spreader

METHODS = ("blend", "counts", "frp", "cropland", "area")

CALENDAR_SIGMA_DAYS = 3.0


@dataclass(frozen=True)
class Blend:
    """`spread` is the share of a fire's weight for each Gaussian's σ in degrees; the rest stays.
    The cropland at large counts as `extra_fires`."""

    spread: Mapping[float, float]
    extra_fires: float


# This and `_history_fires` were chosen on the fires of China in 2016, 2019 and 2021.
BLEND = Blend({0.1: 1 / 3, 0.8: 1 / 3}, 30)


@dataclass(frozen=True)
class RegionWeights:
    """All that is known of where and when one region burns.

    `surface` is its `cropland`, or with none all its land. `history` is the fires of other years.
    `longitude` sets the local time of what lies beyond the grid.
    """

    surface: Surface
    cropland: Cropland | None
    fires: RegionFires
    history: RegionFires
    longitude: float


class Pool:
    """Shares that add up to one over a whole region and a whole season.

    Every method is a mix of three parts: weight that stays where a fire was seen, weight spread
    round the fire, and a background on the whole surface.
    """

    def __init__(
        self, region: RegionWeights, season: np.ndarray, method: str, blend: Blend = BLEND
    ) -> None:
        self.region, self._season = region, season
        surface, history = region.surface, region.history
        in_season = region.fires.share_in(season)
        self._fires = fires = region.fires.where(in_season > 0)
        in_season = in_season[in_season > 0]
        self.fires_used = float(fires.count @ in_season)
        earlier = history.count * history.share_in(season) * (surface.patch_area[history.patch] > 0)

        if method == "frp" and not fires.frp @ in_season > 0:
            method = "counts"
        if method not in ("area", "proxy") and not (self.fires_used or earlier.any()):
            method = "cropland"
        if method in ("cropland", "proxy") and region.cropland is None:
            method = "area"
        self.method = method

        by_fires = method in ("blend", "counts", "frp")
        weight = fires.frp if method == "frp" else fires.count * by_fires
        background = blend.extra_fires if method == "blend" else float(not by_fires)
        # Per m² of the surface, adding up to 1.
        self._background_density: Floats | float = 1 / surface.total_area
        if method == "blend" and earlier.any():
            more = _history_fires(self.fires_used, earlier.sum())
            density = _on_patches(surface, history.patch, earlier * more / earlier.sum())
            density += background / surface.total_area
            background += more
            self._background_density = density / background
        total = weight @ in_season + background
        self._background = background / total * _calendar(fires, season)
        self._weight = weight / total
        self._kept = np.ones(len(weight))
        self._spreaders = []
        for sigma, share in blend.spread.items() if method == "blend" else []:
            spreader = Spreader(surface, fires.patch, sigma)
            self._spreaders.append((spreader, share))
            self._kept -= share * (spreader.area_in_reach > 0)

    def by_day(self) -> Floats:
        """Each day's share, over the whole region."""
        return self._fires.by_day(self._weight, len(self._season)) * self._season + self._background

    def shares(self, days: np.ndarray) -> tuple[Indices, Floats]:
        """Cells, which may repeat or be `OUTSIDE`, and their shares. `days` weighs each day."""
        surface, fires = self.region.surface, self._fires
        days = days * self._season
        if not days.any():
            return np.zeros(0, dtype=np.int64), np.zeros(0)
        weight = self._weight * fires.share_in(days)
        kept = self._kept * weight

        density = np.zeros(surface.patches.size)
        density += self._background @ days * self._background_density
        for spreader, share in self._spreaders if weight.any() else []:
            density += spreader.density(share * weight * (spreader.area_in_reach > 0))
        if fires.cell is None:
            density += _on_patches(surface, fires.patch, kept)
            return surface.cells, surface.areas @ density
        cells = np.concatenate([surface.cells, fires.cell[kept > 0]])
        return cells, np.concatenate([surface.areas @ density, kept[kept > 0]])


def _history_fires(this_year: float, other_years: float) -> float:
    """How many of this year's fires those of other years count as."""
    return 1.3 * (this_year + 1) ** 0.2 * other_years**0.5


def _on_patches(surface: Surface, patch: Indices, weight: Floats) -> Floats:
    """Weight per m², lying evenly on the surface of each one's patch."""
    patch, weight = patch[weight > 0], weight[weight > 0]
    return np.bincount(patch, weight / surface.patch_area[patch], surface.patches.size).astype(
        float, copy=False
    )


def _calendar(fires: RegionFires, season: np.ndarray) -> Floats:
    """Each day's share of the season: the fires' own calendar, smoothed, or even with none."""
    daily = fires.by_day(fires.count, len(season)) * season
    if not daily.any():
        return season / season.sum()
    if fires.cell is not None:  # monthly counts are smooth already, and stay in their months
        gap = np.flatnonzero(daily)[:, None] - np.arange(len(season))
        kernel = np.exp(-0.5 * (gap / CALENDAR_SIGMA_DAYS) ** 2)
        kernel *= season & (abs(gap) <= 4 * CALENDAR_SIGMA_DAYS)
        daily = daily[daily > 0] @ (kernel / kernel.sum(axis=1, keepdims=True))
    return daily / daily.sum()
