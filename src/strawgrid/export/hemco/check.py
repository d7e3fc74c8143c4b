"""HEMCO's files, read through their own configuration lines."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from strawgrid.errors import warn
from strawgrid.export.balance import is_from_before, is_from_first_release, model_checks
from strawgrid.export.protocol import Check
from strawgrid.export.reading import HEMCO_RADIUS_M, Reading, band_areas, require, values_of
from strawgrid.geometry.sphere import Floats
from strawgrid.readers.files.netcdf import open_netcdf

_RANGES = {"1-12/1-31/0-23": "h", "1-12/1-31/0": "D", "1-12/1/0": "M"}


def checks(folder: Path, record: dict[str, Any]) -> Iterator[Check]:
    return model_checks("hemco", _read_back, folder, record)


def _read_back(folder: Path, manifest: dict[str, Any], reading: Reading) -> None:
    text = (folder / "strawgrid.rc").read_text(encoding="ascii")
    lines = [line.split() for line in text.splitlines() if line.strip() and line[0] != "#"]
    scales = {"-": 1.0} | {line[0]: float(line[2]) for line in lines if len(line) == 9}
    entries = [line for line in lines if line[0] == "0"]
    require(
        entries and all(len(line) == 12 for line in entries),
        "a line of strawgrid.rc has not 12 fields",
    )
    require(
        len({(line[2], line[4], line[5]) for line in entries}) == 1,
        "the lines differ in file or time",
    )
    if is_from_first_release(manifest):
        warn(
            "These HEMCO files are from strawgrid 0.1.0: beside QFED, GFAS or FINN their category "
            "5 is erased, so change it to 55; ALK4 is 20 times too high; and they lack methanol, "
            "the acids, isoprene and POG. Run it again."
        )
    else:
        require(
            all(int(line[10]) > 30 for line in entries),
            "a stock inventory would erase its category",
        )
    for line in (line for line in lines if len(line) == 10):
        with open_netcdf(folder / Path(line[2]).name) as file:
            mask = values_of(file, line[3], 0, "1")
        if is_from_before(manifest, (0, 3)):
            warn(
                "This HEMCO mask is from strawgrid 0.2.0. In border cells it keeps GFED's crop "
                "fires, which then count twice. Write the files again."
            )
            continue
        # No region reaches the South Pole.
        is_mask = np.isin(mask, (0, 1)).all() and mask[0].all()
        require(is_mask and line[8] == "1", "the mask would not take the regions out")
    years, _, ranges = entries[0][4].partition("/")
    flag = entries[0][5]
    require(ranges in _RANGES and flag in ("EC", "RF"), f"{ranges} {flag} does not read each slice")

    with open_netcdf(folder / Path(entries[0][2]).name) as file:
        lon, lat = (
            _coordinates(file, "lon", "degrees_east"),
            _coordinates(file, "lat", "degrees_north"),
        )
        x, y = _edges(lon, np.inf), _edges(lat, 90)
        _require_readable_longitudes(x, manifest)
        area, reading.lonlat = band_areas(x, y, HEMCO_RADIUS_M), (lon[None, :], lat[:, None])
        stamps = _stamps(file, _RANGES[ranges])
        declared = [int(year) for year in years.split("-")]
        require(
            declared[0] <= stamps[0].item().year <= stamps[-1].item().year <= declared[-1],
            "the years miss the file's",
        )
        seconds = ((stamps + 1).astype("datetime64[s]") - stamps).astype(float)
        in_period = (stamps >= np.datetime64(manifest["start"])) & (
            stamps < np.datetime64(manifest["end"])
        )
        # Under EC, HEMCO never reads a file's last slice.
        read = in_period & ((flag != "EC") | (stamps != stamps[-1]))
        require(flag == "EC" or len(stamps) % 12 == 0, "RF needs every month")
        burns = np.zeros(area.shape, dtype=bool)
        for _, _, _, name, _, _, _, units, species, scale, _, _ in entries:
            require(
                units == "kg/m2/s" and file[name].dimensions == ("time", "lat", "lon"),
                f"{name} has wrong units or axes",
            )
            for number in range(len(stamps)):
                flux = values_of(file, name, number, units)
                require(
                    read[number] or not flux.any(),
                    f"{name} has mass at {stamps[number]}, unread or out of the period",
                )
                reading.add(species, flux * area * (seconds[number] * scales[scale]))
                burns |= flux > 0
    _require_padding(burns, x, y)


def _require_readable_longitudes(x: Floats, manifest: dict[str, Any]) -> None:
    is_regional = x[-1] - x[0] < 355
    if is_regional and (x[0] < -180 - 1e-6 or x[-1] > 180 + 1e-6):
        problem = f"the file runs from {x[0]:g}° to {x[-1]:g}°, and HEMCO stops beyond 180°"
        require(is_from_before(manifest, (0, 3)), problem)
        warn(f"These files are from an earlier strawgrid: {problem}. Write them again.")


def _coordinates(file: netCDF4.Dataset, name: str, units: str) -> Floats:
    values = np.asarray(file[name][:])
    require(
        file[name].units == units and (np.diff(values) > 0).all(), f"{name} must ascend in {units}"
    )
    return values


def _edges(middles: Floats, limit: float) -> Floats:
    """As HEMCO rebuilds them, from the centres alone."""
    edges = [max(1.5 * middles[0] - 0.5 * middles[1], -limit)]
    for middle in middles:
        edges.append(2 * middle - edges[-1])
    return np.array(edges)


def _stamps(file: netCDF4.Dataset, unit: str) -> np.ndarray:
    origin = re.fullmatch(r"hours since (\d{4}-\d\d-\d\d \d\d:\d\d:\d\d)", file["time"].units)
    require(origin, "time is not in hours since a date")
    assert origin is not None
    moments = np.datetime64(origin[1]) + (np.asarray(file["time"][:]) * 3_600).astype(
        "timedelta64[s]"
    )
    stamps = moments.astype(f"datetime64[{unit}]")
    require(
        (stamps == moments).all() and (np.diff(stamps).astype(int) == 1).all(),
        "a stamp is not its slice's start",
    )
    return stamps


def _require_padding(burns: np.ndarray, x: Floats, y: Floats) -> None:
    rows, columns = (np.flatnonzero(burns.any(axis=axis)) for axis in (1, 0))
    if len(rows):
        south, north = y[rows[0]] - y[0], y[-1] - y[rows[-1] + 1]
        sides = min(x[columns[0]] - x[0], x[-1] - x[columns[-1] + 1])
        padded = (south > 3.99 or y[0] < -89.99) and (north > 3.99 or y[-1] > 89.99)
        round_the_earth = x[-1] - x[0] > 360 - (x[1] - x[0]) + 1e-6
        require(
            padded and (sides > 4.99 or round_the_earth), "emissions lie too near the file's edge"
        )
