"""Each local day's mean wind and highest mixing height, at some places."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from strawgrid.common.names import fold
from strawgrid.common.units import unit_key
from strawgrid.errors import InputError, listing
from strawgrid.geometry.sphere import Floats, distances
from strawgrid.readers.air.sites import SITE, TIME, stamps_in, whole_days
from strawgrid.readers.files.archives import is_archive, unpacked
from strawgrid.readers.files.netcdf import is_netcdf, open_netcdf, refuse_grib
from strawgrid.readers.files.paths import files_at
from strawgrid.readers.fires.detections import LATITUDE, coordinates
from strawgrid.readers.tables.delimited import read_table
from strawgrid.readers.tables.headers import split_header
from strawgrid.readers.tables.table import Table

if TYPE_CHECKING:
    import xarray as xr

STATION_REACH_M = 150_000
_WIND = ("wind_speed", "wind_speed_10m", "windspeed", "wind", "ws", "风速", "平均风速")
_HEIGHT = ("pbl_max", "mixing_height", "blh", "pblh", "boundary_layer_height", "blh_14h")
_SPEEDS = {"": 1, "ms": 1, "ms1": 1, "kmh": 1 / 3.6, "kmh1": 1 / 3.6, "mph": 0.44704}
_SPEEDS |= dict.fromkeys(["kn", "kt", "knots"], 1_852 / 3_600)
_LENGTHS = {"": 1, "m": 1, "km": 1_000, "ft": 0.3048}


def read_weather(source: Any, places: pd.DataFrame, site_count: int) -> dict[int, pd.DataFrame]:
    """By the row number of each place that has weather near it: `wind` and `height` by date.

    `places` has `site`, `lon` and `lat`. The first `site_count` of them are the user's points.
    """
    parts: dict[int, list[pd.DataFrame]] = {}
    for item in source if isinstance(source, list | tuple) else [source]:
        for number, rows in _readings(item, places, site_count):
            parts.setdefault(number, []).append(rows)
    days = {}
    for number, own in parts.items():
        rows = pd.concat(own)
        if "wind" not in rows:
            raise InputError("The weather has no wind. Give the wind at 10 m too.")
        days[number] = pd.DataFrame({"wind": whole_days(rows["wind"].dropna(), "mean")})
        if "height" in rows and rows["height"].notna().any():
            days[number]["height"] = whole_days(rows["height"].dropna(), "max")
    return days


def _readings(item: Any, places: pd.DataFrame, sites: int) -> Iterator[tuple[int, pd.DataFrame]]:
    if hasattr(item, "data_vars"):
        yield from _from_grid(item, places, "The weather")
    elif not isinstance(item, str | os.PathLike):
        yield from _from_stations(read_table(item, TIME, "weather"), places, sites)
    else:
        for path in files_at(item, lambda name: True, "Give --weather NetCDF or a table."):
            refuse_grib(path)
            if is_archive(path):
                with unpacked(path) as files:
                    for file in files:
                        yield from _readings(file, places, sites)
            elif is_netcdf(path):
                with _opened(path) as data:
                    yield from _from_grid(data, places, str(path))
            else:
                yield from _from_stations(read_table(path, TIME, "weather"), places, sites)


@contextmanager
def _opened(path: Path) -> Iterator["xr.Dataset"]:
    import xarray as xr  # slow to load

    with open_netcdf(path), xr.open_dataset(path, engine="netcdf4") as data:
        yield data


def _from_grid(
    data: "xr.Dataset", places: pd.DataFrame, label: str
) -> Iterator[tuple[int, pd.DataFrame]]:
    import xarray as xr

    def find(*names: str) -> Any:
        return next((data[key] for key in data.variables if str(key).lower() in names), None)

    east, north, height = find("u10", "u10m"), find("v10", "v10m"), find("blh", "pblh")
    lon, lat = find("longitude", "lon", "xlong"), find("latitude", "lat", "xlat")
    time = next(
        (each for each in map(find, ("times", "valid_time", "time")) if each is not None), None
    )
    has_wind = east is not None and north is not None
    if lon is None or lat is None or time is None or not (has_wind or height is not None):
        raise InputError(
            f"{label} has {listing(data.data_vars)}. The box needs the wind at 10 m, as u10 and "
            "v10, with its times, longitudes and latitudes."
        )
    stamps = time.to_numpy()
    if stamps.dtype.kind in "SUO":  # WRF's
        stamps = np.char.replace(stamps.astype(str), "_", " ")
    stamps = pd.DatetimeIndex(np.atleast_1d(stamps))
    first = dict.fromkeys(time.dims, 0)
    lon, lat = xr.broadcast(*(axis.isel(first, missing_dims="ignore") for axis in (lon, lat)))
    x, y = lon.to_numpy().astype(float), lat.to_numpy().astype(float)
    reach = max(_spacing(x, y), 25_000)

    def at(variable: Any, cell: dict, sizes: dict[str, float]) -> Floats:
        values = variable.isel(cell)
        # In ERA5's old files, only one entry along `expver` has a value at each time.
        values = values.mean([axis for axis in values.dims if axis not in time.dims])
        return np.atleast_1d(values) * _size(variable.attrs.get("units", ""), sizes, label)

    for number, place in enumerate(places.itertuples()):
        metres = distances(place.lon, place.lat, x, y)
        if metres.min() > reach:
            continue
        cell = dict(zip(lon.dims, np.unravel_index(metres.argmin(), x.shape), strict=True))
        rows = pd.DataFrame(index=stamps + pd.Timedelta(hours=place.lon / 15))
        if has_wind:
            rows["wind"] = np.hypot(at(east, cell, _SPEEDS), at(north, cell, _SPEEDS))
        if height is not None:
            rows["height"] = at(height, cell, _LENGTHS)
        yield number, rows


def _spacing(lon: Floats, lat: Floats) -> float:
    """The metres between neighbouring cells, along the axis where they are most."""
    steps = [0.0]
    for axis in (axis for axis in range(lon.ndim) if lon.shape[axis] > 1):
        ends: list[Any] = [values.take(index, axis) for index in (0, 1) for values in (lon, lat)]
        steps.append(float(np.max(distances(*ends))))
    return max(steps)


def _from_stations(
    table: Table, places: pd.DataFrame, site_count: int
) -> Iterator[tuple[int, pd.DataFrame]]:
    table, lon, lat = _placed(table.with_rows(), places[:site_count])
    rows = pd.DataFrame(index=stamps_in(table, lon))
    for name, headers, sizes, most in (
        ("wind", _WIND, _SPEEDS, 200),
        ("height", _HEIGHT, _LENGTHS, 3e4),
    ):
        if (column := table.find(*headers)) is not None:
            values = table.numbers(
                column, between=(0, most), blank=np.nan, cure="Leave gaps blank."
            )
            rows[name] = values * _size(split_header(column)[1] or "", sizes, table.source)
    if not len(rows.columns):
        table.require(*_WIND)
    for number, place in enumerate(places.itertuples()):
        metres = distances(place.lon, place.lat, lon, lat)
        if len(metres) and metres.min() <= STATION_REACH_M:
            yield number, rows[metres == metres.min()]


def _placed(table: Table, sites: pd.DataFrame) -> tuple[Table, Floats, Floats]:
    """The rows whose place is known: from their columns, their site's name, or the only site."""
    if table.find(*LATITUDE) is not None:
        return table, *coordinates(table)
    which = np.zeros(len(table), dtype=int)
    if (column := table.find(*SITE)) is not None:
        which = pd.Index(sites["site"].map(fold)).get_indexer(table.cells[column].map(fold))
    elif len(sites) != 1:
        raise InputError(
            f"{table.source} does not say where its weather is. Add the columns lon and lat."
        )
    known = sites.iloc[which[which >= 0]]
    return table.rows(which >= 0), known["lon"].to_numpy(), known["lat"].to_numpy()


def _size(unit: str, sizes: dict[str, float], label: str) -> float:
    if unit_key(unit) not in sizes:
        raise InputError(f"{label} has the unit {unit!r}. Give wind in m/s, and heights in m.")
    return sizes[unit_key(unit)]
