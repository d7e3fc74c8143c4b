"""Hourly files and namelist lines for WRF-Chem."""

import os
from functools import partial
from pathlib import Path

import netCDF4
import numpy as np

from strawgrid.common.jobs import mapped
from strawgrid.common.progress import progress
from strawgrid.emissions.emissions import Emissions
from strawgrid.emissions.hourly import HourlyFields
from strawgrid.emissions.steps import HOUR, Timeline
from strawgrid.errors import InputError, warn
from strawgrid.export.layers import LayerSource, read_layers
from strawgrid.export.model_folder import ModelWriter, as_variables, write_alone, write_manifest
from strawgrid.export.protocol import Paths, Request
from strawgrid.export.wrfchem.copies import Original, add_into_copy, covered_period, read_originals
from strawgrid.export.wrfchem.layout import (
    GRID_KEYS,
    add_emission,
    add_field,
    flux_factors,
    global_attributes,
)
from strawgrid.export.wrfchem.options import WRF_OPTIONS, read_wrf_mechanism
from strawgrid.geometry.grid import Grid
from strawgrid.readers.files.paths import files_at
from strawgrid.readers.tables.delimited import TableSource
from strawgrid.storage.records import (
    FieldStream,
    drafts_in,
    header_of,
    new_file,
    padded,
)

_AXES = ("Time", "emissions_zdim_stag", "south_north", "west_east")
# Tropical forest, other forest, savanna, and grassland with cropland.
_PLUME_FIELDS = [
    f"{kind}_AG{cover}" for kind in ("MEAN_FCT", "FIRESIZE") for cover in ("TF", "EF", "SV", "GR")
]
# What NCAR's fire_emis takes for a fire of unknown size.
_FIRE_SIZE_M2 = 2.5e5
# Without scale_fire_emiss, plume rise adds mass; outside MOZART that setting is fatal.
_MOZART_OPTIONS = [("biomass_burn_opt", value) for value in (2, 3, 4)]


def write_wrfchem(
    emissions: Emissions,
    folder: str | os.PathLike[str],
    *,
    mechanism: TableSource = "mozcart",
    layers: LayerSource = "surface",
    wrfchemi: Paths | None = None,
    wrf_land_use: str | None = None,
    no_colons: bool = False,
) -> list[Path]:
    """Write a file for each UTC hour, and the namelist lines. Returns the files.

    The files are hourly whatever step the emissions have.

    Parameters
    ----------
    mechanism
        `mozcart`, `t1-mozcart`, `mozart`, `mozart-mosaic`, `ghg`, `saprc99`, or a speciation table.
    layers
        `surface`; `plume` for the MOZART family; or, in wrfchemi, fractions from the ground up.
    wrfchemi
        Files, folders or globs. The emissions are added into copies of these files.
    wrf_land_use
        `modis` or `usgs`, for a grid whose file does not say.
    no_colons
        Name the files with underscores for colons, as is always done on Windows.
    """
    writer = Writer(
        Request(emissions.grid, (), mechanism, layers, wrfchemi, wrf_land_use, no_colons)
    )
    if any(o.path.parent.resolve() == Path(folder).resolve() for o in writer.originals):
        raise InputError(f"{folder} holds the wrfchemi files themselves. Choose another folder.")
    return write_alone(writer, emissions, folder)


def wrfchemi_files(paths: Paths | None) -> list[Path]:
    items = [paths] if isinstance(paths, str | os.PathLike) else paths or []
    cure = "Give --wrfchemi files, a folder or a glob."
    return [
        file
        for item in items
        for file in files_at(item, lambda name: name.startswith("wrfchemi"), cure)
    ]


