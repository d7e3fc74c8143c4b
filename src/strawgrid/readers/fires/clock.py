"""When each fire was seen: the columns of its date and time, and their zone."""

import re

import numpy as np
import pandas as pd

from strawgrid.common.account import understood
from strawgrid.common.names import fold
from strawgrid.errors import InputError, warn
from strawgrid.readers.tables.dates import clock_in, minutes_of, read_dates
from strawgrid.readers.tables.headers import header_key, split_header
from strawgrid.readers.tables.table import Table

_LOCAL_DATE = ("日期", "监测日期", "火点日期", "监测时间", "发现时间", "时间")
_DATE = (
    *("acq_date", "yyyymmdd", "acq_datetime", "date", "datetime", "timestamp", "data_hora", "data"),
    *_LOCAL_DATE,
)
_TIME = ("acq_time", "hhmm", "time")
# Hours ahead of UTC. CST is left out: it is both China's and America's.
_ZONES = {"bjt": 8, "beijing": 8, "北京时间": 8, "北京时": 8, "ist": 5.5, "pkt": 5, "npt": 5.75}
_ZONES |= {"ict": 7, "wib": 7, "jst": 9, "kst": 9, "brt": -3, "utc": 0, "gmt": 0, "世界时": 0}
_LOCAL = ("local", "lst", "lt", "solar", "当地时间", "当地", "本地")
_OFFSET = r"([-+])\s?(\d\d?)(?::?(\d\d))?"
_ZONE = re.compile(
    rf"(?<![a-z])({'|'.join([*_ZONES, *_LOCAL])})(?![a-z])(?:\s?{_OFFSET})?", re.IGNORECASE
)
_OWN_ZONE = re.compile(rf"\d:\d\d[\d:.]*(?: ?[AP]M)? ?(Z|UTC|GMT|{_OFFSET})$")


def moments(table: Table) -> tuple[np.ndarray, np.ndarray | None]:
    """Dates, and the minutes from their midnight in UTC. Local dates have no minutes."""
    table, date_column = _with_date(table)
    dates, time_column = read_dates(table, date_column), _column(table, _TIME)
    column = time_column or date_column
    ahead = _header_zone(table, [column, date_column])
    stated = table.cells[column].map({t: _own_zone(t) for t in table.cells[column].unique()})
    offsets = stated.to_numpy(dtype=float, copy=True)
    if np.nansum(abs(offsets)) or (ahead != 0 and np.isfinite(offsets).any()):
        table.refuse(np.isnan(offsets), column, "Other rows give their zone. Give it in all.")
    elif ahead is None:
        understood(table.source, times="local")
        return dates, None
    else:
        offsets[:] = ahead
    minutes = clock_minutes(table, column, is_date=time_column is None)
    if time_column is None and not (minutes.any() or offsets.any()):
        if len(table):
            warn(f"{table.source} has no acq_time, so its dates are taken as local dates.")
        return dates, None
    understood(
        table.source, times=f"UTC{offsets[0] / 60:+g}".removesuffix("+0") if len(table) else ""
    )
    return dates, minutes - offsets.astype(np.int64)


def clock_minutes(table: Table, column: str, is_date: bool = False) -> np.ndarray:
    def minutes(text: str) -> int | None:
        zone = _OWN_ZONE.search(text)
        bare = text[: zone.start(1)].strip() if zone else text
        return minutes_of(clock_in(text) or ("0" if is_date else bare))

    rule = "It must be a UTC time as HHMM or HH:MM."
    return table.converted(column, minutes, rule).to_numpy(dtype=np.int64)


def _with_date(table: Table) -> tuple[Table, str]:
    if column := _column(table, _DATE):
        return table, column
    if column := table.find("yearday", "yyyyddd"):  # as in NOAA's Hazard Mapping System
        days = pd.to_datetime(table.cells[column], format="%Y%j", errors="coerce")
        table.refuse(days.isna(), column, "It must be a year and a day of it, as 2025253.")
        return table.with_column("date", days.dt.strftime("%Y-%m-%d")), "date"
    year, month, day = (
        table.find(*names) for names in (("year", "年"), ("month", "月"), ("day", "日"))
    )
    if year and month and day:
        texts = table.cells[year] + "-" + table.cells[month] + "-" + table.cells[day]
        return table.with_column("date", texts), "date"
    return table, _column(table, _TIME) or table.require(*_DATE)


def _column(table: Table, names: tuple[str, ...]) -> str | None:
    """Whatever zone its header adds. Of two that differ in that, the one in UTC."""
    for name in names:
        found = [h for h in table.cells if h not in table.roles and _less_zone(h) == fold(name)]
        if found:
            header = min(found, key=lambda h: (not re.search(r"(?i)(utc|gmt)\W?$", h), len(h)))
            table.roles[header] = "date" if names is _DATE else "time"
            return header
    return None


def _less_zone(header: str) -> str:
    return header_key(_ZONE.sub("", split_header(header)[0]))


def _header_zone(table: Table, headers: list[str]) -> float | None:
    """Minutes ahead of UTC; None for local time."""
    for header in headers:
        if found := _ZONE.search(header.replace("−", "-")):
            word = found[1].casefold()
            return None if word in _LOCAL else _ZONES[word] * 60 + _minutes(*found.groups()[1:])
        remark = split_header(header)[1] or ""
        if found := re.fullmatch(_OFFSET, remark):
            return _minutes(*found.groups())
        if not re.fullmatch(r"(?i)[ymdhs\W]*|24\W?h\w*|z|iso\W?(8601)?", remark):
            raise InputError(
                f"{table.source}: the zone in the header {header!r} is not known. Write it as "
                "(UTC), (UTC+8) or (local)."
            )
    return None if header_key(headers[-1]) in _LOCAL_DATE else 0


def _own_zone(text: str) -> float:
    found = _OWN_ZONE.search(text)
    return _minutes(*found.groups()[1:]) if found else np.nan


def _minutes(sign: str | None, hours: str | None, minutes: str | None) -> int:
    return (-1 if sign == "-" else 1) * (int(hours or 0) * 60 + int(minutes or 0))
