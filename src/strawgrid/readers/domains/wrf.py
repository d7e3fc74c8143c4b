"""WRF's grids, from namelist.wps or from a NetCDF file of WPS or WRF."""

import contextlib
import io
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import f90nml
import netCDF4
import numpy as np

from strawgrid.errors import InputError, warn
from strawgrid.geometry.grid import ROTATED_POLE, Domain, Grid
from strawgrid.geometry.projection import METRES_PER_DEGREE, Projection, require_centres

MAP_PROJ = {"lambert": 1, "polar": 2, "mercator": 3, "lat-lon": 6}

_LAND_KEYS = ("MMINLU", "NUM_LAND_CAT", "ISWATER", "ISLAKE", "ISICE", "ISURBAN", "ISOILWATER")
LAND_USE = {
    "modis": dict(
        zip(_LAND_KEYS, ("MODIFIED_IGBP_MODIS_NOAH", 21, 17, 21, 15, 13, 14), strict=True)
    ),
    "usgs": dict(zip(_LAND_KEYS, ("USGS", 24, 16, -1, 24, 1, 14), strict=True)),
}


def from_namelist(text: str, path: Path, domain: str | None) -> Grid:
    namelist = _Namelist(text, path)
    nests = int(namelist.share.get("max_dom", len(namelist.column("e_we"))))
    if domain is None and nests > 1:
        warn(f"{path} has {nests} domains, and the first is used. Set --domain for another.")
    number = _nest_number(domain or "1")
    if not 1 <= number <= nests:
        raise InputError(f"{path} has no domain {domain}. Set --domain from 1 to {nests}.")

    kind = str(namelist.geogrid.get("map_proj", "lambert")).strip().lower()
    if kind not in MAP_PROJ or (
        kind == "lat-lon" and namelist.number("pole_lat", default=90) != 90
    ):
        raise InputError(f"{path} has map_proj {kind!r} or a rotated pole, {ROTATED_POLE}")
    lon, lat = namelist.number("ref_lon"), namelist.number("ref_lat")
    first = 0 if kind == "lat-lon" else namelist.number("truelat1")
    meridian = namelist.number("stand_lon") if kind in ("lambert", "polar") else lon
    second = namelist.number("truelat2", default=first) if kind == "lambert" else first
    projection = Projection(kind, first, second, meridian, first if kind == "polar" else lat)

    corner, step = namelist.placed(number, np.array(projection.position(lon, lat, str(path))))
    rows, columns = (int(namelist.number(name, number)) - 1 for name in ("e_sn", "e_we"))
    attributes: dict[str, Any] = {"GRID_ID": number}
    if "usgs" in str(namelist.geogrid.get("geog_data_res", "")).lower():
        attributes |= LAND_USE["usgs"]
    origin = Domain("wrf", attributes, nests)
    return projection.grid((rows, columns), tuple(corner), tuple(step), origin, str(path))


def from_file(file: netCDF4.Dataset, path: Path, domain: str | None = None) -> Grid:
    """A geo_em, met_em, wrfinput or wrfout file."""
    grid = from_attributes(file.__dict__, path, domain)
    centres = cell_centres(file)
    if centres is not None:
        require_centres(grid, *centres, str(path))
    return grid


