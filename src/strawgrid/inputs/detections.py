"""Fire detections in the CSV layouts of NASA FIRMS."""

import re

import numpy as np
import pandas as pd

from strawgrid.errors import warn
from strawgrid.inputs.dates import read_dates
from strawgrid.inputs.table import Table
from strawgrid.sphere import Floats

LATITUDE = ("latitude", "lat")
LONGITUDE = ("longitude", "lon", "long")

# VIIRS gives classes. Each takes the top of the MODIS range of that name.
_CONFIDENCE_OF_CLASS = {"l": 29, "low": 29, "n": 79, "nominal": 79, "h": 100, "high": 100}


def parse_detections(table: Table) -> pd.DataFrame:
    """One row per detection.

    The columns are `lon`, `lat`, `utc`, `date` (the local solar date), `sensor`, and `type`,
    `confidence` and `frp`, which are NaN where the file has none.
    """
    lon, lat = coordinates(table)
    dates = read_dates(table, table.require("acq_date", "date"))
    time_column = table.find("acq_time", "time")
    if time_column is None:
        warn(f"{table.source} has no acq_time, so its dates are taken as local dates.")
        utc = local = dates
    else:
        minutes = table.converted(time_column, _minutes, "It must be a UTC time as HHMM or HH:MM.")
        utc = dates + minutes.to_numpy(dtype=np.int64).astype("timedelta64[m]")
        local = utc + np.floor(lon * 240).astype(np.int64).astype("timedelta64[s]")
    return pd.DataFrame(
        {
            "lon": lon,
            "lat": lat,
            "utc": utc.astype("datetime64[s]"),
            "date": local.astype("datetime64[D]").astype("datetime64[s]"),
            "sensor": _sensor(table),
            "type": _optional(table, "type", 3),
            "confidence": _confidence(table),
            "frp": _optional(table, "frp", np.inf, low=-np.inf).clip(min=0),
        }
    )


def coordinates(table: Table) -> tuple[Floats, Floats]:
    """Longitude, from -180 up to 180, and latitude."""
    cure = "The columns may be swapped, or a spreadsheet lost the decimal points; use the original."
    lat = table.numbers(table.require(*LATITUDE), between=(-90, 90), cure=cure)
    lon = table.numbers(table.require(*LONGITUDE), between=(-180, 360), cure=cure)
    return np.where(lon >= 180, lon - 360, lon), lat


def _optional(table: Table, name: str, high: float, low: float = 0) -> Floats:
    column = table.find(name)
    if column is None:
        return np.full(len(table), np.nan)
    return table.numbers(column, between=(low, high), blank=np.nan)


def _confidence(table: Table) -> Floats:
    column = table.find("confidence")
    if column is None:
        return np.full(len(table), np.nan)
    values = table.cells[column].str.lower().map(_CONFIDENCE_OF_CLASS).to_numpy(float, copy=True)
    numeric = np.isnan(values)
    values[numeric] = _optional(table.rows(numeric), "confidence", 100)
    return values


def _sensor(table: Table) -> np.ndarray:
    column = table.find("instrument")
    if column is not None:
        return table.cells[column].str.upper().to_numpy()
    sensor = "VIIRS" if table.find("bright_ti4") else "MODIS" if table.find("brightness") else ""
    return np.full(len(table), sensor, dtype=object)


def _minutes(text: str) -> int | None:
    """Minutes after midnight. FIRMS drops leading zeros, so 317 is 03:17."""
    clock = re.fullmatch(r"(\d\d?):(\d\d)(?::\d\d)?", text)
    if clock:
        hour, minute = int(clock[1]), int(clock[2])
    elif re.fullmatch(r"\d{1,4}(\.0)?", text):
        hour, minute = divmod(int(float(text)), 100)
    else:
        return None
    return hour * 60 + minute if hour < 24 and minute < 60 else None
