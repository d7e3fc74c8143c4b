"""COARDS files and a configuration fragment for HEMCO, the emissions part of GEOS-Chem."""

import math
import os
import zlib
from pathlib import Path

import netCDF4
import numpy as np
from rasterio.features import rasterize

from strawgrid.common.progress import progress
from strawgrid.emissions.emissions import Emissions
from strawgrid.emissions.steps import HOUR, Timeline
from strawgrid.errors import InputError
from strawgrid.export.hemco.fragment import DATA, MASK, UNITS, configuration
from strawgrid.export.layers import LayerSource, read_layers
from strawgrid.export.mechanism import read_mechanism
from strawgrid.export.model_folder import (
    ModelWriter,
    as_variables,
    sector_of,
    write_alone,
    write_manifest,
)
from strawgrid.export.protocol import Request
from strawgrid.export.reopened import emissions_in
from strawgrid.export.sizes import compressed_size
from strawgrid.geometry.grid import DECIMALS, Grid, centres
from strawgrid.geometry.sphere import Floats, box_areas
from strawgrid.readers.tables.delimited import TableSource
from strawgrid.storage.netcdf import compressed_field, field_writer, new_netcdf
from strawgrid.version import __version__

# HEMCO smears a file's edge cells over the rest of a model cell, and on to the North Pole.
_PADDING_LAT, _PADDING_LON = 4, 5


_SMALL_FILES_BYTES = 200_000


def write_hemco(
    emissions: Emissions,
    folder: str | os.PathLike[str],
    *,
    mechanism: TableSource = "geos-chem",
    layers: LayerSource = "surface",
) -> list[Path]:
    """Write a NetCDF file and the lines that make HEMCO read it. Returns the files.

    Slices are in UTC: hours or days if the emissions have those steps, and otherwise months,
    or days where the dates cut a month.

    Parameters
    ----------
    mechanism
        `geos-chem`, or a speciation table.
    layers
        `surface`, `pbl`, or fractions from the lowest layer up.

    Examples
    --------
    >>> files = sg.write_hemco(example, "hemco")
    >>> sg.check("hemco")["passed"].all().item()
    True
    """
    emissions = emissions_in(emissions)
    return write_alone(
        Writer(Request(emissions.grid, mechanism=mechanism, layers=layers)), emissions, folder
    )


class Writer(ModelWriter):
    model = "hemco"

    def __init__(self, request: Request) -> None:
        self.grid = grid = request.grid
        if not grid.is_lonlat:
            raise InputError(
                "HEMCO reads only longitude/latitude grids. Use --grid geos-chem:0.5x0.625, or a "
                "cell size in degrees."
            )
        _padded(grid)
        self.mechanism = read_mechanism(request.mechanism, self.model, in_moles=False)
        self.layers = read_layers(request.layers, "HEMCO", ["pbl", "fractions"])

    def size(self, variables: Emissions) -> int:
        unit, edges, _ = _slices(variables.timeline)
        return compressed_size(variables.in_utc(edges, unit), rounded=False) + _SMALL_FILES_BYTES

    def fill(self, emissions: Emissions, folder: Path, home: Path) -> None:
        unit, edges, stamps = _slices(emissions.timeline)
        counted = as_variables(emissions, self.mechanism).in_utc(edges, unit)
        x, y, window = _padded(emissions.grid)
        area = box_areas(x, y)[window]
        first = int(np.flatnonzero(stamps == edges[0])[0])
        seconds = np.diff(counted.time_bounds)[:, 0] / np.timedelta64(1, "s")

        with new_netcdf(folder / DATA, "NETCDF4_CLASSIC") as file:
            _lay_out(file, stamps, centres(y), centres(x), counted.species)
            file.setncatts({k: v for k, v in emissions.attributes.items() if k == "caveat"})
        # Unwritten slices would read as fill values, which HEMCO leaves out of its averages.
        values = np.zeros((len(y) - 1, len(x) - 1), dtype=np.float32)
        with field_writer(folder / DATA) as put:
            for step in (*range(first), *range(first + len(seconds), len(stamps))):
                for name in counted.species:
                    put(name, step, values)
            fields = progress(counted.fields(), "HEMCO", "field", counted.field_count)
            for step, name, mass in fields:
                values[window] = mass / area / seconds[step]
                put(name, first + step, values)
        mask = _write_mask(emissions, folder / MASK) if sector_of(emissions) == "field" else None
        for name, text in configuration(counted, self.layers, stamps, home, mask).items():
            (folder / name).write_text(text, encoding="ascii", newline="\n")
        write_manifest(folder, self, emissions, counted, step=unit)


