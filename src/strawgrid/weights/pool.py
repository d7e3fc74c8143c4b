"""Sharing out one region's mass of one season, in space and time."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from strawgrid.common.seasons import month_of_day
from strawgrid.geometry.lattice import Indices
from strawgrid.geometry.sphere import Floats
from strawgrid.geometry.surface import OUTSIDE, Surface
from strawgrid.weights.blend import (
    BLEND,
    NEARBY_FIRES,
    PLAIN,
    SAME_DAY,
    Blend,
    DayMix,
    history_fires,
)
from strawgrid.weights.region_fires import RegionFires
from strawgrid.weights.region_weights import RegionWeights
from strawgrid.weights.spread import Kernel, over_days

METHODS = ("blend", "counts", "frp", "cropland", "area")


@dataclass(frozen=True, eq=False)
class _Timing:
    """When some fires burn: the spans of `RegionFires`, and how each day's weight spreads."""

    spans: Any
    window: np.ndarray
    mix: DayMix

    @property
    def spreading(self) -> Floats:
        """Days by days. It is large and all countries share it, so no pool keeps one."""
        return over_days(self.window, self.mix)

    def share_in(self, days: np.ndarray) -> Floats:
        used = np.flatnonzero(days)
        run = slice(used[0], used[-1] + 1)
        if len(used) == len(days) and days.min() == days.max():
            return np.full(self.spans.shape[0], float(days[0]))  # none of the weight leaves
        return self.spans @ (days[run].astype(float) @ self.spreading.T[run])

    def by_day(self, by_span: np.ndarray) -> Floats:
        return by_span @ self.spans @ self.spreading


@dataclass(frozen=True, eq=False)
class _Plume:
    """Fires seen through a kernel. It gives a value on every patch."""

    kernel: Kernel
    sources: list[tuple[Any, _Timing]]

    def on_patches(self, days: np.ndarray) -> Floats:
        by_node = sum(matrix @ timing.share_in(days) for matrix, timing in self.sources)
        return self.kernel.spread(np.asarray(by_node))

    def by_day(self, by_patch: Floats) -> Floats:
        by_node = self.kernel.gathered(by_patch)
        return np.sum([timing.by_day(by_node @ matrix) for matrix, timing in self.sources], axis=0)


