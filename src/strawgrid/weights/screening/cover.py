"""The dates and the area for which a fire file is evidence."""

import re
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from strawgrid.common.seasons import dates_of, same_day_in, year_numbers
from strawgrid.errors import InputError
from strawgrid.geometry.grid import checked_bounds
from strawgrid.geometry.lattice import Lattice
from strawgrid.geometry.locating import region_at
from strawgrid.readers.fires.count_table import CountTable

# Fewer fires than this do not show where their file's box ends.
_FEWEST_FOR_A_BOX = 20
_EARTH = (-180.0, -90.0, 180.0, 90.0)
# A longer pause between two busy weeks is a period that was not downloaded.
_LONGEST_PAUSE_DAYS = 30
# Time zones and cloud can take so many days off a whole year's ends.
_SPARE_DAYS = 3
# NASA cuts its files along other borders than ours, so strays lie up to so far inside a neighbour.
_BORDER_DEGREES = 0.15
_FEWEST_INLAND = 3
_LEAST_SHARE_INSIDE = 0.02
_DATE = r"\d{4}-\d\d-\d\d"


@dataclass(frozen=True, eq=False)
class Cover:
    """For each file: its box, and the distinct local dates of its fires. `stated` are the dates
    that the user says it covers."""

    boxes: np.ndarray
    dates: list[np.ndarray]
    by_month: bool
    stated: np.ndarray | None = None

    @classmethod
    def of(cls, fires: pd.DataFrame | CountTable, statement: str | None) -> Self | None:
        """None where the fires are said to be whole."""
        if statement is not None and statement.casefold() == "all":
            return None
        dates, box = _parsed(statement or "")
        files = _files(fires)
        boxes = [
            box or (_box(lon, lat) if len(lon) >= _FEWEST_FOR_A_BOX else _EARTH)
            for lon, lat, _ in files
        ]
        is_table = isinstance(fires, CountTable)
        return cls(np.reshape(boxes, (-1, 4)), [days for *_, days in files], is_table, dates)

    def holds(self, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
        """Whether each point lies in the box of any file."""
        inside = np.zeros(np.broadcast_shapes(lon.shape, lat.shape), dtype=bool)
        for west, south, east, north in np.unique(self.boxes, axis=0):
            inside |= ((lon - west) % 360 <= east - west) & (lat >= south) & (lat <= north)
        return inside

    def patches_in(self, patches: Lattice) -> np.ndarray:
        return self.holds(*patches.centres()).ravel()

    def days_in(self, year: int, shape: shapely.Geometry | None = None) -> np.ndarray:
        """Whether each day is covered, by the files that reach a region."""
        covered = self.stated
        if covered is None:
            boxes = shapely.box(*self.boxes.T)
            near = [
                shape is None or box.intersects(shape.envelope) or box.bounds[2] > 180
                for box in boxes
            ]
            seen = [dates for dates, is_near in zip(self.dates, near, strict=True) if is_near]
            if not seen:
                return np.zeros(len(dates_of(year)), dtype=bool)
            covered = _spanned(np.unique(np.concatenate(seen)), year, self.by_month)
        elif year not in year_numbers(covered):
            covered = same_day_in(year, covered).astype("datetime64[D]")
        days = np.isin(dates_of(year), covered)
        return days | (np.count_nonzero(~days) <= _SPARE_DAYS)


def refuse_foreign(fires: pd.DataFrame | CountTable, regions: gpd.GeoDataFrame) -> None:
    """A large file may hold small regions, so it must also miss most of their ground."""
    files = _files(fires)
    if not files:
        return
    lon, lat = (np.concatenate([f[n][:: len(f[n]) // 2_000 + 1] for f in files]) for n in (0, 1))
    margin = 1 + (fires.grid.transform.a if isinstance(fires, CountTable) else 0)
    reach = shapely.box(lon.min(), lat.min(), lon.max(), lat.max()).buffer(
        margin, join_style="mitre"
    )
    reach |= shapely.multipoints(np.c_[lon, lat][:1]).buffer(margin)
    boxes = shapely.envelope(shapely.get_parts(regions.geometry.to_numpy()))
    if shapely.area(shapely.intersection(boxes, reach)).sum() >= 0.5 * shapely.area(boxes).sum():
        return
    inside = np.mean(region_at(lon, lat, regions) >= 0)
    if inside >= 0.02 or (len(lon) < _FEWEST_FOR_A_BOX and shapely.intersects(boxes, reach).any()):
        return
    is_swapped = abs(lon).max() <= 90 and np.mean(region_at(lat, lon, regions) >= 0) > 0.5
    cure = (
        "Their longitude and latitude seem to be swapped."
        if is_swapped
        else "For another country give --country, or --regions with its own totals."
    )
    theirs, ours = (
        ",".join(f"{edge:.1f}" for edge in box)
        for box in ((lon.min(), lat.min(), lon.max(), lat.max()), regions.total_bounds)
    )
    raise InputError(
        f"{1 - inside:.0%} of the fires lie outside the regions: they span {theirs}, and the "
        f"regions {ours}. {cure}"
    )


def files_that_reach(
    fires: pd.DataFrame | CountTable, provinces: gpd.GeoDataFrame
) -> pd.DataFrame | CountTable | None:
    """The fires of the files that have some in a country, and not only along its border."""
    land = shapely.union_all(provinces.geometry.to_numpy())
    inland = shapely.buffer(shapely.simplify(land, _BORDER_DEGREES / 3), -_BORDER_DEGREES)
    shapely.prepare([land, inland])
    reaches = []
    for lon, lat, _ in _files(fires):
        inside = shapely.contains_xy(land, lon, lat)
        is_inland = shapely.contains_xy(inland, lon[inside], lat[inside]).sum() >= _FEWEST_INLAND
        reaches.append(bool(is_inland or inside.mean() >= _LEAST_SHARE_INSIDE))
    if all(reaches):
        return fires
    if isinstance(fires, CountTable) or not any(reaches):
        return None
    return fires[fires["file"].isin(pd.unique(fires["file"])[reaches])]


def spans_text(days: np.ndarray, year: int) -> str:
    """
    >>> spans_text(np.isin(np.arange(366), [0, 1, 40]), 2012)
    '2012-01-01 to 2012-01-02, 2012-02-10'
    """
    edges = np.flatnonzero(np.diff(days, prepend=False, append=False)).reshape(-1, 2)
    spans = (dict.fromkeys(dates_of(year)[[first, end - 1]].astype(str)) for first, end in edges)
    return ", ".join(" to ".join(span) for span in spans) or "no day"


def _files(fires: pd.DataFrame | CountTable) -> list[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """Longitudes, latitudes and distinct dates."""
    if isinstance(fires, CountTable):
        rows, grid = fires.rows, fires.grid
        row, column = np.divmod(rows["cell"].unique(), grid.shape[1])
        months = np.unique((rows["year"] - 1970) * 12 + rows["month"] - 1).astype("datetime64[M]")
        days = [np.arange(month, month + 1, dtype="datetime64[D]") for month in months]
        return [(grid.x[column], grid.y[row], np.concatenate(days))] if days else []
    lon, lat, dates, file = (fires[name].to_numpy() for name in ("lon", "lat", "date", "file"))
    starts = np.flatnonzero(np.diff(file, prepend=-1, append=-1))
    return [
        (lon[a:b], lat[a:b], pd.unique(dates[a:b]).astype("datetime64[D]"))
        for a, b in pairwise(starts)
    ]


def _box(lon: np.ndarray, lat: np.ndarray) -> tuple[float, ...]:
    """An empty margin no wider than the widest gap between the fires could be chance."""
    ends = []
    for values in (lon, lat):
        ordered = np.sort(values[:: len(values) // 100_000 + 1])
        margin = max(np.diff(ordered).max(), 0.05)
        ends.append((values.min() - margin, values.max() + margin))
    return ends[0][0], ends[1][0], ends[0][1], ends[1][1]


def _spanned(dates: np.ndarray, year: int, by_month: bool) -> np.ndarray:
    """From the first date to the last, with the longest pause added at each end."""
    own = dates[year_numbers(dates) == year]
    if len(own) < min(2, len(dates)):  # they stand in for this year's
        dates = np.unique(same_day_in(year, dates).astype("datetime64[D]"))
    return _without_pauses(dates, by_month)


def watched(fires: pd.DataFrame, lon: np.ndarray, lat: np.ndarray, dates: np.ndarray) -> np.ndarray:
    """Whether any of the files of some fires covers each place on its date."""
    covered = np.zeros(len(lon), dtype=bool)
    for own_lon, own_lat, own_dates in _files(fires):
        box = _box(own_lon, own_lat) if len(own_lon) >= _FEWEST_FOR_A_BOX else _EARTH
        days = _without_pauses(np.sort(own_dates), by_month=False)
        in_box = (lon >= box[0]) & (lon <= box[2]) & (lat >= box[1]) & (lat <= box[3])
        covered |= in_box & np.isin(
            dates.astype("datetime64[D]").view(np.int64), days.view(np.int64)
        )
    return covered


def _without_pauses(dates: np.ndarray, by_month: bool) -> np.ndarray:
    days = dates.astype(np.int64)
    pauses = np.diff(days) - 1
    before = np.arange(len(days)) + 1 - days.searchsorted(days - 6)
    after = days.searchsorted(days + 6, "right") - np.arange(len(days))
    is_busy = (np.minimum(before[:-1], after[1:]) >= 5) & (not by_month)
    is_hole = (pauses > 366) | (is_busy & (pauses > _LONGEST_PAUSE_DAYS))
    margin = pauses[~is_hole].max(initial=0)
    parts = np.split(days, np.flatnonzero(is_hole) + 1)
    spans = [np.arange(part[0] - margin, part[-1] + margin + 1) for part in parts]
    return np.concatenate(spans).astype("datetime64[D]")


def _parsed(statement: str) -> tuple[np.ndarray | None, tuple[float, ...] | None]:
    rest = re.sub(rf"{_DATE}|\.\.|\bto\b", " ", statement)
    try:
        ends = np.array(re.findall(_DATE, statement), dtype="datetime64[D]").reshape(-1, 2)
        edges = [float(word) for word in re.split(r"[\s,/:]+", rest) if word]
        box = checked_bounds(edges) if edges else None
        if (ends[:, 0] > ends[:, 1]).any():
            raise ValueError
    except ValueError:
        raise InputError(
            f"--fire-cover cannot be {statement!r}. Give all; or the first and last date, a "
            f"box, or "
            "both, as 2012-06-01,2012-06-30,110,30,122,38."
        ) from None
    days = [np.arange(first, last + 1) for first, last in ends]
    return np.concatenate(days) if days else None, box
