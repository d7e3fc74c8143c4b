"""Which detections count as straw burning."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from affine import Affine

from strawgrid.errors import InputError, listing, warn
from strawgrid.grid import Grid
from strawgrid.inputs.land_cover import Cropland
from strawgrid.seasons import month_numbers, year_numbers
from strawgrid.sphere import Floats

# What each filter drops, in the order in which they apply. These are the keys in run.json.
FILTERS = {
    "repeated": "repeated",
    "not_vegetation": "not vegetation fires",
    "low_confidence": "of low confidence",
    "outside_regions": "outside the regions",
    "not_cropland": "not on cropland",
    "hot_spot": "at persistent hot spots",
    "other_year": "of another year",
    "outside_season": "outside the seasons",
}

_HOT_SPOT_CELLS = Grid((9_001, 18_000), Affine(0.02, 0, -180, 0, 0.02, -90))


@dataclass(frozen=True, kw_only=True)
class FireFilter:
    """Thresholds for the detections that count.

    Attributes
    ----------
    min_confidence
        Drop detections below this confidence, from 0 to 100.
    min_cropland
        Drop detections whose land-cover pixel has no cropland, or a smaller share than this.
    hot_spot_months
        Drop 0.02° cells that burn in this many months of one year or more; 0 keeps them.
    """

    min_confidence: float = 30
    min_cropland: float = 0
    hot_spot_months: int = 4

    def __post_init__(self) -> None:
        for flag, value, high in (
            ("--min-confidence", self.min_confidence, 100),
            ("--min-cropland", self.min_cropland, 1),
            ("--hot-spot-months", self.hot_spot_months, 12),
        ):
            if not 0 <= value <= high:
                raise InputError(f"{flag} cannot be {value}. Give a number from 0 to {high}.")
        if self.hot_spot_months == 1:
            raise InputError(
                "--hot-spot-months 1 would drop every fire. Give 2 to 12, or 0 for off."
            )


def filter_detections(
    detections: pd.DataFrame,
    regions: gpd.GeoDataFrame,
    cropland: Cropland | None,
    has_land_cover: np.ndarray,
    year: int | None,
    limits: FireFilter,
) -> tuple[pd.DataFrame, dict[str, float]]:
    """The detections that count, with `region` as a row number, and how many each filter drops.

    A region where `has_land_cover` is false keeps its detections whatever they burnt. With no
    `year`, all years are kept.
    """
    dropped: dict[str, float] = dict.fromkeys(FILTERS, 0)
    fires = detections

    def drop(reason: str, wrong: np.ndarray | pd.Series) -> None:
        nonlocal fires
        dropped[reason] = int(wrong.sum())
        fires = fires[~wrong]

    drop("repeated", fires.duplicated(["lon", "lat", "utc"]))
    drop("not_vegetation", fires["type"] > 0)
    drop("low_confidence", fires["confidence"] < limits.min_confidence)
    # Flagged before the regions cut the data, so that a border cannot hide a hot spot.
    fires = fires.assign(
        hot_spot=_at_hot_spot(fires, limits.hot_spot_months),
        region=_region_at(fires["lon"].to_numpy(), fires["lat"].to_numpy(), regions),
    )
    drop("outside_regions", fires["region"] < 0)
    if cropland is not None:
        share = cropland.share_at(fires["lon"].to_numpy(), fires["lat"].to_numpy())
        on_cropland = (share > 0) & (share >= np.float32(limits.min_cropland))
        drop("not_cropland", has_land_cover[fires["region"].to_numpy()] & ~on_cropland)
    drop("hot_spot", fires["hot_spot"])
    if year is None:
        return fires, dropped
    if year in year_numbers(detections["utc"].to_numpy()):
        drop("other_year", fires["date"].dt.year != year)
    elif (fires["date"].dt.year != year).any():
        warn_of_borrowing(year_numbers(detections["utc"].to_numpy()), year)
        fires = fires.assign(date=_same_day_in(year, fires["date"].to_numpy()))
    return fires, dropped


def warn_of_borrowing(years: np.ndarray, year: int) -> None:
    warn(
        f"The fires are of {listing(np.unique(years))} but the inventory is of {year}. They stand "
        f"in for {year}'s, on the same days of the calendar. Set --year if that is not meant."
    )


def _same_day_in(year: int, dates: np.ndarray) -> np.ndarray:
    """Move dates to another year. 29 February becomes the 28th where it must."""
    day = dates.astype("datetime64[D]") - dates.astype("datetime64[M]")
    month = np.datetime64(f"{year}-01") + (month_numbers(dates) - 1)
    last_day = (month + 1).astype("datetime64[D]") - 1
    return np.minimum(month + day, last_day).astype("datetime64[s]")


def _at_hot_spot(fires: pd.DataFrame, months: int) -> np.ndarray:
    if not months:
        return np.zeros(len(fires), dtype=bool)
    cell = _HOT_SPOT_CELLS.cell_at(fires["lon"].to_numpy(), fires["lat"].to_numpy())
    dates = fires["date"].dt
    return dates.month.groupby([cell, dates.year]).transform("nunique").to_numpy() >= months


def _region_at(lon: Floats, lat: Floats, regions: gpd.GeoDataFrame) -> np.ndarray:
    """The smallest region that holds each point, or -1, so that no fire counts twice."""
    region = np.full(len(lon), -1)
    by_lon = np.argsort(lon)
    sorted_lon = lon[by_lon]
    shapes = regions.geometry.to_numpy()
    for number in np.argsort(shapely.area(shapes), kind="stable"):
        geometry = shapes[number]
        west, south, east, north = geometry.bounds
        band = by_lon[sorted_lon.searchsorted(west) : sorted_lon.searchsorted(east, side="right")]
        near = band[(lat[band] >= south) & (lat[band] <= north) & (region[band] < 0)]
        shapely.prepare(geometry)
        region[near[shapely.intersects_xy(geometry, lon[near], lat[near])]] = number
    return region
