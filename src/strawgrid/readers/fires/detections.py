"""Fire detections in a table: the layouts of NASA FIRMS and MCD14ML, and official lists."""

import re

import numpy as np
import pandas as pd

from strawgrid.common.account import understood
from strawgrid.common.names import fold
from strawgrid.errors import InputError, listing, warn
from strawgrid.geometry.sphere import Floats
from strawgrid.readers.fires.clock import moments
from strawgrid.readers.tables.headers import header_key
from strawgrid.readers.tables.table import Table

LATITUDE = ("latitude", "lat", "纬度", "中心纬度", "火点纬度")
LONGITUDE = ("longitude", "lon", "long", "lng", "经度", "中心经度", "火点经度")
SENSORS = ("", "MODIS", "VIIRS", "geostationary", "Landsat")
# Each has a VIIRS of its own. Terra and Aqua count as one, as in the built-in fires.
SATELLITES = ("", "Suomi NPP", "NOAA-20", "NOAA-21")
_SATELLITE_WORDS = (
    r"npp|suomi|^n$|vnp",
    r"noaa20|^n20$|^j?0?1$|jpss1|vj1",
    r"noaa21|^n21$|^j?0?2$|jpss2|vj2",
)
# What the columns of instruments and satellites call each.
_SENSOR_WORDS = {
    "VIIRS": r"viirs|npp|suomi|jpss|noaa2[01]|^[nj]2?[01]$|vnp|vj[12]",
    "MODIS": r"modis|terra|aqua|^m[oy]d$",
    "geostationary": r"himawari|goes|^msg|meteosat|seviri|^a[bhm]i$|fy4|gk2|^g\d\d|^met\d|^him",
    "Landsat": r"landsat|^l[89]$|^oli",
}

CONFIDENCE = ("confidence", "conf", "置信度", "可信度")
# VIIRS gives classes. Each takes the top of the MODIS range of that name.
CONFIDENCE_OF_CLASS = {"l": 29, "low": 29, "n": 79, "nominal": 79, "h": 100, "high": 100}
CONFIDENCE_OF_CLASS |= {"m": 79, "medium": 79, "低": 29, "中": 79, "高": 100}
# Low, nominal and high as Earth Engine and as FireMask number them.
_NUMBERED_CLASSES = ((0, 1, 2), (7, 8, 9))
_VOLCANO = 1


