"""I/O API files, a GRIDDESC and run-script lines for CMAQ."""

import os
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from strawgrid.common.jobs import mapped
from strawgrid.emissions.emissions import Emissions
from strawgrid.emissions.hourly import HourlyFields
from strawgrid.emissions.steps import DAY, HOUR
from strawgrid.errors import warn
from strawgrid.export.cmaq.script import configuration
from strawgrid.export.layers import Layers, LayerSource, read_layers
from strawgrid.export.mechanism import read_mechanism
from strawgrid.export.model_folder import (
    ModelWriter,
    as_variables,
    part_label,
    require_dates,
    sector_of,
    write_alone,
    write_manifest,
)
from strawgrid.export.protocol import Request
from strawgrid.export.reopened import emissions_in
from strawgrid.geometry.grid import Grid
from strawgrid.geometry.projection import Projection
from strawgrid.readers.domains.cmaq import GDTYP, GRID_KEYS, PROJECTION_KEYS
from strawgrid.readers.tables.delimited import TableSource
from strawgrid.storage.records import (
    FieldStream,
    drafts_in,
    header_of,
    new_file,
    with_integer,
)
from strawgrid.version import __version__

_STEPS = 25
_INTEGERS = ("GDTYP", "NCOLS", "NROWS", "NTHIK")
_NO_VERTICAL_GRID = -9999


def write_cmaq(
    emissions: Emissions,
    folder: str | os.PathLike[str],
    *,
    mechanism: TableSource = "cb6r5_ae7",
    layers: LayerSource = "surface",
) -> list[Path]:
    """Write a 25-step file for each UTC date, a GRIDDESC and run-script lines. Returns the files.

    The files are hourly whatever step the emissions have.

    Parameters
    ----------
    mechanism
        `cb6r5_ae7`, `saprc07tic_ae7i`, or a speciation table.
    layers
        `surface`, or fractions from the lowest layer up.

    Examples
    --------
    >>> day = {"start": "2012-06-10", "end": "2012-06-10"}
    >>> emissions = sg.allocate(example.inventory, example.emissions.weights, **day)
    >>> files = sg.write_cmaq(emissions, "cmaq")
    >>> sg.check("cmaq")["passed"].all().item()
    True
    """
    emissions = emissions_in(emissions)
    return write_alone(
        Writer(Request(emissions.grid, mechanism=mechanism, layers=layers)), emissions, folder
    )


class Writer(ModelWriter):
    model = "cmaq"

    def __init__(self, request: Request) -> None:
        self.grid = grid = request.grid
        require_dates(request, "CMAQ")
        self.mechanism = read_mechanism(request.mechanism, self.model, longest_name=16)
        self.layers = read_layers(request.layers, "CMAQ", ["fractions"])
        self.header = _grid_header(grid)

    def size(self, variables: Emissions) -> int:
        period = variables.timeline.period
        days = int((period.end - period.start) / DAY)
        return (
            days
            * _STEPS
            * 4
            * self.grid.size
            * len(self.layers.fractions)
            * len(self.mechanism.variables)
        )

    def fill(self, emissions: Emissions, folder: Path, home: Path) -> None:
        period = emissions.timeline.period
        variables = as_variables(emissions, self.mechanism)
        dates = np.arange(period.start, period.end, dtype="datetime64[D]")
        # From kg in an hour to moles or grams a second.
        rates = [1 / 3.6 / self.mechanism.g_per_mol.get(name, 1) for name in variables.species]
        fields = HourlyFields(variables, np.array(rates), 1)
        header = header_of(self._lay_out, _STEPS, folder)
        with drafts_in(folder) as drafts:
            job = partial(_write_day, fields, emissions.grid.size, self.layers, header, drafts)
            list(mapped(job, list(dates), "CMAQ", "day", on="cluster"))
        (folder / "GRIDDESC").write_text(self._griddesc(), encoding="utf-8", newline="\n")
        for name, text in configuration(home, sector_of(emissions), part_label(emissions)).items():
            (folder / name).write_text(text, encoding="utf-8", newline="\n")
        write_manifest(folder, self, emissions, variables.in_utc([period.start, period.end]))

    def _lay_out(self, file: netCDF4.Dataset) -> None:
        names, levels, header = self.mechanism.variables, len(self.layers.fractions), self.header
        sizes = {"TSTEP": None, "DATE-TIME": 2, "LAY": levels, "VAR": len(names)}
        for name, size in (sizes | {"ROW": header["NROWS"], "COL": header["NCOLS"]}).items():
            file.createDimension(name, None if size is None else int(size))
        flags = file.createVariable("TFLAG", "i4", ("TSTEP", "VAR", "DATE-TIME"))
        _describe(flags, "<YYYYDDD,HHMMSS>", "Timestep-valid flags: (1) YYYYDDD or (2) HHMMSS")
        for name in names:
            variable = file.createVariable(name, "f4", ("TSTEP", "LAY", "ROW", "COL"))
            units = "moles/s" if name in self.mechanism.g_per_mol else "g/s"
            _describe(variable, units, f"{name} from crop-residue burning")

        today, now = _flag(datetime.now(UTC))
        integers = {"FTYPE": 1, "CDATE": today, "CTIME": now, "WDATE": today, "WTIME": now}
        integers |= {"SDATE": 0, "STIME": 0, "TSTEP": 10_000, "NLAYS": levels, "NVARS": len(names)}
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
                "VAR-LIST": "".join(name.ljust(16) for name in names),
                "FILEDESC": "Emissions from crop-residue burning. Times are UTC.".ljust(80),
                "HISTORY": " " * 80,
            }
        )

    def _griddesc(self) -> str:
        def numbers(keys: tuple[str, ...]) -> str:
            header = self.header
            return " ".join(repr((int if k in _INTEGERS else float)(header[k])) for k in keys)

        return (
            f"' '\n'STRAWGRID_PROJ'\n  {numbers(PROJECTION_KEYS)}\n' '\n"
            f"'{self.header['GDNAM'][:16]}'\n'STRAWGRID_PROJ' {numbers(GRID_KEYS)}\n' '\n"
        )


def _write_day(
    fields: HourlyFields,
    size: int,
    layers: Layers,
    header: bytes,
    drafts: Path,
    date: np.datetime64,
) -> None:
    stream = FieldStream(size, fields.cells, layers.fractions)
    flags = [_flag(hour.item()) for hour in date + HOUR * np.arange(_STEPS)]
    with new_file(drafts, f"strawgrid_{date.item():%Y%m%d}.nc") as file:
        file.write(with_integer(header, "SDATE", flags[0][0]))
        for flag, values in zip(flags, fields.hours(date, _STEPS), strict=True):
            file.write(np.array(flag, dtype=">i4").tobytes() * len(values))
            stream.write(file, values)


def _grid_header(grid: Grid) -> dict[str, Any]:
    if grid.domain is not None and grid.domain.model == "cmaq":
        return dict(grid.domain.attributes)
    projection = Projection.of(grid, "CMAQ")
    warn(
        "The grid is not from CMAQ's own files. MCIP trims WRF's grid and may move its origin, so "
        "CMAQ may refuse these files. Give --grid the GRIDDESC or GRIDCRO2D that MCIP wrote."
    )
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


def _flag(moment: datetime) -> tuple[int, int]:
    return int(f"{moment:%Y%j}"), int(f"{moment:%H%M%S}")


def _describe(variable: netCDF4.Variable, units: str, text: str) -> None:
    variable.setncatts(
        {"long_name": variable.name.ljust(16), "units": units.ljust(16), "var_desc": text.ljust(80)}
    )
