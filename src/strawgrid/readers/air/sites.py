"""The places of the boxes, and what tables of stations have in common."""

import numpy as np
import pandas as pd

from strawgrid.readers.fires.detections import LATITUDE, coordinates
from strawgrid.readers.tables.dates import clock_in, minutes_of, read_dates
from strawgrid.readers.tables.delimited import TableSource, read_table
from strawgrid.readers.tables.table import Table

SITE = ("site", "name", "city", "station", "location_name", "location", "站点", "城市")
TIME = ("datetimelocal", "date", "datetime", "time", "from_date", "timestamp", "日期", "时间")


def read_sites(source: TableSource) -> pd.DataFrame:
    """Columns `site`, `lon` and `lat`. Rows that are just alike count once."""
    if hasattr(source, "crs") and isinstance(source, pd.DataFrame):
        points = source.geometry.to_crs(4326)
        names = pd.DataFrame(source).drop(columns=["geometry", "lon", "lat"], errors="ignore")
        source = names.assign(lon=points.x, lat=points.y)
    table = read_table(source, LATITUDE, "points").with_rows()
    lon, lat = coordinates(table)
    column = table.require(*SITE)
    sites = pd.DataFrame({"site": table.text(column).to_numpy(), "lon": lon, "lat": lat})
    is_clash = sites.duplicated("site") & ~sites.duplicated()
    table.refuse(is_clash, column, "Another place has that name. Give each a name of its own.")
    return sites.drop_duplicates().reset_index(drop=True)


def stamps_in(table: Table, lon: np.ndarray) -> pd.DatetimeIndex:
    """Local times. Those that are marked as UTC are moved to the solar time of `lon`."""
    column = table.find(*TIME) or table.require("datetimeutc", *TIME)
    texts = table.cells[column]
    minutes = table.converted(
        column, lambda text: minutes_of(clock_in(text) or "0"), "It must be a date or a time."
    )
    stamps = pd.DatetimeIndex(read_dates(table, column) + minutes.to_numpy("timedelta64[m]"))
    in_utc = texts.str.contains(r"(?:Z|UTC|GMT|\+00:?00)$").to_numpy() | ("utc" in column.lower())
    table.refuse(in_utc & np.isnan(lon), column, "A time in UTC needs the place. Add lon and lat.")
    return stamps + pd.to_timedelta(np.where(in_utc, lon / 15, 0), unit="h")


def whole_days(values: pd.Series, how: str) -> pd.Series:
    """The `mean` or the `max` of each local day that has three quarters of its values."""
    values = values.groupby(level=0).mean()
    step = values.index.to_series().diff().median()
    expected = 1 if pd.isna(step) else max(pd.Timedelta(days=1) / step, 1)
    days = values.groupby(values.index.floor("D"))
    return days.agg(how).where(days.count() >= 0.75 * expected)
