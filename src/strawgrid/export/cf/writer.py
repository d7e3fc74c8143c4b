"""CF NetCDF."""

import os
import shutil
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from datetime import UTC, datetime
from pathlib import Path

import netCDF4
import numpy as np

from strawgrid.common.choices import SECTORS
from strawgrid.common.progress import progress
from strawgrid.common.species import BOUNDS, DERIVED_SPECIES, LONG_NAMES
from strawgrid.emissions.emissions import Emissions
from strawgrid.errors import InputError
from strawgrid.export.protocol import Exporter, Request, Shipment, TakeField
from strawgrid.export.reopened import emissions_in, saved_in
from strawgrid.export.sizes import compressed_size
from strawgrid.geometry.grid import DECIMALS, Grid
from strawgrid.geometry.sphere import Floats
from strawgrid.storage.atomic import whole_file
from strawgrid.storage.netcdf import (
    MANTISSA_BITS,
    compressed_field,
    field_writer,
    is_large,
    new_netcdf,
)
from strawgrid.version import __version__

CF_FORMAT = 1
CF_FILE = "emissions.nc"
# Measured on our own files.
_HEADER_BYTES = 50_000
_BYTES_A_CHUNK = 50
_BYTES_A_PROJECTED_CELL = 18

_FROM_STRAW = (
    "tendency_of_atmosphere_mass_content_of_{}_due_to_emission_from_agricultural_waste_burning"
)
_FROM_ANY_SOURCE = "tendency_of_atmosphere_mass_content_of_{}_due_to_emission"
# NOx has none: CF's name is for NOx weighed as NO, and ours need not be.
_STANDARD_NAMES = {
    "CO": _FROM_STRAW.format("carbon_monoxide"),
    "CH4": _FROM_STRAW.format("methane"),
    "NH3": _FROM_STRAW.format("ammonia"),
    "SO2": _FROM_STRAW.format("sulfur_dioxide"),
    "NMOC": _FROM_STRAW.format("nmvoc"),
    "NO": _FROM_STRAW.format("nitrogen_monoxide"),
    "EC": _FROM_STRAW.format("elemental_carbon_dry_aerosol_particles"),
    "OC": _FROM_STRAW.format(
        "particulate_organic_matter_dry_aerosol_particles_expressed_as_carbon"
    ),
    "CO2": _FROM_ANY_SOURCE.format("carbon_dioxide"),
    "NO2": _FROM_ANY_SOURCE.format("nitrogen_dioxide"),
    "PM25": _FROM_ANY_SOURCE.format("pm2p5_dry_aerosol_particles"),
    "PM10": _FROM_ANY_SOURCE.format("pm10_dry_aerosol_particles"),
}
_AXES = ("time", "lat", "lon", "y", "x")
_OWN_NAMES = {*_AXES, *(f"{axis}_bnds" for axis in _AXES), "bnds", "crs", "cell_area"}


class Writer(Exporter):
    def __init__(self, request: Request) -> None:
        pass

    @property
    def files(self) -> list[str]:
        return [CF_FILE]

    def rehearse(self, shipment: Shipment) -> int:
        emissions = shipment.shown
        _refuse_own_names(emissions)
        coordinates = _HEADER_BYTES + _BYTES_A_CHUNK * emissions.field_count
        if not emissions.grid.is_lonlat:
            coordinates += _BYTES_A_PROJECTED_CELL * emissions.grid.size
        return coordinates + compressed_size(emissions, _is_rounded(emissions))

    def receiver(self, shipment: Shipment, folder: Path) -> AbstractContextManager[TakeField]:
        return _receiver(shipment.shown, folder / CF_FILE)

    def write(self, shipment: Shipment, folder: Path) -> None:
        """The receiver has written all that there is."""


def _is_rounded(emissions: Emissions) -> bool:
    return is_large(emissions.field_count * emissions.grid.size)


def _refuse_own_names(emissions: Emissions) -> None:
    for name in emissions.species:
        if name in _OWN_NAMES:
            raise InputError(f"A species cannot be called {name!r} in NetCDF. Rename it.")


def write_cf(emissions: Emissions, path: str | os.PathLike[str]) -> Path:
    """Write CF-1.8 NetCDF, with a variable per species in kg m-2 s-1.

    Flux × `cell_area` × the length of the step in `time_bnds` is the mass in kg.

    Examples
    --------
    >>> sg.write_cf(example, "two_provinces.nc").name
    'two_provinces.nc'
    """
    if not isinstance(getattr(emissions, "emissions", emissions), Emissions):
        with whole_file(Path(path)) as scratch:
            shutil.copyfile(saved_in(emissions).path, scratch)
        return Path(path)
    emissions = emissions_in(emissions)
    _refuse_own_names(emissions)
    with whole_file(Path(path)) as scratch, _receiver(emissions, scratch) as take:
        for field in progress(emissions.fields(), Path(path).name, "field", emissions.field_count):
            take(*field)
    return Path(path)


@contextmanager
def _receiver(emissions: Emissions, path: Path) -> Iterator[TakeField]:
    """Lay out the file, and yield the function that fills it."""
    area = emissions.grid.cell_area()
    seconds = np.diff(emissions.time_bounds)[:, 0] / np.timedelta64(1, "s")
    with new_netcdf(path, "NETCDF4_CLASSIC") as file:
        _describe(file, emissions)
        _add_time(file, emissions.time_bounds)
        _add_grid(file, emissions.grid, area)
        for name in emissions.species:
            _add_species(file, name, emissions)
    if emissions.grid.is_lonlat:
        area = area[:, :1].copy()  # a row's cells are alike
    flux = np.empty(emissions.grid.shape, dtype=np.float32)
    with field_writer(path, _is_rounded(emissions)) as put:

        def take(step: int, name: str, mass: Floats) -> None:
            put(name, step, np.multiply(mass, 1 / (area * seconds[step]), out=flux))

        yield take


