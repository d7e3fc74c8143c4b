"""WRF's names, attributes and units."""

from typing import Any

import netCDF4
import numpy as np

from strawgrid.errors import InputError, choose, warn
from strawgrid.export.mechanism import Mechanism
from strawgrid.geometry.grid import Grid
from strawgrid.geometry.projection import METRES_PER_DEGREE, Projection
from strawgrid.geometry.sphere import Floats
from strawgrid.readers.domains.wrf import LAND_USE, MAP_PROJ

# WRF 4 stops unless the title has " V4." or "EMISSIONS".
TITLE = "CROP FIRE EMISSIONS FOR WRF V4.5"
GRID_KEYS = (
    *("WEST-EAST_GRID_DIMENSION", "SOUTH-NORTH_GRID_DIMENSION", "MAP_PROJ", "GRID_ID", "DX", "DY"),
    *("CEN_LAT", "CEN_LON", "TRUELAT1", "TRUELAT2", "MOAD_CEN_LAT", "STAND_LON"),
)


def global_attributes(grid: Grid, land_use: str | None) -> dict[str, Any]:
    """WRF takes over the land-use settings of every file that it reads, so all are written."""
    known = {}
    if grid.domain is not None and grid.domain.model == "wrf":
        known = dict(grid.domain.attributes)
    projection = Projection.of(grid, "WRF")
    if not known:
        warn(
            "The grid is not from WRF's own files, and WRF does not notice emissions made for "
            "another grid. Give --grid the domain's wrfinput, geo_em or namelist.wps."
        )
    if land_use is not None:
        chosen = LAND_USE[choose("--wrf-land-use", land_use, list(LAND_USE))]
        if "TITLE" in known and known.get("MMINLU", chosen["MMINLU"]) != chosen["MMINLU"]:
            raise InputError(
                f"The grid's file has MMINLU {known['MMINLU']}. Leave out --wrf-land-use."
            )
        known = (chosen | known) if "TITLE" in known else (known | chosen)
    if str(known.get("SIMULATION_START_DATE")).startswith("0000"):
        del known["SIMULATION_START_DATE"]

    step, (rows, columns) = grid.transform, grid.shape
    middle = np.array(step.c + step.a * columns / 2), np.array(step.f + step.e * rows / 2)
    lon, lat = (float(value) for value in grid.unproject(*middle))
    metres = METRES_PER_DEGREE if grid.is_lonlat else 1.0
    derived = {
        "WEST-EAST_GRID_DIMENSION": columns + 1,
        "SOUTH-NORTH_GRID_DIMENSION": rows + 1,
        "MAP_PROJ": MAP_PROJ[projection.kind],
        "GRID_ID": 1,
        "DX": step.a * metres,
        "DY": step.e * metres,
        "CEN_LAT": lat,
        "CEN_LON": (lon + 180) % 360 - 180,
        "TRUELAT1": float(projection.true_lat_1),
        "TRUELAT2": float(projection.true_lat_2),
        "MOAD_CEN_LAT": float(projection.origin_lat) if projection.kind == "lambert" else lat,
        "STAND_LON": float(projection.meridian),
        "POLE_LAT": 90.0,
        "POLE_LON": 0.0,
    }
    attributes = {"TITLE": "", **derived, **LAND_USE["modis"], **known} | {"TITLE": TITLE}
    return {name: _typed(value) for name, value in attributes.items() if not name.startswith("_")}


def flux_factors(grid: Grid, mechanism: Mechanism) -> tuple[Floats, dict[str, float]]:
    """Each cell's 1/m², and what turns kg m-2 in an hour into each variable's units."""
    if grid.is_lonlat:
        grid = Grid(grid.shape, grid.transform, Projection("lat-lon").crs("The grid"))
    g_per_mol = mechanism.g_per_mol
    factors = {name: 1e9 / g_per_mol.get(name, 3_600) for name in mechanism.variables}
    return 1 / grid.cell_area(), factors


def add_emission(
    file: netCDF4.Dataset, name: str, axes: tuple[str, ...], mechanism: Mechanism
) -> None:
    units = "mol km^-2 hr^-1" if name in mechanism.g_per_mol else "ug m^-2 s^-1"
    add_field(file, name, axes, "EMISSIONS", units)


def add_field(
    file: netCDF4.Dataset, name: str, axes: tuple[str, ...], text: str, units: str
) -> None:
    has_levels = len(axes) == 4
    file.createVariable(name, "f4", axes).setncatts(
        {
            "FieldType": np.int32(104),
            "MemoryOrder": "XYZ" if has_levels else "XY ",
            "description": text,
            "units": units,
            "stagger": "Z" if has_levels else " ",
        }
    )


def _typed(value: Any) -> Any:
    """WRF refuses an attribute that is not int32 or float32."""
    if isinstance(value, str):
        return value
    array = np.asarray(value)
    return (
        array.astype(np.int32 if array.dtype.kind in "iu" else np.float32)
        if array.dtype.kind in "iuf"
        else str(value)
    )


# Tropical forest, other forest, savanna, and grassland with cropland.
PLUME_FIELDS = [
    f"{kind}_AG{cover}" for kind in ("MEAN_FCT", "FIRESIZE") for cover in ("TF", "EF", "SV", "GR")
]


# What NCAR's fire_emis takes for a fire of unknown size.
FIRE_SIZE_M2 = 2.5e5
