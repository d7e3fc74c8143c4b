"""The layout of the I/O API's gridded files, which CMAQ and CAMx both build on."""

from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any

import netCDF4
import numpy as np

from strawgrid.geometry.grid import Grid
from strawgrid.geometry.projection import Projection
from strawgrid.readers.domains.cmaq import GDTYP, GRID_KEYS, PROJECTION_KEYS
from strawgrid.version import __version__

_INTEGERS = ("GDTYP", "NCOLS", "NROWS", "NTHIK")
_NO_VERTICAL_GRID = -9999


def grid_header(grid: Grid, model: str) -> dict[str, Any]:
    if grid.domain is not None and grid.domain.model == "cmaq":
        return dict(grid.domain.attributes)
    projection = Projection.of(grid, model)
    alpha, beta = sorted([projection.true_lat_1, projection.true_lat_2])
    if projection.kind == "polar":
        alpha = np.sign(projection.origin_lat)
    lon, lat, step = projection.meridian, projection.origin_lat, grid.transform
    x, y = grid.project(np.array(lon), np.array(lat))
    values = (GDTYP[projection.kind], alpha, beta, lon, lon, lat)
    layout = (
        np.round(step.c - x, 6),
        np.round(step.f - y, 6),
        step.a,
        step.e,
        *grid.shape[::-1],
        1,
    )
    keys = (*PROJECTION_KEYS, *GRID_KEYS, "GDNAM")
    return dict(zip(keys, (*values, *layout, "STRAWGRID"), strict=True))


def lay_out(
    file: netCDF4.Dataset,
    header: Mapping[str, Any],
    units: Mapping[str, str],
    levels: int,
    clock: str = "UTC",
    flags: tuple[str, ...] = ("TFLAG",),
) -> None:
    """`units` has the variables in order. `flags` are the variables that hold times."""
    sizes = {"TSTEP": None, "DATE-TIME": 2, "LAY": levels, "VAR": len(units)}
    for name, size in (sizes | {"ROW": header["NROWS"], "COL": header["NCOLS"]}).items():
        file.createDimension(name, None if size is None else int(size))
    for name in flags:
        flag = file.createVariable(name, "i4", ("TSTEP", "VAR", "DATE-TIME"))
        _describe(flag, "<YYYYDDD,HHMMSS>", "Timestep-valid flags: (1) YYYYDDD or (2) HHMMSS")
    for name, unit in units.items():
        variable = file.createVariable(name, "f4", ("TSTEP", "LAY", "ROW", "COL"))
        _describe(variable, unit, f"{name} from crop-residue burning")

    today, now = time_flag(datetime.now(UTC))
    integers = {"FTYPE": 1, "CDATE": today, "CTIME": now, "WDATE": today, "WTIME": now}
    integers |= {"SDATE": 0, "STIME": 0, "TSTEP": 10_000, "NLAYS": levels, "NVARS": len(units)}
    sigma = np.atleast_1d(header.get("VGLVLS", []))[: levels + 1]
    has_levels = len(sigma) > levels and "VGTYP" in header
    file.setncatts(
        {
            "IOAPI_VERSION": "I/O API 3.2 layout, written without the library".ljust(80),
            "EXEC_ID": f"strawgrid {__version__}".ljust(80),
            **{key: np.int32(value) for key, value in integers.items()},
            **{
                key: (np.int32 if key in _INTEGERS else np.float64)(header[key])
                for key in (*PROJECTION_KEYS, *GRID_KEYS)
            },
            "VGTYP": np.int32(header["VGTYP"] if has_levels else _NO_VERTICAL_GRID),
            "VGTOP": np.float32(header.get("VGTOP", 0)),
            "VGLVLS": np.float32(sigma if has_levels else np.zeros(levels + 1)),
            "GDNAM": header["GDNAM"][:16].ljust(16),
            "UPNAM": "STRAWGRID".ljust(16),
            "VAR-LIST": "".join(name.ljust(16) for name in units),
            "FILEDESC": f"Emissions from crop-residue burning. Times are {clock}.".ljust(80),
            "HISTORY": " " * 80,
        }
    )


def griddesc(header: Mapping[str, Any]) -> str:
    def numbers(keys: tuple[str, ...]) -> str:
        return " ".join(repr((int if key in _INTEGERS else float)(header[key])) for key in keys)

    return (
        f"' '\n'STRAWGRID_PROJ'\n  {numbers(PROJECTION_KEYS)}\n' '\n"
        f"'{header['GDNAM'][:16]}'\n'STRAWGRID_PROJ' {numbers(GRID_KEYS)}\n' '\n"
    )


def time_flag(moment: datetime) -> tuple[int, int]:
    return int(f"{moment:%Y%j}"), int(f"{moment:%H%M%S}")


def _describe(variable: netCDF4.Variable, units: str, text: str) -> None:
    variable.setncatts(
        {"long_name": variable.name.ljust(16), "units": units.ljust(16), "var_desc": text.ljust(80)}
    )
