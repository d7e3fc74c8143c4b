"""Which detections count as straw burning."""

from dataclasses import dataclass
from functools import partial

import geopandas as gpd
import numpy as np
import pandas as pd

from strawgrid.common.chunks import in_chunks
from strawgrid.common.jobs import mapped
from strawgrid.common.seasons import same_day_in, year_numbers
from strawgrid.errors import InputError, listing, warn
from strawgrid.geometry.cropland import Cropland
from strawgrid.geometry.locating import region_at
from strawgrid.weights.screening.hot_spots import at_hot_spot
from strawgrid.weights.screening.static_sites import at_static_site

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
        Drop sites that burn in this many months of one year or more; 0 keeps them.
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


def with_flags(detections: pd.DataFrame, hot_spot_months: int) -> pd.DataFrame:
    """The detections with the columns `is_hot` and `is_repeat`, which no region changes.

    Every detection is evidence here, so that neither a border nor a flag can hide a hot spot.
    """
    lon, lat, dates = (detections[name].to_numpy() for name in ("lon", "lat", "date"))
    tests = [
        partial(at_hot_spot, lon, lat, dates, hot_spot_months),
        partial(_repeated, detections[["lon", "lat", "utc"]]),
    ]
    detections["is_hot"], detections["is_repeat"] = mapped(lambda test: test(), tests)
    is_unmarked = (detections["type"].isna() & (detections["sensor"] > 0)).to_numpy()
    if hot_spot_months and is_unmarked.any():
        detections.loc[is_unmarked, "is_hot"] |= at_static_site(lon[is_unmarked], lat[is_unmarked])
    return detections


def filter_detections(
    detections: pd.DataFrame,
    regions: gpd.GeoDataFrame,
    cropland: Cropland | None,
    has_land_cover: np.ndarray,
    limits: FireFilter,
    straw_parts: np.ndarray,
    factors: np.ndarray | None = None,
) -> tuple[pd.DataFrame, dict[str, float]]:
    """The detections that count, and how many each filter drops.

    `region` is a row number, and `count` the chance that the fire was in a field of straw crops.
    `straw_parts` is the part of each region's cropland that has such crops.
    A region where `has_land_cover` is false keeps its detections whatever they burnt.
    `factors` take out of each count the part that other satellites saw too.
    """
    dropped: dict[str, float] = dict.fromkeys(FILTERS, 0)
    lon = detections["lon"].to_numpy()
    lat = detections["lat"].to_numpy()
    kept = np.ones(len(lon), dtype=bool)
    weight = detections["count"].to_numpy() if "count" in detections else None

    def drop(reason: str, wrong: np.ndarray) -> None:
        gone = wrong & kept
        dropped[reason] = int(np.count_nonzero(gone)) if weight is None else float(weight @ gone)
        kept[wrong] = False

    region = region_at(lon, lat, regions)
    drop("repeated", detections["is_repeat"].to_numpy())
    drop("not_vegetation", detections["type"].to_numpy() > 0)
    drop("low_confidence", detections["confidence"].to_numpy() < limits.min_confidence)
    drop("outside_regions", region < 0)
    if cropland is not None:
        share = in_chunks(cropland.share_at, lon, lat)
        on_cropland = (share > 0) & (share >= np.float32(limits.min_cropland))
        drop("not_cropland", has_land_cover[region] & ~on_cropland)
    drop("hot_spot", detections["is_hot"].to_numpy())
    columns = {
        name: detections[name].to_numpy()[kept] for name in ("lon", "lat", "date", "utc", "frp")
    }
    count = np.ones(np.count_nonzero(kept)) if weight is None else weight[kept]
    if factors is not None:
        dropped["repeated"] += float(count @ (1 - factors[kept]))
        count = count * factors[kept]
    if cropland is not None and cropland.surely_farmed is not None:
        dropped["not_cropland"] += float(count.sum())
        count *= cropland.chance_of_field(
            share[kept] * straw_parts[region[kept]].astype(np.float32)
        )
        dropped["not_cropland"] -= float(count.sum())
    return pd.DataFrame(columns | {"region": region[kept], "count": count}, copy=False), dropped


def split_by_year(
    fires: pd.DataFrame, years_read: np.ndarray, year: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The fires of `year`, and those of other years. If none was read of `year`, all stand in."""
    is_other = year_numbers(fires["date"].to_numpy()) != year
    if not is_other.any():
        return fires, fires[:0]
    if year in years_read:
        return fires[~is_other], fires[is_other]
    warn_of_borrowing(years_read, year)
    return fires.assign(date=same_day_in(year, fires["date"].to_numpy())), fires[:0]


def _repeated(columns: pd.DataFrame) -> np.ndarray:
    """Hashes find the few rows that need comparing in full."""
    arrays = [column.to_numpy().view(np.int64) for _, column in columns.items()]
    ordered = in_chunks(_hashed, *arrays)
    ordered.sort()
    twice = pd.Index(ordered[1:][ordered[1:] == ordered[:-1]]).unique()
    if twice.empty:
        return np.zeros(len(columns), dtype=bool)
    suspect = in_chunks(lambda *parts: twice.get_indexer(_hashed(*parts)) >= 0, *arrays)
    suspect[suspect] = columns[suspect].duplicated()
    return suspect


def _hashed(*columns: np.ndarray) -> np.ndarray:
    hashes = np.zeros(len(columns[0]), dtype=np.int64)
    for column in columns:
        hashes = ((hashes ^ (hashes >> 29)) + column) * 0x5851F42D4C957F2D
    return hashes


def warn_of_borrowing(years: np.ndarray, year: int) -> None:
    warn(
        f"The fires are of {listing(np.unique(years))} but the inventory is of {year}. They stand "
        f"in for {year}'s, on the same days of the calendar. Set --year if that is not meant."
    )
