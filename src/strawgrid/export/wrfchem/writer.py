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
from strawgrid.emissions.steps import HOUR
from strawgrid.errors import InputError, Note, warn
from strawgrid.export.layers import LayerSource, read_layers
from strawgrid.export.model_folder import (
    ModelWriter,
    as_variables,
    note_outer_ring,
    require_dates,
    write_alone,
    write_manifest,
)
from strawgrid.export.protocol import Paths, Request
from strawgrid.export.reopened import emissions_in
from strawgrid.export.wrfchem import Options
from strawgrid.export.wrfchem.copies import add_into_copy, covered_period, read_originals
from strawgrid.export.wrfchem.layout import (
    FIRE_SIZE_M2,
    GRID_KEYS,
    PLUME_FIELDS,
    add_emission,
    add_field,
    flux_factors,
    global_attributes,
)
from strawgrid.export.wrfchem.marks import MARK, marks_of, refuse_repeats
from strawgrid.export.wrfchem.namelist import AGEING, GOCART, MOZART_OPTIONS, namelist_lines
from strawgrid.export.wrfchem.options import read_setup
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


def write_wrfchem(
    emissions: Emissions,
    folder: str | os.PathLike[str],
    *,
    mechanism: TableSource = "mozcart",
    layers: LayerSource = "surface",
    wrfchemi: Paths | None = None,
    wrf_land_use: str | None = None,
    no_colons: bool = False,
    wrffirechemi: Paths | None = None,
) -> list[Path]:
    """Write a file for each UTC hour, and the namelist lines. Returns the files.

    The files are hourly whatever step the emissions have.

    Parameters
    ----------
    mechanism
        A built-in name, such as `t1-mozcart`, `saprc99` or `radm2`, or a speciation table.
    layers
        `surface`; `plume` for the MOZART family; or, in wrfchemi, fractions from the ground up.
    wrfchemi, wrffirechemi
        Files, folders or globs. The emissions are added into copies of these files.
    wrf_land_use
        `modis` or `usgs`, for a grid whose file does not say.
    no_colons
        Name the files with underscores for colons, as is always done on Windows.

    Examples
    --------
    >>> day = {"start": "2012-06-10", "end": "2012-06-10"}
    >>> emissions = sg.allocate(example.inventory, example.emissions.weights, **day)
    >>> files = sg.write_wrfchem(emissions, "wrfchem")
    >>> sg.check("wrfchem")["passed"].all().item()
    True
    """
    emissions = emissions_in(emissions)
    options = {
        "wrfchemi": wrfchemi,
        "wrffirechemi": wrffirechemi,
        "wrf_land_use": wrf_land_use,
        "no_colons": no_colons,
    }
    writer = Writer(Request(emissions.grid, mechanism, layers, options))
    if any(o.path.parent.resolve() == Path(folder).resolve() for o in writer.originals):
        raise InputError(f"{folder} holds the original files themselves. Choose another folder.")
    return write_alone(writer, emissions, folder)


def original_files(paths: Paths | None, stream: str) -> list[Path]:
    items = [paths] if isinstance(paths, str | os.PathLike) else paths or []
    cure = f"Give --{stream} files, a folder or a glob."
    return [
        file
        for item in items
        for file in files_at(item, lambda name: name.startswith(stream), cure)
    ]


