"""Sharing out one region's mass of one season, in space and time."""

from dataclasses import dataclass

import numpy as np

from strawgrid.allocation.lattice import Indices
from strawgrid.allocation.region_fires import RegionFires
from strawgrid.allocation.spread import Spreader
from strawgrid.allocation.surface import Surface
from strawgrid.inputs.land_cover import Cropland
from strawgrid.sphere import Floats

METHODS = ("blend", "counts", "frp", "cropland", "area")

BLEND_KEPT = 0.4
BLEND_EXTRA_FIRES = 20.0
CALENDAR_SIGMA_DAYS = 3.0


@dataclass(frozen=True)
class RegionWeights:
    """All that is known of where and when one region burns.

    `surface` is its `cropland`, or with none all its land. `longitude` sets the
    local time of what lies beyond the grid.
    """

    surface: Surface
    cropland: Cropland | None
    fires: RegionFires
    spreader: Spreader | None
    longitude: float


class Pool:
    """Shares that add up to one over a whole region and a whole season.

    Every method is a mix of three parts: weight that stays where a fire was seen, weight spread
    round the fire, and a background on the whole surface.
    """

    def __init__(self, region: RegionWeights, season: np.ndarray, method: str) -> None:
        self.region, self._season = region, season
        fires = region.fires
        in_season = fires.share_in(season)
        self.fires_used = float(fires.count @ in_season)

        if method == "frp" and not fires.frp @ in_season > 0:
            method = "counts"
        if method not in ("area", "proxy") and not self.fires_used:
            method = "cropland"
        if method in ("cropland", "proxy") and region.cropland is None:
            method = "area"
        self.method = method

        by_fires = method in ("blend", "counts", "frp")
        weight = fires.frp if method == "frp" else fires.count * by_fires
        background = BLEND_EXTRA_FIRES if method == "blend" else float(not by_fires)
        total = weight @ in_season + background
        self._spread = np.zeros(len(weight))
        if method == "blend" and region.spreader is not None:
            in_reach = region.spreader.area_in_reach[fires.patch] > 0
            self._spread = (1 - BLEND_KEPT) * in_reach * weight / total
        self._kept = weight / total - self._spread
        self._background = background / total * _calendar(fires, season)

    def by_day(self) -> Floats:
        """Each day's share, over the whole region."""
        daily = self.region.fires.by_day(self._kept + self._spread, len(self._season))
        return daily * self._season + self._background

    def shares(self, days: np.ndarray) -> tuple[Indices, Floats]:
        """Cells, which may repeat or be `OUTSIDE`, and their shares. `days` weighs each day."""
        surface, fires, spreader = self.region.surface, self.region.fires, self.region.spreader
        days = days * self._season
        if not days.any():
            return np.zeros(0, dtype=np.int64), np.zeros(0)
        part = fires.share_in(days)
        kept, spread = self._kept * part, self._spread * part

        density = np.full(surface.patches.size, self._background @ days / surface.total_area)
        if spreader is not None and spread.any():
            density += spreader.density(fires.patch[spread > 0], spread[spread > 0])
        if fires.cell is None:
            on_patch = kept / surface.patch_area[fires.patch]
            density += np.bincount(fires.patch, on_patch, len(density))
            return surface.cells, surface.areas @ density
        cells = np.concatenate([surface.cells, fires.cell[kept > 0]])
        return cells, np.concatenate([surface.areas @ density, kept[kept > 0]])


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
