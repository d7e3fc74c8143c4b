"""I/O API files, a GRIDDESC and run-script lines for CMAQ."""

import os
from functools import partial
from pathlib import Path

import netCDF4
import numpy as np

from strawgrid.common.jobs import mapped
from strawgrid.emissions.emissions import Emissions
from strawgrid.emissions.hourly import HourlyFields
from strawgrid.emissions.steps import DAY, HOUR
from strawgrid.errors import warn
from strawgrid.export.cmaq.script import configuration
from strawgrid.export.ioapi import grid_header, griddesc, lay_out, time_flag
from strawgrid.export.layers import Layers, LayerSource, read_layers
from strawgrid.export.mechanism import read_mechanism
from strawgrid.export.model_folder import (
    ModelWriter,
    as_variables,
    country_label,
    part_label,
    require_dates,
    sector_of,
    write_alone,
    write_manifest,
)
from strawgrid.export.protocol import Request
from strawgrid.export.reopened import emissions_in
from strawgrid.readers.tables.delimited import TableSource
from strawgrid.storage.records import (
    FieldStream,
    drafts_in,
    header_of,
    new_file,
    with_integer,
)

_STEPS = 25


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
        self.header = grid_header(grid, "CMAQ")
        if grid.domain is None or grid.domain.model != "cmaq":
            warn(
                "The grid is not from CMAQ's own files. MCIP trims WRF's grid and may move its "
                "origin, so CMAQ may refuse these files. Give --grid the GRIDDESC or GRIDCRO2D "
                "that MCIP wrote."
            )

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
        (folder / "GRIDDESC").write_text(griddesc(self.header), encoding="utf-8", newline="\n")
        tags = [country_label(emissions), part_label(emissions)]
        for name, text in configuration(home, sector_of(emissions), tags).items():
            (folder / name).write_text(text, encoding="utf-8", newline="\n")
        write_manifest(folder, self, emissions, variables.in_utc([period.start, period.end]))

    def _lay_out(self, file: netCDF4.Dataset) -> None:
        gases = self.mechanism.g_per_mol
        units = {name: "moles/s" if name in gases else "g/s" for name in self.mechanism.variables}
        lay_out(file, self.header, units, len(self.layers.fractions))


def _write_day(
    fields: HourlyFields,
    size: int,
    layers: Layers,
    header: bytes,
    drafts: Path,
    date: np.datetime64,
) -> None:
    stream = FieldStream(size, fields.cells, layers.fractions)
    flags = [time_flag(hour.item()) for hour in date + HOUR * np.arange(_STEPS)]
    with new_file(drafts, f"strawgrid_{date.item():%Y%m%d}.nc") as file:
        file.write(with_integer(header, "SDATE", flags[0][0]))
        for flag, values in zip(flags, fields.hours(date, _STEPS), strict=True):
            file.write(np.array(flag, dtype=">i4").tobytes() * len(values))
            stream.write(file, values)