class Writer(ModelWriter):
    model = "wrfchem"

    def __init__(self, request: Request) -> None:
        self.grid = grid = request.grid
        options = Options(**request.options)
        if options.wrfchemi and options.wrffirechemi:
            raise InputError(
                "With --wrfchemi and --wrffirechemi the fires would count twice. Give one."
            )
        stream = "wrffirechemi" if options.wrffirechemi else "wrfchemi"
        paths = original_files(options.wrfchemi or options.wrffirechemi, stream)
        if not paths:
            require_dates(request, "WRF-Chem")
        self.originals, self.interval = read_originals(paths, stream, grid) if paths else ([], HOUR)
        held = {name for original in self.originals for name in original.variables}
        self.setup = read_setup(request.mechanism, stream if paths else None, held)
        self.mechanism, self.stream = self.setup.mechanism, self.setup.stream
        kinds = (
            ["fractions"]
            if self.stream == "wrfchemi"
            else ["plume"] * (self.setup.option in MOZART_OPTIONS)
        )
        self.layers = read_layers(
            request.layers, f"{self.stream} with {self.mechanism.name}", kinds
        )
        self.attributes = global_attributes(grid, options.wrf_land_use)
        self.no_colons = options.no_colons or os.name == "nt"
        for original in self.originals:
            if original.levels < len(self.layers.fractions):
                raise InputError(
                    f"{original.path} has {original.levels} levels, fewer than --layers. Give "
                    "fewer."
                )
        is_foreign = any(not original.marks for original in self.originals)
        if self.stream == "wrffirechemi" and is_foreign and self.layers.kind != "plume":
            warn(
                "WRF lifts the straw's smoke too in any cell where your files have a fire's plume."
            )
        if self.stream == "wrfchemi" and not paths:
            warn(
                f"{self.mechanism.name} goes through wrfchemi, and a domain has only one such "
                "stream. Give --wrfchemi your anthropogenic files, or these will replace them."
            )

    @property
    def inputs(self) -> list[tuple[str, Path]]:
        return [(self.stream, original.path) for original in self.originals]

    def size(self, variables: Emissions) -> int:
        timeline = variables.timeline
        if self.originals:
            for original in self.originals:
                refuse_repeats(original.marks, variables, original.path)
            covered_period(self.originals, self.interval, timeline.period)
            return sum(original.path.stat().st_size for original in self.originals)
        hours = int((timeline.period.end - timeline.period.start) / HOUR) + 1
        fields = len(self.mechanism.variables) * len(self.layers.fractions) + len(PLUME_FIELDS)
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
        first, hours = next(iter(self.originals), None), int(self.interval / HOUR)
        frames = 1 if first is None else first.frames
        lines = namelist_lines(
            self.setup,
            domain=self.attributes["GRID_ID"],
            nests=None if self.grid.domain is None else self.grid.domain.nests,
            hours=hours,
            frames=frames,
            levels=len(self.layers.fractions) if first is None else first.levels,
            # A user's own fires have plumes.
            rises=self.layers.kind == "plume"
            or (first is not None and self.setup.option in MOZART_OPTIONS),
            no_colons=self.no_colons,
        )
        (folder / "namelist.txt").write_text(lines, encoding="ascii", newline="\n")
        originals = {self._named(o.path.name): str(o.path.resolve()) for o in self.originals}
        grid = {key: value.item() for key, value in self.attributes.items() if key in GRID_KEYS}
        counted = variables.in_utc(covered)
        if self.attributes["GRID_ID"] == 1:
            note_outer_ring(counted, "WRF-Chem")
        if GOCART & set(self.setup.choices.get("chem_opt", [])):
            warn(Note(AGEING))
        write_manifest(
            folder,
            self,
            emissions,
            counted,
            grid=grid,
            hours_per_record=hours,
            originals=originals,
            frames=frames,
            options=self.setup.choices | {self.setup.option[0]: [self.setup.option[1]]},
        )

    def _named(self, name: str) -> str:
        return name.replace(":", "_") if self.no_colons else name

    def _write_hours(self, variables: Emissions, hours: np.ndarray, folder: Path) -> None:
        grid = variables.grid
        per_area, factors = flux_factors(grid, self.mechanism)
        fields = HourlyFields(variables, np.array(list(factors.values())), per_area)
        header = header_of(partial(self._lay_out, grid=grid, marks=marks_of(variables)), 1, folder)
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
        values = {"MEAN_FCT_AGGR": 1.0 * rises, "FIRESIZE_AGGR": FIRE_SIZE_M2 * rises}
        has_co = fluxes[self.mechanism.variables.index("ebu_in_co")] > 0
        return np.outer([values.get(name, 0) for name in PLUME_FIELDS], has_co)

    def _lay_out(self, file: netCDF4.Dataset, grid: Grid, marks: list[str]) -> None:
        sizes = (None, len(self.layers.fractions), *grid.shape, 19)
        for name, size in zip((*_AXES, "DateStrLen"), sizes, strict=True):
            file.createDimension(name, size)
        file.setncatts(self.attributes | {MARK: " ".join(marks)})
        file.createVariable("Times", "S1", ("Time", "DateStrLen"))
        for name in self.mechanism.variables:
            add_emission(file, name, _AXES, self.mechanism)
        for name in PLUME_FIELDS if self.stream == "wrffirechemi" else []:
            text, units = ("fire size", "m2") if "SIZE" in name else ("fraction of the fire", " ")
            add_field(file, name, (_AXES[0], *_AXES[2:]), text, units)
