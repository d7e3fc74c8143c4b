"""The grid of a CF NetCDF file."""

from dataclasses import dataclass
from pathlib import Path

import netCDF4
import numpy as np
from affine import Affine
from pyproj import CRS
from pyproj.exceptions import CRSError

from strawgrid.errors import InputError
from strawgrid.geometry.grid import LONLAT, ROTATED_POLE, Grid, check_cell_count

_NAMES = {
    "X": {"lon", "longitude", "x", "projection_x_coordinate", "degrees_east", "degree_east"},
    "Y": {"lat", "latitude", "y", "projection_y_coordinate", "degrees_north", "degree_north"},
}


@dataclass(frozen=True)
class Axis:
    dimension: str
    size: int
    first_edge: float
    step: float
    descends: bool


def grid_of(file: netCDF4.Dataset, path: Path) -> Grid:
    _refuse_rotated_pole(file, path)
    x, y = axes_of(file, path)
    check_cell_count(x.size * y.size)
    transform = Affine(x.step, 0, x.first_edge, 0, y.step, y.first_edge)
    return Grid((y.size, x.size), transform, crs_of(file, path, x, y))


def crs_of(file: netCDF4.Dataset, path: Path, x: Axis, y: Axis) -> CRS:
    _refuse_rotated_pole(file, path)
    mappings = [v for v in file.variables.values() if _is_mapping(v)]
    try:
        crs = CRS.from_cf(mappings[0].__dict__) if mappings else LONLAT
    except (CRSError, KeyError) as error:
        raise InputError(f"{path} has an unusable grid mapping ({error}). Mend it.") from error
    in_degrees = x.size * x.step <= 360 + x.step and abs(y.first_edge) <= 90 + y.step
    if crs.is_geographic and not in_degrees:
        raise InputError(f"{path} is not in degrees, and names no projection. Add a grid mapping.")
    return crs


def _refuse_rotated_pole(file: netCDF4.Dataset, path: Path) -> None:
    if any("rotated" in getattr(v, "grid_mapping_name", "") for v in file.variables.values()):
        raise InputError(f"{path} has a rotated pole, {ROTATED_POLE}")


def axes_of(file: netCDF4.Dataset, path: Path) -> tuple[Axis, Axis]:
    return _axis(file, "X", path), _axis(file, "Y", path)


def _is_mapping(variable: netCDF4.Variable) -> bool:
    return bool({"grid_mapping_name", "crs_wkt", "spatial_ref"} & set(variable.ncattrs()))


def _axis(file: netCDF4.Dataset, letter: str, path: Path) -> Axis:
    for variable in file.variables.values():
        words = [variable.name, *(getattr(variable, key, "") for key in ("standard_name", "units"))]
        named = _NAMES[letter] & {str(word).lower() for word in words}
        if variable.ndim == 1 and (named or getattr(variable, "axis", "") == letter):
            break
    else:
        raise InputError(
            f"{path} has no one-dimensional {letter.lower()} or lon/lat coordinates. "
            "Give a CF file with a regular grid, or the model's own domain file."
        )
    scale = 1e3 if getattr(variable, "units", "") == "km" else 1
    stored = np.asarray(variable[:])
    # Through the shortest decimals, so that a float32 of 73.05 stays 73.05.
    values = np.sort(stored.astype(str).astype(float)) * scale
    if letter == "Y" and len(values) > 4:
        _widen_polar_rows(values)
    bounds = file.variables.get(getattr(variable, "bounds", ""))
    if len(values) > 1:
        step = float(f"{(values[-1] - values[0]) / (len(values) - 1):.12g}")
    else:
        step = 0 if bounds is None else float(np.ptp(bounds[:])) * scale
    is_sorted = abs(np.sign(np.diff(stored.astype(float))).sum()) == len(stored) - 1
    if not (step > 0 and is_sorted and np.allclose(np.diff(values), step, rtol=0.01, atol=0)):
        raise InputError(f"{path}: {variable.name} is not evenly spaced. Give a regular grid.")
    edge = float(np.round(values[0] - step / 2, 9))
    return Axis(variable.dimensions[0], len(values), edge, step, bool(stored[0] > stored[-1]))


def _widen_polar_rows(centres: np.ndarray) -> None:
    """Move the centres of half rows to the poles, where those of whole rows would be."""
    step = centres[2] - centres[1]
    for end, inner, pole in ((0, 1, -90), (-1, -2, 90)):
        if np.allclose(abs(centres[[end, inner]] - pole), [step / 4, step], rtol=0.01):
            centres[end] = pole
