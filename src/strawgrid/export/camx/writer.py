"""Hourly files of gridded emissions, and namelist lines, for CAMx."""

from functools import partial
from pathlib import Path

import netCDF4
import numpy as np

from strawgrid.common.jobs import mapped
from strawgrid.emissions.emissions import Emissions
from strawgrid.emissions.hourly import HourlyFields
from strawgrid.emissions.steps import DAY, HOUR
from strawgrid.errors import InputError, warn
from strawgrid.export.camx import Options
from strawgrid.export.ioapi import grid_header, lay_out, time_flag
from strawgrid.export.layers import read_layers
from strawgrid.export.mechanism import read_mechanism
from strawgrid.export.model_folder import (
    ModelWriter,
    as_variables,
    note_outer_ring,
    require_dates,
    write_manifest,
)
from strawgrid.export.protocol import Request
from strawgrid.readers.domains.cmaq import GDTYP
from strawgrid.storage.records import FieldStream, drafts_in, header_of, new_file, with_integer

_STEPS = 24
_CPROJ = {GDTYP["lat-lon"]: 0, GDTYP["lambert"]: 2, GDTYP["polar"]: 4, GDTYP["mercator"]: 5}


class Writer(ModelWriter):
    model = "camx"

    def __init__(self, request: Request) -> None:
        self.grid = request.grid
        require_dates(request, "CAMx")
        self.zone = Options(**request.options).camx_time_zone or 0
        if not -14 <= self.zone <= 12:
            raise InputError(
                f"--camx-time-zone cannot be {self.zone}. Give the hours behind UTC, from -14 to "
                "12, as in your namelist."
            )
        self.mechanism = read_mechanism(request.mechanism, self.model, longest_name=10)
        self.layers = read_layers(request.layers, "CAMx", ["fractions"])
        self.header = grid_header(self.grid, "CAMx")
        if self.grid.domain is None or self.grid.domain.model != "cmaq":
            warn(
                "CAMx refuses files whose grid is not that of its namelist. Compare the grid in "
                "camx/namelist.txt with yours, or give --grid a GRIDDESC of your CAMx domain."
            )
        if len(self.layers.fractions) > 1:
            warn(
                f"CAMx takes these files only if it has exactly {len(self.layers.fractions)} "
                "layers. Give --layers a fraction for each layer, with zeros for the upper ones."
            )

    def size(self, variables: Emissions) -> int:
        period = variables.timeline.period
        hours = int((period.end - period.start) / HOUR)
        fields = len(self.layers.fractions) * len(self.mechanism.variables)
        return 4 * self.grid.size * fields * hours

    def fill(self, emissions: Emissions, folder: Path, home: Path) -> None:
        period = emissions.timeline.period
        variables = as_variables(emissions, self.mechanism)
        dates = np.arange(period.start, period.end, dtype="datetime64[D]")
        # From kg to moles or grams. CAMx wants the amount in a step, and not a rate.
        amounts = [1e3 / self.mechanism.g_per_mol.get(name, 1) for name in variables.species]
        fields = HourlyFields(variables, np.array(amounts), 1)
        header = header_of(self._lay_out, _STEPS, folder)
        with drafts_in(folder) as drafts:
            job = partial(self._write_day, fields, header, drafts)
            list(mapped(job, list(dates), "CAMx", "day", on="cluster"))
        (folder / "namelist.txt").write_text(self._namelist(home, dates[0]), encoding="utf-8")
        ends = np.array([dates[0], dates[-1] + DAY]) + self.zone * HOUR
        counted = variables.in_utc(ends)
        note_outer_ring(counted, "CAMx")
        write_manifest(folder, self, emissions, counted, time_zone=self.zone)

    def _write_day(
        self, fields: HourlyFields, header: bytes, drafts: Path, date: np.datetime64
    ) -> None:
        stream = FieldStream(self.grid.size, fields.cells, self.layers.fractions)
        flags = [time_flag(hour.item()) for hour in date + HOUR * np.arange(_STEPS + 1)]
        with new_file(drafts, f"strawgrid_{date.item():%Y%m%d}.nc") as file:
            file.write(with_integer(header, "SDATE", flags[0][0]))
            for step, values in enumerate(fields.hours(date + self.zone * HOUR, _STEPS)):
                for flag in flags[step : step + 2]:
                    file.write(np.array(flag, dtype=">i4").tobytes() * len(values))
                stream.write(file, values)

    def _lay_out(self, file: netCDF4.Dataset) -> None:
        gases = self.mechanism.g_per_mol
        units = {
            name: "mol hr-1" if name in gases else "g hr-1" for name in self.mechanism.variables
        }
        clock = f"UTC{-self.zone:+d}"
        lay_out(file, self.header, units, len(self.layers.fractions), clock, ("TFLAG", "ETFLAG"))
        integers = {"ITZON": self.zone, "IUTM": 0, "CPROJ": _CPROJ[int(self.header["GDTYP"])]}
        file.setncatts({key: np.int32(value) for key, value in integers.items()})
        file.setncattr("CAMx_NAME", "EMISSIONS")

    def _namelist(self, home: Path, first: np.datetime64) -> str:
        path = f"{home.as_posix()}/strawgrid_{first.item():%Y%m%d}.nc".replace("'", "''")
        grid = self.header
        return f"""\
! Merge these lines into CAMx_Control, and change the file's date for each day of the run.
! In Emiss_Grid(1,2), 1 is the grid. Change 2 to the next free number of its emission files.
! The files hold the amount in each hour, so Ems_Input_Frequency must be 60.
! CAMx skips in silence a species that its chemistry file lacks. Use a file that has the elements
! PK, PCA, PMG, PFE, PAL, PSI, PTI and PMN, or their mass is lost.
! Your grid must have {grid["NCOLS"]} columns and {grid["NROWS"]} rows of {grid["XCELL"]:g} by \
{grid["YCELL"]:g}, from x = {grid["XORIG"]:.10g}, y = {grid["YORIG"]:.10g}.
! These units are metres, or degrees on a longitude/latitude grid.
&CAMx_Control
 Time_Zone = {self.zone},
 Gridded_Emissions = .true.,
 Ems_Input_Frequency = 60.,
 Emiss_Grid(1,2) = '{path}',
/
"""