def _describe(file: netCDF4.Dataset, emissions: Emissions) -> None:
    file.setncatts(
        {
            "Conventions": "CF-1.8",
            "title": f"Emissions from {_sector(emissions)}",
            "source": f"strawgrid {__version__}",
            "history": f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ} written by strawgrid",
            "comment": "Flux x cell_area x the length of the step in time_bnds is the mass in kg.",
            "time_basis": "UTC" if emissions.timeline.in_utc else "local solar dates",
            "strawgrid_format": np.int32(CF_FORMAT),
            **emissions.attributes,
        }
    )
    file.createDimension("bnds", 2)


def _add_axis(
    file: netCDF4.Dataset, name: str, values: np.ndarray, bounds: np.ndarray, **attributes: str
) -> None:
    file.createDimension(name, len(values))
    variable = file.createVariable(name, "f8", (name,))
    variable.setncatts({**attributes, "bounds": f"{name}_bnds"})
    variable[:] = values
    file.createVariable(f"{name}_bnds", "f8", (name, "bnds"))[:] = bounds


def _add_time(file: netCDF4.Dataset, time_bounds: np.ndarray) -> None:
    origin = time_bounds[0, 0].astype("datetime64[Y]")
    hours = (time_bounds - origin) / np.timedelta64(1, "h")
    _add_axis(
        file,
        "time",
        hours[:, 0],
        hours,
        standard_name="time",
        long_name="start of the step",
        units=f"hours since {origin}-01-01 00:00:00",
        calendar="standard",
        axis="T",
    )


def _add_grid(file: netCDF4.Dataset, grid: Grid, area: np.ndarray) -> None:
    degrees = {"lat": ("latitude", "degrees_north"), "lon": ("longitude", "degrees_east")}
    metres = {axis: (f"projection_{axis}_coordinate", "m") for axis in "yx"}
    axes = degrees if grid.is_lonlat else metres
    for (name, (standard_name, units)), axis, values, edges in zip(
        axes.items(), "YX", (_even_rows(grid), grid.x), (grid.y_edges, grid.x_edges), strict=True
    ):
        bounds = np.column_stack([edges[:-1], edges[1:]])
        names = {"standard_name": standard_name, "long_name": standard_name}
        _add_axis(file, name, values, bounds, **names, units=units, axis=axis)
    if not grid.is_lonlat:
        for (name, (standard_name, units)), values in zip(
            degrees.items(), grid.cell_lonlat()[::-1], strict=True
        ):
            variable = file.createVariable(name, "f8", tuple(axes), zlib=True, complevel=1)
            variable.setncatts({"standard_name": standard_name, "units": units})
            variable[:] = values
    crs = file.createVariable("crs", "i4")
    crs.setncatts(_grid_mapping(grid))
    crs.assignValue(0)
    variable = file.createVariable("cell_area", "f8", tuple(axes), zlib=True, complevel=1)
    variable.setncatts({"standard_name": "cell_area", "long_name": "true area of the cell"})
    variable.setncatts({"units": "m2", **_placement(grid)})
    variable[:] = area


def _even_rows(grid: Grid) -> np.ndarray:
    """A half row is stamped at its pole, since GDAL cannot place rows that are unevenly spaced."""
    even = np.round(
        grid.transform.f + grid.transform.e * (np.arange(grid.shape[0]) + 0.5), DECIMALS
    )
    return even if grid.is_lonlat and abs(even).max() <= 90 else grid.y


def _grid_mapping(grid: Grid) -> dict[str, object]:
    mapping = grid.crs.to_cf()
    if mapping.get("grid_mapping_name") == "polar_stereographic" and "standard_parallel" in mapping:
        mapping["latitude_of_projection_origin"] = np.copysign(90, mapping["standard_parallel"])
    if mapping.get("grid_mapping_name") == "mercator" and mapping.get("standard_parallel"):
        mapping.pop("scale_factor_at_projection_origin", None)
    return mapping


def _placement(grid: Grid) -> dict[str, str]:
    return {"grid_mapping": "crs"} | ({} if grid.is_lonlat else {"coordinates": "lat lon"})


def _add_species(file: netCDF4.Dataset, name: str, emissions: Emissions) -> None:
    axes = ("time", *file["cell_area"].dimensions)
    variable = compressed_field(file, name, axes, _is_rounded(emissions))
    if _is_rounded(emissions):
        variable.mantissa_bits_kept = np.int32(MANTISSA_BITS)
    variable.setncatts(
        {
            "long_name": f"emission of {LONG_NAMES.get(name, name)} from {_sector(emissions)}",
            "units": "kg m-2 s-1",
            "cell_methods": "time: mean area: mean",
            "cell_measures": "area: cell_area",
            **_placement(emissions.grid),
        }
    )
    for end, text in BOUNDS.items():
        if name.endswith(f"_{end}"):
            variable.comment = (
                f"The {text} of each region's total. It leaves out the uncertainty of placement."
            )
    if name in DERIVED_SPECIES:
        variable.comment = "Derived, and not emitted. Give it to no model."
    if name in _STANDARD_NAMES and _sector(emissions) == SECTORS["field"]:
        variable.standard_name = _STANDARD_NAMES[name]


def _sector(emissions: Emissions) -> str:
    return str(emissions.attributes.get("sector", SECTORS["field"]))
