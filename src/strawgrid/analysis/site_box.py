"""The arithmetic of the daily box: a circle's emission, its concentration and its score."""

from dataclasses import dataclass
from typing import Self

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy import sparse

from strawgrid.geometry.grid import Grid
from strawgrid.geometry.locating import region_at
from strawgrid.geometry.sphere import Floats, distances

# The wind in the mixed layer, over that at 10 m; and the least wind at 10 m, in m/s.
WIND_FACTOR, CALM = 1.7, 0.5
_SECONDS_A_DAY, _UG_PER_KG = 86_400, 1e9
_BACKGROUND_DAYS, _BACKGROUND_QUANTILE, _FEWEST_FOR_A_BACKGROUND = 31, 0.2, 10
_POINTS_ALONG_A_RADIUS = 60


@dataclass(frozen=True, eq=False)
class Circle:
    """`shares` is regions by cells: the part of each cell's mass that is that region's and lies in
    the circle. Its last row is for mass that lies in no region's outline."""

    shares: sparse.csr_array
    area_m2: float

    @classmethod
    def at(
        cls, lon: float, lat: float, radius_m: float, grid: Grid, regions: gpd.GeoDataFrame
    ) -> Self:
        """A cell's mass is taken to lie evenly on the part of it that the regions cover."""
        side_m = np.sqrt(grid.cell_area().max())
        near = np.flatnonzero(distances(lon, lat, *grid.cell_lonlat()) < radius_m + 2 * side_m)
        row, column = np.divmod(near, grid.shape[1])
        count = int(np.clip(side_m / radius_m * _POINTS_ALONG_A_RADIUS, 2, 300))
        along = (np.arange(count) + 0.5) / count
        across, up = (axis.ravel() for axis in np.meshgrid(along, along))
        x = grid.x_edges[column, None] + np.diff(grid.x_edges)[column, None] * across
        y = grid.y_edges[row, None] + np.diff(grid.y_edges)[row, None] * up
        point_lon, point_lat = grid.unproject(x, y)
        region = region_at((point_lon.ravel() + 180) % 360 - 180, point_lat.ravel(), regions)
        region = region.reshape(x.shape)
        weight = (region >= 0) | (region < 0).all(axis=1, keepdims=True)
        share = weight / weight.sum(axis=1, keepdims=True)
        share *= distances(lon, lat, point_lon, point_lat) <= radius_m
        places = (region % (len(regions) + 1)).ravel(), np.repeat(near, count**2)
        shares = sparse.csr_array((share.ravel(), places), (len(regions) + 1, grid.size))
        return cls(shares, np.pi * radius_m**2)


def daily_concentration(
    kg: Floats, area_m2: float, height_m: Floats | float, wind: Floats | None = None
) -> Floats:
    """The µg/m³ from each day's kg: in a closed box, or in one that the `wind` at 10 m ventilates.

    The air stays for a day in the first. In the second it stays while it crosses the radius.
    """
    flux = kg / area_m2 / _SECONDS_A_DAY
    seconds: Floats | float = _SECONDS_A_DAY
    if wind is not None:
        seconds = np.sqrt(area_m2 / np.pi) / (WIND_FACTOR * np.maximum(wind, CALM))
    return flux * seconds / height_m * _UG_PER_KG


def excess(measured: pd.Series) -> pd.Series:
    """Each day's value less the 20th percentile of the 31 days round it."""
    days = measured.asfreq("D")
    window = days.rolling(_BACKGROUND_DAYS, _FEWEST_FOR_A_BACKGROUND, center=True)
    return days - window.quantile(_BACKGROUND_QUANTILE)


def score(box: pd.Series, measured_excess: pd.Series, fires: pd.Series) -> dict[str, float]:
    """Beside the box's r stands that of the mean number of fires on a day and the two before."""
    recent = fires.rolling(3, min_periods=1).mean()
    days = pd.DataFrame({"box": box, "excess": measured_excess, "fires": recent}).dropna()
    r = days.corr(min_periods=3)["excess"]
    return {
        "days": len(days),
        "r": r["box"],
        "mean_bias_ug_m3": (days["box"] - days["excess"]).mean(),
        "r_of_three_day_fires": r["fires"],
    }
