"""CAMx's files, read as its own reader reads them."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import f90nml
import netCDF4
import numpy as np

from strawgrid.export.balance import model_checks
from strawgrid.export.protocol import Check
from strawgrid.export.reading import Reading, require, values_of
from strawgrid.readers.domains import cmaq
from strawgrid.readers.files.netcdf import open_netcdf

_TYPES = {
    np.int32: "SDATE STIME TSTEP NVARS GDTYP ITZON IUTM CPROJ",
    np.float64: "XCENT YCENT XORIG YORIG XCELL YCELL P_ALP P_BET",
}


def checks(folder: Path, record: dict[str, Any]) -> Iterator[Check]:
    return model_checks("camx", _read_back, folder, record)


def _read_back(folder: Path, manifest: dict[str, Any], reading: Reading) -> None:
    control = f90nml.reads((folder / "namelist.txt").read_text(encoding="utf-8"))["camx_control"]
    require(control["ems_input_frequency"] == 60, "Ems_Input_Frequency is not the files' step")
    zone = control["time_zone"]
    start, end = (datetime.fromisoformat(manifest[key]) for key in ("start", "end"))
    for day in range((end - start).days):
        midnight = start + timedelta(days=day, hours=-zone)
        path = folder / f"strawgrid_{midnight:%Y%m%d}.nc"
        with open_netcdf(path) as file:
            _check_header(file, path.name, midnight, zone)
            reading.lonlat = cmaq.from_file(file, path).cell_lonlat()
            for name, g_per_mol in manifest["g_per_mol"].items():
                units = "g hr-1" if g_per_mol is None else "mol hr-1"
                amounts = [values_of(file, name, step, units) for step in range(24)]
                reading.add(name, np.sum(amounts, axis=(0, 1)) * (g_per_mol or 1) / 1e3)


def _check_header(file: netCDF4.Dataset, name: str, midnight: datetime, zone: int) -> None:
    require(getattr(file, "CAMx_NAME", "") == "EMISSIONS", f"{name} is not marked EMISSIONS")
    for kind, keys in _TYPES.items():
        for key in keys.split():
            is_there = isinstance(file.__dict__.get(key), kind)
            require(is_there, f"{key} in {name} is missing or of a wrong type")
    require(zone == file.ITZON, f"ITZON in {name} is not the namelist's Time_Zone")
    moments = [midnight + timedelta(hours=hour) for hour in range(25)]
    flags = np.array([[int(f"{each:%Y%j}"), each.hour * 10_000] for each in moments])[:, None]
    for variable, expected in (("TFLAG", flags[:-1]), ("ETFLAG", flags[1:])):
        found = file.variables.get(variable)
        is_right = found is not None and len(found) == 24 and (found[:] == expected).all()
        require(is_right, f"{variable} in {name} is not the 24 hours of its day")
