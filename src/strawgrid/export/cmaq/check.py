"""CMAQ's files."""

import re
from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from strawgrid.errors import warn
from strawgrid.export.balance import is_from_first_release, model_checks
from strawgrid.export.protocol import Check
from strawgrid.export.reading import Reading, require, values_of
from strawgrid.readers.domains import cmaq
from strawgrid.readers.files.netcdf import open_netcdf

_INTEGERS = (
    "FTYPE CDATE CTIME WDATE WTIME SDATE STIME TSTEP NTHIK NCOLS NROWS NLAYS NVARS GDTYP VGTYP"
)
_TYPES = {
    np.int32: _INTEGERS,
    np.float64: "P_ALP P_BET P_GAM XCENT YCENT XORIG YORIG XCELL YCELL",
    np.float32: "VGTOP",
    np.ndarray: "VGLVLS",
    str: "GDNAM UPNAM VAR-LIST FILEDESC HISTORY",
}


def checks(folder: Path, record: dict[str, Any]) -> Iterator[Check]:
    return model_checks("cmaq", _read_back, folder, record)


def _read_back(folder: Path, manifest: dict[str, Any], reading: Reading) -> None:
    label = re.search(
        r"GR_EMIS_LAB_\S+ (\w+)", (folder / "run_script.csh").read_text(encoding="utf-8")
    )
    require(label, "run_script.csh gives its stream no label")
    assert label is not None
    if is_from_first_release(manifest):
        fault = (
            "PT_AGFIRES is also a stock stream, which stops CCTM when DESID's diagnostics are on"
            if label[1] == "PT_AGFIRES"
            else f"without a DESID rule, {label[1]} gets four times its PM2.5 as PCVOC"
        )
        warn(f"These CMAQ files are from strawgrid 0.1.0: {fault}. Run it again.")
    else:
        rules = (folder / "desid_rules.txt").read_text(encoding="utf-8")
        require(f"'{label[1]}'" in rules, f"no DESID rule is for {label[1]}")
    path = folder / "GRIDDESC"
    grid = cmaq.from_griddesc(path.read_text(encoding="utf-8"), path, None)
    reading.lonlat = grid.cell_lonlat()
    start, end = (np.datetime64(manifest[key], "D") for key in ("start", "end"))
    midnight: dict[str, np.ndarray] = {}
    for date in np.arange(start, end):
        path = folder / f"strawgrid_{date.item():%Y%m%d}.nc"
        with open_netcdf(path) as file:
            _check_header(file, path.name, list(manifest["g_per_mol"]), date)
            require(cmaq.from_file(file, path) == grid, f"{path.name} and GRIDDESC differ")
            for name, g_per_mol in manifest["g_per_mol"].items():
                units = "g/s" if g_per_mol is None else "moles/s"
                steps = [values_of(file, name, step, units) for step in range(25)]
                joins = np.array_equal(midnight.get(name, steps[0]), steps[0])
                require(joins, f"{name} in {path.name} does not start as the day before ended")
                midnight[name] = steps.pop()
                reading.add(name, np.sum(steps, axis=(0, 1)) * 3.6 * (g_per_mol or 1))


def _check_header(
    file: netCDF4.Dataset, name: str, variables: list[str], date: np.datetime64
) -> None:
    for kind, keys in _TYPES.items():
        for key in keys.split():
            require(
                isinstance(file.__dict__.get(key), kind),
                f"{key} in {name} is missing or of a wrong type",
            )
    listed = file.getncattr("VAR-LIST") == "".join(variable.ljust(16) for variable in variables)
    require(listed and len(variables) == file.NVARS, f"VAR-LIST or NVARS in {name} is wrong")
    for variable in variables:
        found = file.variables.get(variable)
        shape = (25, file.NLAYS, file.NROWS, file.NCOLS)
        is_whole = found is not None and found.shape == shape and "var_desc" in found.ncattrs()
        require(is_whole, f"{variable} in {name} is missing, undescribed or not of 25 steps")
    moments = [date.astype("datetime64[s]").item() + timedelta(hours=hour) for hour in range(25)]
    flags = np.array([[m.year * 1_000 + m.timetuple().tm_yday, m.hour * 10_000] for m in moments])
    agrees = (file["TFLAG"][:] == flags[:, None]).all()
    require(
        agrees and [*flags[0], 10_000] == [file.SDATE, file.STIME, file.TSTEP],
        f"TFLAG or SDATE in {name} is wrong",
    )