class Writer(ModelWriter):
    model = "wrfchem"

    def __init__(self, request: Request) -> None:
        self.grid = grid = request.grid
        paths = wrfchemi_files(request.wrfchemi)
        self.mechanism, self.option = read_wrf_mechanism(request.mechanism, wrfchemi=bool(paths))
        self.stream = WRF_OPTIONS[self.option[0]]
        kinds = (
            ["fractions"]
            if self.stream == "wrfchemi"
            else ["plume"] * (self.option in _MOZART_OPTIONS)
        )
        self.layers = read_layers(
            request.layers, f"{self.stream} with {self.mechanism.name}", kinds
        )
        self.attributes = global_attributes(grid, request.wrf_land_use)
        self.nests = 1 if grid.domain is None else grid.domain.nests
        self.no_colons = request.no_colons or os.name == "nt"
        self.originals: list[Original] = []
        self.interval: np.timedelta64 = HOUR
        if paths and self.stream != "wrfchemi":
            raise InputError(
                f"{self.mechanism.name} is a table for {self.stream}. "
                "With --wrfchemi, give one with an emiss_opt."
            )
        if paths:
            self.originals, self.interval = read_originals(paths, grid, self.mechanism, self.layers)
        elif self.stream == "wrfchemi":
            warn(
                f"{self.mechanism.name} goes through wrfchemi, and a domain has only one such "
                "stream. Give --wrfchemi your anthropogenic files, or these will replace them."
            )

    def size(self, timeline: Timeline) -> int:
        if self.originals:
            covered_period(self.originals, self.interval, timeline.period)
            return sum(original.path.stat().st_size for original in self.originals)
        hours = int((timeline.period.end - timeline.period.start) / HOUR) + 1
        fields = len(self.mechanism.variables) * len(self.layers.fractions) + len(_PLUME_FIELDS)
        return 4 * self.grid.size * fields * hours

    def fill(self, emissions: Emissions, folder: Path, home: Path) -> None:
        variables, period = as_variables(emissions, self.mechanism), emissions.timeline.period
        covered = np.array([period.start, period.end], dtype="datetime64[h]")
        if self.originals:
            covered = covered_period(self.originals, self.interval, period)
            for original in progress(self.originals, "WRF-Chem", "file"):
                target = folder / self._named(original.path.name)
                add_into_copy(
                    original, target, variables, self.interval, covered, self.mechanism, self.layers
                )
        else:
            # The model also reads the hour at which its run ends.
            self._write_hours(variables, np.arange(covered[0], covered[1] + HOUR), folder)
        (folder / "namelist.txt").write_text(self._namelist(), encoding="ascii", newline="\n")
        originals = {self._named(o.path.name): str(o.path.resolve()) for o in self.originals}
        hours = int(self.interval / HOUR)
        grid = {key: value.item() for key, value in self.attributes.items() if key in GRID_KEYS}
        write_manifest(
            folder,
            self,
            variables.in_utc(covered),
            grid=grid,
            hours_per_record=hours,
            originals=originals,
        )

    def _named(self, name: str) -> str:
        return name.replace(":", "_") if self.no_colons else name

    def _write_hours(self, variables: Emissions, hours: np.ndarray, folder: Path) -> None:
        grid = variables.grid
        per_area, factors = flux_factors(grid, self.mechanism)
        fields = HourlyFields(variables, np.array(list(factors.values())), per_area)
        header = header_of(partial(self._lay_out, grid=grid), 1, folder)
        # The last hour goes with the day before it.
        days = np.split(hours, range(24, len(hours) - 1, 24))
        with drafts_in(folder) as drafts:
            job = partial(self._write_day, fields, grid.size, header, drafts)
            list(mapped(job, days, "WRF-Chem", "day", on="cluster"))

    def _write_day(
        self, fields: HourlyFields, size: int, header: bytes, drafts: Path, hours: np.ndarray
    ) -> None:
        stream = FieldStream(size, fields.cells, self.layers.fractions)
        for hour, fluxes in zip(hours, fields.hours(hours[0], len(hours)), strict=True):
            stamp = str(hour.astype("datetime64[s]")).replace("T", "_")
            name = self._named(f"{self.stream}_d{self.attributes['GRID_ID']:02}_{stamp}")
            with new_file(drafts, name) as file:
                file.write(header + padded(stamp.encode()))
                stream.write(file, fluxes)
                if self.stream == "wrffirechemi":
                    stream.write(file, self._plumes(fluxes))

    def _plumes(self, fluxes: np.ndarray) -> np.ndarray:
        """WRF rescales a plume by its CO, so a cell with none gets no plume and keeps its mass."""
        rises = self.layers.kind == "plume"
        values = {"MEAN_FCT_AGGR": 1.0 * rises, "FIRESIZE_AGGR": _FIRE_SIZE_M2 * rises}
        has_co = fluxes[self.mechanism.variables.index("ebu_in_co")] > 0
        return np.outer([values.get(name, 0) for name in _PLUME_FIELDS], has_co)

    def _lay_out(self, file: netCDF4.Dataset, grid: Grid) -> None:
        sizes = (None, len(self.layers.fractions), *grid.shape, 19)
        for name, size in zip((*_AXES, "DateStrLen"), sizes, strict=True):
            file.createDimension(name, size)
        file.setncatts(self.attributes)
        file.createVariable("Times", "S1", ("Time", "DateStrLen"))
        for name in self.mechanism.variables:
            add_emission(file, name, _AXES, self.mechanism)
        for name in _PLUME_FIELDS if self.stream == "wrffirechemi" else []:
            text, units = ("fire size", "m2") if "SIZE" in name else ("fraction of the fire", " ")
            add_field(file, name, (_AXES[0], *_AXES[2:]), text, units)

    def _namelist(self) -> str:
        def each(value: object) -> str:
            return ", ".join([str(value)] * self.nests)

        name, value = self.option
        first = self.originals[0] if self.originals else None
        stream = "auxinput7" if self.stream == "wrffirechemi" else "auxinput5"
        timing = {
            f"io_form_{stream}": 2,
            f"{stream}_inname": f"'{self.stream}_d<domain>_<date>'",
            f"{stream}_interval_m": each(60 * int(self.interval / HOUR)),
            f"frames_per_{stream}": each(1 if first is None else len(first.times)),
        }
        if self.no_colons:
            timing["nocolons"] = ".true."
        chemistry: dict[str, object] = {name: each(value)}
        if self.stream == "wrffirechemi":
            rises = self.layers.kind == "plume"
            chemistry["plumerisefire_frq"] = each(30)
            chemistry["scale_fire_emiss"] = each(".true." if rises else ".false.")
        else:
            levels = len(self.layers.fractions) if first is None else first.levels
            chemistry |= {"io_style_emissions": 2, "kemit": levels}
        lines = [
            f"! Merge these lines into namelist.input. These files are for domain "
            f"{self.attributes['GRID_ID']}; every domain needs its own.",
            *["! emiss_inpt_opt must suit your chem_opt, and not be 0."]
            * (self.stream == "wrfchemi"),
        ]
        for group, settings in (("time_control", timing), ("chem", chemistry)):
            lines += [f"&{group}", *(f" {key} = {text}," for key, text in settings.items()), "/"]
        return "\n".join(lines) + "\n"