def from_attributes(given: Mapping[str, Any], path: Path, domain: str | None = None) -> Grid:
    attributes = dict(given)

    def number(name: str, default: float | None = None) -> float:
        value = attributes.get(name, attributes.get(name.lower(), default))
        if not isinstance(value, int | float | np.number):
            raise InputError(
                f"{path} has no number in its attribute {name}. Give a whole WRF file."
            )
        return float(str(value))  # the shortest decimal, so that a float32 of 30.1 stays 30.1

    kind = {code: name for name, code in MAP_PROJ.items()}.get(int(number("MAP_PROJ")))
    if kind is None or (kind == "lat-lon" and number("POLE_LAT", 90) != 90):
        raise InputError(
            f"{path} has MAP_PROJ {attributes['MAP_PROJ']} or a rotated pole, {ROTATED_POLE}"
        )
    nest = attributes["GRID_ID"] = int(number("GRID_ID", 1))
    if domain is not None and _nest_number(domain) != nest:
        raise InputError(f"{path} is domain {nest}, not {domain}. Give that domain's own file.")

    lon, lat, first = number("CEN_LON"), number("CEN_LAT"), number("TRUELAT1", 0)
    second = number("TRUELAT2", first)
    projection = Projection(
        kind,
        first,
        second if kind == "lambert" and abs(second) <= 90 else first,
        number("STAND_LON") if kind in ("lambert", "polar") else lon,
        first if kind == "polar" else number("MOAD_CEN_LAT", lat),
    )
    step = np.array([number("DX"), number("DY")])
    if kind == "lat-lon":
        step = np.round(step / METRES_PER_DEGREE, 7)
    columns, rows = (
        int(number(f"{axis}_GRID_DIMENSION")) - 1 for axis in ("WEST-EAST", "SOUTH-NORTH")
    )
    corner = projection.position(lon, lat, str(path)) - step * [columns / 2, rows / 2]
    origin = Domain("wrf", attributes)
    return projection.grid((rows, columns), tuple(corner), tuple(step), origin, str(path))


def cell_centres(file: netCDF4.Dataset) -> tuple[np.ndarray, np.ndarray] | None:
    """The file's own longitudes and latitudes, with no time axis."""
    for names in (("XLONG_M", "XLAT_M"), ("XLONG", "XLAT")):
        if all(name in file.variables for name in names):
            lon, lat = (file[name][0] if file[name].ndim == 3 else file[name][:] for name in names)
            return np.asarray(lon, dtype=float), np.asarray(lat, dtype=float)
    return None


def _nest_number(domain: str) -> int:
    digits = domain.lower().removeprefix("d")
    if not digits.isdecimal():
        raise InputError(f"--domain cannot be {domain!r} for WRF. Give the nest's number, as 2.")
    return int(digits)


class _Namelist:
    def __init__(self, text: str, path: Path) -> None:
        self.path = path
        try:
            # f90nml prints, warns and raises errors of many kinds on a damaged file.
            with warnings.catch_warnings(), contextlib.redirect_stdout(io.StringIO()):
                warnings.simplefilter("ignore")
                groups = f90nml.reads(text)
                self.geogrid, self.share = dict(groups["geogrid"]), dict(groups.get("share", {}))
                int(self.share.get("max_dom", 1))
        except Exception as error:
            raise InputError(
                f"{path} cannot be read as a namelist ({error}). Check that its quotes are closed "
                "and that it has one &geogrid, which ends with /."
            ) from error

    def column(self, name: str) -> list[Any]:
        values = self.geogrid.get(name, [])
        return values if isinstance(values, list) else [values]

    def number(self, name: str, nest: int = 1, default: float | None = None) -> float:
        value = [*self.column(name), *[None] * nest][nest - 1]
        value = default if value is None else value
        if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e12:
            raise InputError(
                f"{self.path}: &geogrid has no number in {name} for domain {nest}. "
                "Add it, or give --grid the domain's geo_em file."
            )
        return value

    def placed(self, nest: int, reference: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A nest's south-west corner and its cell size."""
        if nest == 1:
            step = np.array([self.number("dx"), self.number("dy")], dtype=float)
            ref_x = self.number("ref_x", default=self.number("e_we") / 2)
            ref_y = self.number("ref_y", default=self.number("e_sn") / 2)
            return reference - (np.array([ref_x, ref_y]) - 0.5) * step, step
        parent, ratio = int(self.number("parent_id", nest)), self.number("parent_grid_ratio", nest)
        if not 1 <= parent < nest or ratio < 1:
            raise InputError(
                f"{self.path}: domain {nest} has parent_id {parent} and parent_grid_ratio {ratio}. "
                "Its parent must come before it, and the ratio must be 1 or more."
            )
        corner, step = self.placed(parent, reference)
        start = np.array([self.number(f"{axis}_parent_start", nest) for axis in "ij"])
        return corner + (start - 1) * step, step / ratio
