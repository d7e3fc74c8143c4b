"""CMAQ's grids, from GRIDDESC or from an I/O API file."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from strawgrid.errors import InputError, choose, listing
from strawgrid.geometry.grid import Domain, Grid
from strawgrid.geometry.projection import Projection, require_centres

GDTYP = {"lat-lon": 1, "lambert": 2, "polar": 6, "mercator": 7}
PROJECTION_KEYS = ("GDTYP", "P_ALP", "P_BET", "P_GAM", "XCENT", "YCENT")
GRID_KEYS = ("XORIG", "YORIG", "XCELL", "YCELL", "NCOLS", "NROWS", "NTHIK")

_WORD = re.compile(r"""'([^']*)'|"([^"]*)"|([^\s,]+)""")


def from_griddesc(text: str, path: Path, domain: str | None) -> Grid:
    reader = _FreeFormat(text, path)
    projections, grids = {}, {}
    while name := reader.name():
        projections[name] = reader.numbers(name, PROJECTION_KEYS, reader.words(6))
    while name := reader.name():
        projection, *values = reader.words(8)
        grids[name] = projection, reader.numbers(name, GRID_KEYS, values)
    if not grids:
        raise InputError(f"{path} names no grid. Give a whole GRIDDESC file.")
    if domain is None and len(grids) > 1:
        raise InputError(f"{path} has the grids {listing(grids)}. Set --domain to one.")
    name = next(iter(grids)) if domain is None else choose("--domain", domain, list(grids))
    projection, layout = grids[name]
    if projection not in projections:
        raise InputError(f"{path}: {name} uses the projection {projection!r}, which it lacks.")
    return from_attributes({"GDNAM": name, **projections[projection], **layout}, str(path))


def from_file(file: netCDF4.Dataset, path: Path) -> Grid:
    """A GRIDCRO2D, or any other gridded I/O API file."""
    missing = [key for key in (*PROJECTION_KEYS, *GRID_KEYS, "GDNAM") if key not in file.ncattrs()]
    if missing:
        raise InputError(f"{path} lacks the attributes {listing(missing)}. Give MCIP's GRIDCRO2D.")
    if "LATD" in file.variables:
        raise InputError(f"{path} holds the corners of the cells. Give GRIDCRO2D in its place.")
    keys = (*PROJECTION_KEYS, *GRID_KEYS, "GDNAM", "VGTYP", "VGTOP", "VGLVLS")
    attributes = {key: file.getncattr(key) for key in keys if key in file.ncattrs()}
    grid = from_attributes(attributes | {"GDNAM": attributes["GDNAM"].strip()}, str(path))
    if {"LON", "LAT"} <= set(file.variables):
        lon, lat = (np.asarray(file[name][0, 0], dtype=float) for name in ("LON", "LAT"))
        require_centres(grid, lon, lat, str(path))
    return grid


def from_attributes(attributes: Mapping[str, Any], label: str) -> Grid:
    code, alpha, beta, meridian, lon, lat = (float(attributes[key]) for key in PROJECTION_KEYS)
    kind = {number: name for name, number in GDTYP.items()}.get(int(code))
    if kind is None:
        raise InputError(
            f"{label} has GDTYP {code:g}. strawgrid reads 1 (lon/lat), 2 (Lambert), 6 (polar) "
            "and 7 (Mercator)."
        )
    projection = Projection(kind, alpha, beta, meridian, lat)
    if kind == "polar":
        projection = Projection(kind, beta, beta, meridian, alpha)
    x, y = (0.0, 0.0) if kind == "lat-lon" else projection.position(lon, lat, label)
    west, south, width, height, columns, rows, _ = (float(attributes[key]) for key in GRID_KEYS)
    shape, corner = (int(rows), int(columns)), (x + west, y + south)
    return projection.grid(shape, corner, (width, height), Domain("cmaq", attributes), label)


class _FreeFormat:
    """Fortran's list-directed input: a read takes whole lines until it has its values."""

    def __init__(self, text: str, path: Path) -> None:
        self.path = path
        self.lines: Iterator[str] = iter(text.strip("\n").split("\n")[1:])

    def words(self, count: int) -> list[str]:
        found: list[str] = []
        for line in self.lines:
            found += ["".join(groups).strip() for groups in _WORD.findall(line)]
            if len(found) >= count:
                break
        return [*found, *[""] * count][:count]

    def name(self) -> str:
        """The next name; blank at the end of a segment."""
        return self.words(1)[0]

    def numbers(self, name: str, keys: tuple[str, ...], words: list[str]) -> dict[str, float]:
        values = {}
        for key, word in zip(keys, words, strict=True):
            try:
                values[key] = float(word.upper().replace("D", "E"))
            except ValueError:
                values[key] = np.nan
            if not np.isfinite(values[key]):
                raise InputError(
                    f"{self.path}: {key} of {name!r} is {word!r}, not a number. "
                    "Give a whole GRIDDESC, namelist.wps, NetCDF or GeoTIFF file."
                )
        return values