def _slices(timeline: Timeline) -> tuple[str, np.ndarray, np.ndarray]:
    """The unit, the edges of the slices that have emissions, and the stamps of all slices."""
    ends = np.array([timeline.period.start, timeline.period.end], dtype="datetime64[h]")
    months = ends.astype("datetime64[M]")
    if timeline.unit not in ("hour", "day") and (months == ends).all():
        stamps = np.unique(timeline.dates.astype("datetime64[M]"))
        return "month", np.arange(months[0], months[1] + 1), stamps
    unit = "hour" if timeline.unit == "hour" else "day"
    edges = np.arange(ends[0], ends[1] + HOUR, HOUR * (1 if unit == "hour" else 24))
    return unit, edges, edges


def _padded(grid: Grid) -> tuple[Floats, Floats, tuple[slice, np.ndarray]]:
    """Edges with a border of empty cells, and where the grid lies among them."""
    step, (rows, columns) = grid.transform, grid.shape
    up = math.ceil(_PADDING_LAT / step.e - 1e-6)
    y = np.unique(np.round(step.f + step.e * np.arange(-up, rows + up + 1), DECIMALS).clip(-90, 90))
    south = int(np.searchsorted(y, grid.y_edges[0] - 1e-8))

    across = math.ceil(_PADDING_LON / step.a - 1e-6)
    west = (step.c + 180) % 360 - 180
    x = west + step.a * np.arange(-across, columns + across + 1)
    if x[0] < -180 - 1e-6 or x[-1] > 180 + 1e-6:
        # HEMCO stops at a regional file that passes 180°, and takes the whole circle.
        first_centre = (grid.x[0] + 180 + 1e-6) % step.a - 180 - 1e-6
        x = first_centre + step.a * (np.arange(round(360 / step.a) + 1) - 0.5)
        if abs(x[-1] - x[0] - 360) > 1e-4:
            raise InputError(
                f"Near 180°, HEMCO needs a file that goes round the Earth, and cells of "
                f"{step.a:g}° do not fit 360°. Choose another --grid, such as 0.25."
            )
    places = np.floor((grid.x - x[0]) % 360 / step.a).astype(int)
    return x.astype(float), y, (slice(south, south + rows), places)


def _write_mask(emissions: Emissions, path: Path) -> int:
    """0 in the regions and 1 elsewhere, on GFED's grid. Returns a number for the mask."""
    world = Grid.from_bounds((-180, -90, 180, 90), 0.25)
    has_mass = emissions.regions["region"].isin(emissions.mass_balance["region"])
    regions = emissions.regions[has_mass] if has_mass.any() else emissions.regions
    inside = rasterize(regions.geometry, world.shape, transform=world.transform).astype(np.float32)
    row, column = np.nonzero(inside)
    inside[row, column] = emissions.grid.cell_at(world.x[column], world.y[row]) >= 0
    with new_netcdf(path, "NETCDF4_CLASSIC") as file:
        _lay_out(file, np.array(["2000-01-01"], dtype="datetime64[D]"), world.y, world.x, ["MASK"])
        file["MASK"].setncatts({"long_name": "0 in the regions of strawgrid", "units": "1"})
        file["MASK"][0] = 1 - inside
    # Above the numbers of our own scale factors, which end at 20,000.
    return 21_000 + zlib.crc32(inside.tobytes()) % 79_000


def _lay_out(
    file: netCDF4.Dataset, stamps: np.ndarray, lat: Floats, lon: Floats, species: list[str]
) -> None:
    file.setncatts(
        {
            "Conventions": "COARDS",
            "title": "Emissions from crop-residue burning",
            "history": f"Written by strawgrid {__version__}",
            "time_basis": "UTC",
        }
    )
    origin = stamps[0].astype("datetime64[Y]")
    hours = (stamps.astype("datetime64[h]") - origin) / HOUR
    for name, values, long_name, axis, units in (
        ("time", hours, "Time", "T", f"hours since {origin}-01-01 00:00:00"),
        ("lat", lat, "Latitude", "Y", "degrees_north"),
        ("lon", lon, "Longitude", "X", "degrees_east"),
    ):
        file.createDimension(name, len(values))
        variable = file.createVariable(name, "f8", (name,))
        variable.setncatts({"long_name": long_name, "units": units, "axis": axis})
        variable[:] = np.round(values, DECIMALS)
    file["time"].calendar = "standard"
    for name in species:
        variable = compressed_field(file, name, ("time", "lat", "lon"))
        variable.setncatts({"long_name": f"{name} from crop-residue burning", "units": UNITS})
