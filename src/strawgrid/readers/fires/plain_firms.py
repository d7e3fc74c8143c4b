"""A quick way through large FIRMS files that are just as NASA wrote them."""

import gzip
import io
import re
import zlib
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from strawgrid.common.jobs import mapped
from strawgrid.readers.files.archives import starts_with
from strawgrid.readers.fires import detections
from strawgrid.readers.fires.clock import clock_minutes
from strawgrid.readers.tables.dates import read_dates
from strawgrid.readers.tables.table import Table

_HEADER = re.compile(rb"latitude,longitude(,[a-z_0-9]+)+\r?\n")
_NUMBERS = {"latitude": "float64", "longitude": "float64", "frp": "float32", "type": "float32"}
_WORDS = ("acq_date", "acq_time", "confidence", "instrument", "satellite")
_BYTES_AT_ONCE = 1 << 24


def read_plain_firms(path: Path) -> list[pd.DataFrame] | None:
    """Its detections in parts; None at the least doubt, for the careful reader to judge."""
    try:
        with (gzip.open if starts_with(path, b"\x1f\x8b") else open)(path, "rb") as file:
            header = file.readline(1_000)
            names = header.decode("latin-1").strip().split(",")
            if (
                not _HEADER.fullmatch(header)
                or not {"acq_date", "acq_time"} <= set(names)
                or "count" in names
            ):
                return None
            # The last column shows a row that was cut short.
            kinds = {names[-1]: "category", **dict.fromkeys(_WORDS, "category"), **_NUMBERS}
            kinds = {name: kind for name, kind in kinds.items() if name in names}
            return list(mapped(partial(_read, names, kinds), _blocks(file))) or None
    except (ValueError, OSError, EOFError, zlib.error):
        return None


def _blocks(file: Any) -> Iterator[bytes]:
    while block := file.read(_BYTES_AT_ONCE):
        yield block + file.readline(_BYTES_AT_ONCE)


def _read(names: list[str], kinds: dict[str, str], block: bytes) -> pd.DataFrame:
    rows = pd.read_csv(
        io.BytesIO(block),
        names=names,
        usecols=list(kinds),
        dtype=kinds,
        index_col=False,
        low_memory=False,
    )
    return _parsed(rows, names)


def _parsed(chunk: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    """The careful reader's own rules are applied, to each distinct text once."""
    lon, lat = chunk["longitude"].to_numpy(), chunk["latitude"].to_numpy()
    unknown = np.full(len(chunk), np.nan, dtype=np.float32)
    kind, frp = (chunk[name].to_numpy() if name in chunk else unknown for name in ("type", "frp"))
    in_range = (abs(lat) <= 90).all() and ((lon >= -180) & (lon < 180)).all()
    if (
        chunk.isna().any(axis=None)
        or not in_range
        or (abs(kind - 1.5) > 1.5).any()
        or np.isinf(frp).any()
    ):
        raise ValueError

    def distinct(name: str) -> tuple[Table, np.ndarray]:
        cells, codes = pd.DataFrame({other: [""] for other in names}), np.zeros(len(chunk), np.int8)
        if name in chunk:
            texts, codes = chunk[name].cat.categories.astype(str), chunk[name].cat.codes.to_numpy()
            cells = pd.DataFrame(dict.fromkeys(names, "") | {name: texts}, dtype=object)
        return Table("", cells), codes

    (dates, date), (times, time), (levels, level) = map(distinct, _WORDS[:3])
    sensors, sensor = distinct("satellite" if "instrument" not in chunk else "instrument")
    if levels.cells.get("confidence", pd.Series([""])).str.fullmatch(r"\d(\.\d*)?").all():
        raise ValueError  # numbered classes, perhaps
    if times.cells["acq_time"].str.contains("[-+]").any():
        raise ValueError
    if not dates.cells["acq_date"].str.fullmatch(r"\d{4}-\d\d-\d\d").all():
        raise ValueError
    minutes = clock_minutes(times, "acq_time")
    found = detections.sensors(sensors)[sensor]
    is_polar = np.isin(found, range(detections.SENSORS.index("VIIRS") + 1)).all()
    if not is_polar or detections.are_local_times(
        lon[::7], lat[::7], minutes[time[::7]], found[::7]
    ):
        raise ValueError
    satellites, satellite = distinct("satellite")
    return detections.detection_frame(
        lon,
        lat,
        read_dates(dates, "acq_date")[date],
        minutes[time],
        sensor=found,
        satellite=detections.satellites(satellites)[satellite],
        confidence=detections.confidences(levels, found)[level],
        type=kind,
        frp=frp,
    )