def parse_detections(table: Table) -> pd.DataFrame:
    """One row per detection, as from `detection_frame`."""
    lon, lat = coordinates(table)
    dates, minutes = moments(table)
    kind, sensor = numbers_in(table, "type", 3), sensors(table)
    if minutes is not None and are_local_times(lon, lat, minutes, sensor):
        warn(
            f"{table.source}: no polar satellite passes there at those times in UTC, so they are "
            "read as local times."
        )
        dates, minutes = dates + (minutes // 1_440).astype("timedelta64[D]"), None
    if table.find("volcano"):
        kind = np.where(numbers_in(table, "volcano", np.inf) > 0, _VOLCANO, kind)
    frp = numbers_in(table, "frp", np.inf, -np.inf)
    values = {"confidence": _by_satellite(table, sensor), "type": kind, "frp": frp}
    understood(table.source, columns="; ".join(f"{k}: {v}" for k, v in table.roles.items()))
    understood(table.source, unused_columns=listing(table.other_columns([]), 30))
    return detection_frame(
        lon, lat, dates, minutes, sensor=sensor, satellite=satellites(table), **values
    )


def detection_frame(
    lon: Floats,
    lat: Floats,
    dates: np.ndarray,
    minutes: np.ndarray | None,
    *,
    sensor: np.ndarray,
    satellite: np.ndarray | int = 0,
    **values: np.ndarray,
) -> pd.DataFrame:
    """Columns `lon`, `lat`, `utc`, `date` (the local solar date), `sensor` (a number in
    `SENSORS`), `satellite` (one in `SATELLITES`), and `type`,
    `confidence` and `frp`, which are NaN where unknown.

    Dates with no `minutes` are local.
    """
    utc = local = dates.astype("datetime64[s]")
    if minutes is not None:
        utc = utc + minutes.astype("timedelta64[m]")
        local = (
            (utc + np.floor(lon * 240).astype("timedelta64[s]"))
            .astype("datetime64[D]")
            .astype("datetime64[s]")
        )
    columns = {"lon": lon, "lat": lat, "utc": utc, "date": local, "sensor": sensor.astype(np.int8)}
    columns["satellite"] = np.where(sensor == SENSORS.index("VIIRS"), satellite, 0).astype(np.int8)
    columns |= {name: np.maximum(column, 0, dtype=np.float32) for name, column in values.items()}
    return pd.DataFrame(columns, copy=False)


def coordinates(table: Table) -> tuple[Floats, Floats]:
    """Longitude, from -180 up to 180, and latitude."""
    cure = "The columns may be swapped, or a spreadsheet lost the decimal points; use the original."
    lat = table.numbers(table.require(*LATITUDE), between=(-90, 90), cure=cure)
    lon = table.numbers(table.require(*LONGITUDE), between=(-180, 360), cure=cure)
    return np.where(lon >= 180, lon - 360, lon), lat


def numbers_in(table: Table, name: str, high: float, low: float = 0) -> Floats:
    column = table.find(name)
    if column is None:
        return np.full(len(table), np.nan)
    return table.numbers(column, between=(low, high), blank=np.nan)


def are_local_times(lon: Floats, lat: Floats, minutes: np.ndarray, sensor: np.ndarray) -> bool:
    """Whether the times of MODIS and VIIRS fit their passes as local times, and not in UTC."""
    is_polar = np.isin(sensor, [SENSORS.index("MODIS"), SENSORS.index("VIIRS")]) & (abs(lat) < 55)
    if not is_polar.any():
        return False

    def share_at_a_pass(solar_hours: Floats) -> float:
        # They pass at about 10:30 and 13:30, by day and by night. The swath and the drift of the
        # orbits widen that to from 8:00 until 17:00 by day, and from 20:00 until 3:15 by night.
        hours = solar_hours[is_polar] % 24
        return float(np.mean(((hours > 8) & (hours < 17)) | (hours > 20) | (hours < 3.25)))

    return share_at_a_pass(minutes / 60 + lon / 15) < 0.5 and share_at_a_pass(minutes / 60) > 0.95


def _by_satellite(table: Table, sensor: np.ndarray) -> Floats:
    """The confidences. In a list of geostationary satellites, each has a scale of its own."""
    column = table.find("satellite", "sat")
    if column is None or not (sensor == SENSORS.index("geostationary")).any():
        return confidences(table, sensor)
    values = np.full(len(table), np.nan)
    for name in table.cells[column].unique():
        own = (table.cells[column] == name).to_numpy()
        values[own] = confidences(table.rows(own), sensor[own])
    return values


def confidences(table: Table, sensor: np.ndarray) -> Floats:
    """From 0 to 100."""
    column, scales = table.find(*CONFIDENCE), list(_NUMBERED_CLASSES)
    if column is None:
        column, scales = table.find("reliability"), [(1, 3, 5)]  # Himawari's
    if column is None:
        return np.full(len(table), np.nan)
    values = table.cells[column].str.lower().map(CONFIDENCE_OF_CLASS).to_numpy(float, copy=True)
    numeric = np.isnan(values)
    values[numeric] = numbers_in(table.rows(numeric), header_key(column), 100)
    is_geostationary = (sensor == SENSORS.index("geostationary")).all()
    if is_geostationary and 0 < np.nanmax(values, initial=0) <= 1:
        return values * 100  # Meteosat's
    if 0 < np.nanmax(values, initial=0) <= 1 and np.nansum(values % 1):
        raise InputError(f"{table.source}: {column} runs only up to 1. Give it from 0 to 100.")
    known = values[np.isfinite(values)]
    # A few MODIS fires could have such low percents by chance.
    if known.any() and (len(known) >= 5 or not (sensor == SENSORS.index("MODIS")).all()):
        for scale in scales:
            if np.isin(known, scale).all():
                if scale in _NUMBERED_CLASSES:
                    warn(
                        f"{table.source}: {column} {listing(scale)} is read as low, nominal, high."
                    )
                return np.interp(values, scale, [CONFIDENCE_OF_CLASS[name] for name in "lnh"])
    return values


def sensors(table: Table) -> np.ndarray:
    """By the names of the instrument or the satellite, and else by the product's own columns."""
    marks = {
        "VIIRS": ("bright_ti4", "t_i4"),
        "MODIS": ("brightness", "t21"),
        "geostationary": ("volcano",),
    }
    usual = next((name for name, columns in marks.items() if table.find(*columns)), "")
    found = np.full(len(table), SENSORS.index(usual))
    for name in ("sat", "satelite", "satellite", "卫星", "method", "sensor", "instrument"):
        if (column := table.find(name)) is not None:
            named = table.converted(column, _sensor_named, "").to_numpy(dtype=int)
            found = np.where(named, named, found)
    return found


def satellites(table: Table) -> np.ndarray:
    column = table.find("satellite", "sat", "satelite", "卫星")
    if column is None:
        return np.zeros(len(table), dtype=np.int8)
    return table.converted(column, _satellite_named, "").to_numpy(dtype=np.int8)


def _satellite_named(text: str) -> int:
    fitting = (n for n, words in enumerate(_SATELLITE_WORDS, 1) if re.search(words, fold(text)))
    return next(fitting, 0)


def _sensor_named(text: str) -> int:
    fitting = (name for name, words in _SENSOR_WORDS.items() if re.search(words, fold(text)))
    return SENSORS.index(next(fitting, ""))


def detection_facts(fires: pd.DataFrame) -> dict[str, str]:
    facts = {"detections_read": f"{len(fires):,}"}
    if fires.empty:
        return facts
    numbers = enumerate(np.bincount(fires["sensor"]))
    edges = (end(fires[axis].to_numpy()) for end in (np.min, np.max) for axis in ("lon", "lat"))
    return facts | {
        "sensor": listing(f"{SENSORS[code] or 'not named'} {n:,}" for code, n in numbers if n),
        "local_dates": f"{fires['date'].min():%Y-%m-%d} to {fires['date'].max():%Y-%m-%d}",
        "extent": ",".join(f"{edge:g}" for edge in edges),
        "no_column_of": listing(n for n in ("type", "confidence", "frp") if fires[n].isna().all()),
    }
