"""Fire detections in a table: the layouts of NASA FIRMS and MCD14ML, and official lists."""

import numpy as np
import pandas as pd

from strawgrid.common.names import fold
from strawgrid.errors import InputError, warn
from strawgrid.geometry.sphere import Floats
from strawgrid.readers.tables.dates import clock_in, minutes_of, read_dates
from strawgrid.readers.tables.table import Table, header_key

LATITUDE = ("latitude", "lat", "纬度", "中心纬度", "火点纬度")
LONGITUDE = ("longitude", "lon", "long", "lng", "经度", "中心经度", "火点经度")
SENSORS = ("", "MODIS", "VIIRS")

_LOCAL_DATE = ("日期", "监测日期", "火点日期", "监测时间", "发现时间", "时间")
DATE = ("acq_date", "yyyymmdd", "acq_datetime", "date", "datetime", *_LOCAL_DATE)
TIME = ("acq_time", "hhmm", "time")
CONFIDENCE = ("confidence", "conf", "置信度", "可信度")
# VIIRS gives classes. Each takes the top of the MODIS range of that name.
CONFIDENCE_OF_CLASS = {"l": 29, "low": 29, "n": 79, "nominal": 79, "h": 100, "high": 100}
CONFIDENCE_OF_CLASS |= {"低": 29, "中": 79, "高": 100}


def parse_detections(table: Table) -> pd.DataFrame:
    """One row per detection, as from `detection_frame`."""
    lon, lat = coordinates(table)
    column = table.require(*DATE)
    dates, minutes = read_dates(table, column), utc_minutes(table, column)
    if minutes is None and header_key(column) not in _LOCAL_DATE and len(table):
        warn(f"{table.source} has no acq_time, so its dates are taken as local dates.")
    values = {
        "type": numbers_in(table, "type", 3),
        "frp": numbers_in(table, "frp", np.inf, -np.inf),
    }
    return detection_frame(
        lon, lat, dates, minutes, sensor=sensors(table), confidence=confidences(table), **values
    )


def detection_frame(
    lon: Floats,
    lat: Floats,
    dates: np.ndarray,
    minutes: np.ndarray | None,
    *,
    sensor: np.ndarray,
    **values: np.ndarray,
) -> pd.DataFrame:
    """Columns `lon`, `lat`, `utc`, `date` (the local solar date), `sensor` (a number in
    `SENSORS`), and `type`, `confidence` and `frp`, which are NaN where unknown.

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
    columns |= {name: np.maximum(column, 0, dtype=np.float32) for name, column in values.items()}
    return pd.DataFrame(columns, copy=False)


def coordinates(table: Table) -> tuple[Floats, Floats]:
    """Longitude, from -180 up to 180, and latitude."""
    cure = "The columns may be swapped, or a spreadsheet lost the decimal points; use the original."
    lat = table.numbers(table.require(*LATITUDE), between=(-90, 90), cure=cure)
    lon = table.numbers(table.require(*LONGITUDE), between=(-180, 360), cure=cure)
    return np.where(lon >= 180, lon - 360, lon), lat


def utc_minutes(table: Table, date_column: str) -> np.ndarray | None:
    """From the time column, or else from the dates' own times. None for local dates."""
    rule = "It must be a UTC time as HHMM or HH:MM."
    if header_key(date_column) in _LOCAL_DATE:
        return None
    if (column := table.find(*TIME)) is not None:
        return table.converted(column, minutes_of, rule).to_numpy(dtype=np.int64)
    minutes = table.converted(date_column, lambda text: minutes_of(clock_in(text) or "0"), rule)
    return minutes.to_numpy(dtype=np.int64) if minutes.any() else None


def numbers_in(table: Table, name: str, high: float, low: float = 0) -> Floats:
    column = table.find(name)
    if column is None:
        return np.full(len(table), np.nan)
    return table.numbers(column, between=(low, high), blank=np.nan)


def confidences(table: Table) -> Floats:
    column = table.find(*CONFIDENCE)
    if column is None:
        return np.full(len(table), np.nan)
    values = table.cells[column].str.lower().map(CONFIDENCE_OF_CLASS).to_numpy(float, copy=True)
    numeric = np.isnan(values)
    values[numeric] = numbers_in(table.rows(numeric), header_key(column), 100)
    if 0 < np.nanmax(values, initial=0) <= 1 and np.nansum(values % 1):
        raise InputError(f"{table.source}: {column} runs only up to 1. Give it from 0 to 100.")
    return values


def sensors(table: Table) -> np.ndarray:
    if (column := table.find("instrument")) is not None:
        numbers = {fold(name): n for n, name in enumerate(SENSORS)}
        found = table.converted(column, lambda text: numbers.get(fold(text).rstrip("."), 0), "")
        return found.to_numpy(dtype=int)
    is_modis = table.find("brightness", "t21")
    return np.full(
        len(table),
        SENSORS.index("VIIRS" if table.find("bright_ti4") else "MODIS" if is_modis else ""),
    )