class Pool:
    """Shares that add up to one over a whole region and a whole `window` of days.

    Every method is a mix of three parts: weight that stays where a fire was seen, weight spread
    round the fire, and weight that has a place but no date, which follows a calendar. All are
    held as factors, and never as days by cells.
    """

    def __init__(
        self, region: RegionWeights, window: np.ndarray, method: str, blend: Blend = BLEND
    ) -> None:
        self.region, self.window = region, window
        surface, history = region.surface, region.history
        in_window = region.fires.share_in(window)
        self._fires = fires = region.fires.where(in_window > 0)
        self._span, self._spans = fires.spans(len(window))
        in_window = in_window[in_window > 0]
        self.fires_used = float(fires.count @ in_window)
        history = history.where(
            (history.share_in(window) > 0) & (surface.patch_area[history.patch] > 0)
        )
        self.method = method = _usable(method, region, self.fires_used, fires.frp.sum(), history)
        self._blend = blend = blend if method == "blend" else PLAIN

        by_fires = method in ("blend", "counts", "frp")
        weight = fires.frp if method == "frp" else fires.count * by_fires
        extra = blend.extra_fires if by_fires else 1.0
        earlier = history.count * (method == "blend")
        if earlier.any():
            earlier = earlier * history_fires(self.fires_used, earlier.sum()) / earlier.sum()
        total = weight @ in_window + extra + earlier.sum()

        self._kept, self._plumes = weight / total, []
        for sigma, share in blend.spread.items() if len(weight) else []:
            kernel = Kernel(surface.patches, fires.patch, sigma)
            reach = kernel.in_reach(surface.patch_area)
            moved = share * weight / total * (reach > 0)
            matrix = kernel.sources(
                moved / np.where(reach > 0, reach, 1), self._span, self._spans.shape[0]
            )
            self._plumes.append(_Plume(kernel, [(matrix, self._timing(blend.days.get(sigma)))]))
            self._kept = self._kept - moved
        self._stays = self._timing(blend.days.get(0))

        self._undated = _on_patches(surface, history.patch, earlier / total)  # per m²
        self._undated += extra / total / surface.total_area
        self._make_calendar(history, earlier)

    def shares(self, days: np.ndarray, within: np.ndarray | None = None) -> tuple[Indices, Floats]:
        """Cells, which may repeat or be `OUTSIDE`, and their shares. `days` weighs each day,
        and `within` marks the patches that count."""
        surface, fires, days = self.region.surface, self._fires, days * self.window
        if not days.any():
            return np.zeros(0, dtype=np.int64), np.zeros(0)
        density = self._undated * self._calendar(days)
        for plume in self._plumes:
            density += plume.on_patches(days)
        kept = self._kept * self._stays.share_in(days)[self._span]
        if within is not None:
            density, kept = density * within, kept * within[fires.patch]
        if fires.cell is None:
            density += _on_patches(surface, fires.patch, kept)
            return surface.cells, surface.areas @ density
        cells = np.concatenate([surface.cells, fires.cell[kept > 0]])
        return cells, np.concatenate([surface.areas @ density, kept[kept > 0]])

    def by_day(self, within: np.ndarray | None = None) -> Floats:
        """Each day's share that lies on the grid."""
        return self._all_by_day if within is None else self._by_day(within)

    @cached_property
    def _all_by_day(self) -> Floats:
        return self._by_day(None)

    def _by_day(self, within: np.ndarray | None) -> Floats:
        surface, fires, blend = self.region.surface, self._fires, self._blend
        area = (surface.cells != OUTSIDE) @ surface.areas
        area = area if within is None else area * within
        undated = self._undated * area
        if fires.cell is None:
            inside = area[fires.patch] / surface.patch_area[fires.patch]
        else:
            inside = (fires.cell != OUTSIDE) & (within is None or within[fires.patch])
        dated = self._stays.by_day(
            np.bincount(self._span, self._kept * inside, self._spans.shape[0])
        )
        dated = dated + sum(plume.by_day(area) for plume in self._plumes)
        by_calendar = self._even * blend.even * undated.sum()
        undated *= self._per_fire
        by_calendar += self._regional * self._region_fires * undated.sum()
        if self._local is not None:
            by_calendar += self._local.by_day(undated)
        return dated + by_calendar

    def _timing(self, mix: DayMix | None) -> _Timing:
        # Counts that are even over their months are smooth already.
        has_days = self._fires.cell is not None or self._fires.calendars is not None
        return _Timing(self._spans, self.window, mix if mix and has_days else SAME_DAY)

    def _make_calendar(self, history: RegionFires, earlier: Floats) -> None:
        """A place follows the fires near it, with the whole region's calendar as a few more."""
        fires, blend, window = self._fires, self._blend, self.window
        span, spans = history.spans(len(window))
        parts = [
            (fires.count, self._span, self._timing(blend.calendar_days)),
            (
                earlier,
                span,
                _Timing(spans, window, blend.history_days),
            ),
        ]
        self._even = window / window.sum()
        regional = np.sum(
            [
                timing.by_day(np.bincount(at, count, timing.spans.shape[0]))
                for count, at, timing in parts
            ],
            axis=0,
        )
        self._region_fires = blend.region_fires
        if self.region.nearby_months is not None:
            months = month_of_day(len(window))
            by_day = (self.region.nearby_months / np.bincount(months))[months]
            regional = regional + NEARBY_FIRES * by_day * window
            self._region_fires += NEARBY_FIRES
        self._regional = regional / np.sum(regional) if np.any(regional) else self._even
        self._local, near = None, np.zeros(())
        if self.method == "blend":
            patches, patch = self.region.surface.patches, np.append(fires.patch, history.patch)
            kernel, own = Kernel(patches, patch, blend.calendar_degrees), len(fires.patch)
            sources = [
                (kernel.sources(count, at, timing.spans.shape[0], first), timing)
                for (count, at, timing), first in zip(parts, (0, own), strict=True)
            ]
            self._local = _Plume(kernel, sources)
            near = self._local.on_patches(window)
        self._per_fire = (1 - blend.even) / (near + self._region_fires)

    def _calendar(self, days: np.ndarray) -> Floats:
        """The share of each patch's undated weight that falls in some days."""
        fires = self._region_fires * (self._regional @ days)
        if self._local is not None:
            fires = self._local.on_patches(days) + fires
        return fires * self._per_fire + self._blend.even * (self._even @ days)


def _usable(
    method: str, region: RegionWeights, fires: float, frp: float, history: RegionFires
) -> str:
    """The method, or what it falls back on."""
    if method == "frp" and not frp > 0:
        method = "counts"
    if method not in ("area", "proxy") and not (
        fires or (method == "blend" and history.count.any())
    ):
        method = "cropland"
    return "area" if method in ("cropland", "proxy") and region.cropland is None else method


def _on_patches(surface: Surface, patch: Indices, weight: Floats) -> Floats:
    """Weight per m², lying evenly on the surface of each one's patch."""
    return np.bincount(patch, weight / surface.patch_area[patch], surface.patches.size).astype(
        float, copy=False
    )
