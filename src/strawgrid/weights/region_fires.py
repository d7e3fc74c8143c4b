"""One region's fires, in the one form that detections and count tables share."""

from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from strawgrid.common.matrices import matrix_of
from strawgrid.geometry.grid import Grid
from strawgrid.geometry.lattice import Indices, Lattice
from strawgrid.geometry.sphere import Floats


@dataclass(frozen=True)
class RegionFires:
    """Arrays with one entry per fire.

    A detection is one fire, at a point and on one day. A row of a count table becomes a
    fractional fire on each patch of its cell, lasting its whole month.

    Attributes
    ----------
    cell
        The grid cell of each point; None for counts, which lie evenly on their patch's cropland.
    first_day, end_day
        Days of the year from 0; the end is not included.
    lon, lat
        The point, or the centre of the count's cell.
    calendar, calendars
        Which row of weights for the days of the year shapes each count's month, if any does.
    """

    count: Floats
    frp: Floats
    patch: Indices
    cell: Indices | None
    first_day: Indices
    end_day: Indices
    lon: Floats
    lat: Floats
    calendar: Indices | None = None
    calendars: Floats | None = None

    @classmethod
    def none(cls) -> Self:
        no_indices = np.zeros(0, dtype=np.int64)
        empty = np.zeros(0)
        return cls(empty, empty, no_indices, None, no_indices, no_indices, empty, empty)

    @classmethod
    def from_detections(cls, fires: pd.DataFrame, patches: Lattice, grid: Grid) -> Self:
        lon, lat = fires["lon"].to_numpy(), fires["lat"].to_numpy()
        dates = fires["date"].to_numpy().astype("datetime64[D]")
        day = (dates - dates.astype("datetime64[Y]")).astype(np.int16)
        patch, cell = patches.box_at(lon, lat), grid.cell_at(lon, lat)
        return cls(
            fires["count"].to_numpy(dtype=float),
            (fires["frp"] * fires["count"]).to_numpy(dtype=float),
            patch,
            cell,
            day,
            day + 1,
            lon,
            lat,
        )

    def where(self, keep: np.ndarray) -> Self:
        if keep.all():
            return self
        arrays = {f.name: getattr(self, f.name) for f in fields(self) if f.name != "calendars"}
        return replace(self, **{k: v[keep] for k, v in arrays.items() if v is not None})

    def joined(self, other: Self) -> Self:
        """Both, lying on their patches and even over their days."""
        names = ("count", "frp", "patch", "first_day", "end_day", "lon", "lat")
        arrays = {name: np.append(getattr(self, name), getattr(other, name)) for name in names}
        return type(self)(cell=None, **arrays) if len(self.count) else other

    def scaled(self, share: Floats) -> Self:
        return replace(self, count=self.count * share, frp=self.frp * share)

    def spans(self, days: int) -> tuple[Indices, Any]:
        """Each fire's span, and a matrix of spans by days. Fires on the same days share a span."""
        key = self.first_day.astype(np.int64) * 32 + (self.end_day - self.first_day)
        if self.calendar is not None:
            key += self.calendar.astype(np.int64) * 32 * days
        span, keys = pd.factorize(key)
        first, length = np.divmod(keys % (32 * days), 32)
        row, offset = np.nonzero(np.arange(31) < length[:, None])
        day = first[row] + offset
        weight = np.full(len(row), 1e-12)  # a span is even if its calendar is empty
        if self.calendars is not None:
            weight += self.calendars[keys[row] // (32 * days), day]
        weight /= np.bincount(row, weight)[row]
        return span, matrix_of(weight, row, day, (len(keys), days))

    def share_in(self, days: np.ndarray) -> Floats:
        """The part of each fire that falls on the days marked true."""
        if days.all() and days.dtype == bool:
            return np.ones(len(self.count))
        span, by_day = self.spans(len(days))
        return (by_day @ days)[span]
