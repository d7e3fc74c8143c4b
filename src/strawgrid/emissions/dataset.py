"""Emissions as an xarray Dataset."""

import uuid
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from strawgrid.common.species import LONG_NAMES
from strawgrid.errors import InputError
from strawgrid.geometry.grid import Grid

if TYPE_CHECKING:
    import xarray as xr

# Kilograms of some species in a run of steps, as species by steps by rows by columns.
Read = Callable[[list[str], slice], np.ndarray]
_VALUES_IN_A_CHUNK = 4_000_000
# The name that rioxarray looks for.
_CRS = "spatial_ref"


def as_dataset(
    grid: Grid,
    bounds: np.ndarray,
    species: list[str],
    read: Read,
    attributes: Mapping[str, Any],
    lazy: bool,
) -> "xr.Dataset":
    import xarray as xr  # slow to import, and the command line never needs it

    axes = ("lat", "lon") if grid.is_lonlat else ("y", "x")
    lon, lat = (grid.x, grid.y) if grid.is_lonlat else grid.cell_lonlat()
    coordinates: dict[str, Any] = {
        "time": ("time", bounds[:, 0], {"standard_name": "time", "axis": "T"}),
        "lat": (
            "lat" if grid.is_lonlat else axes,
            lat,
            {"standard_name": "latitude", "units": "degrees_north"},
        ),
        "lon": (
            "lon" if grid.is_lonlat else axes,
            lon,
            {"standard_name": "longitude", "units": "degrees_east"},
        ),
        "time_end": ("time", bounds[:, 1]),
        "cell_area": (axes, grid.cell_area(), {"standard_name": "cell_area", "units": "m2"}),
        _CRS: (
            (),
            0,
            grid.crs.to_cf() | {"GeoTransform": " ".join(map(str, grid.transform.to_gdal()))},
        ),
    }
    for name, values in () if grid.is_lonlat else (("y", grid.y), ("x", grid.x)):
        coordinates[name] = (
            name,
            values,
            {"standard_name": f"projection_{name}_coordinate", "units": "m"},
        )
    for name, letter in zip(axes, "YX", strict=True):
        coordinates[name][2]["axis"] = letter
    steps = len(bounds)
    cubes = (
        [_lazy(read, name, steps, grid) for name in species]
        if lazy
        else read(species, slice(0, steps))
    )
    described = {
        "units": "kg",
        "cell_measures": "area: cell_area",
        "cell_methods": "time: sum area: sum",
    }
    variables = {
        name: (
            ("time", *axes),
            cube,
            {"long_name": LONG_NAMES.get(name, name), **described},
            {"grid_mapping": _CRS},
        )
        for name, cube in zip(species, cubes, strict=True)
    }
    return xr.Dataset(variables, coords=coordinates, attrs=attributes)


def _lazy(read: Read, name: str, steps: int, grid: Grid) -> Any:
    try:
        from dask import array
    except ImportError:
        raise InputError('A lazy Dataset needs Dask: pip install "strawgrid[cluster]"') from None

    def chunk(block_info: Any = None) -> np.ndarray:
        return read([name], slice(*block_info[None]["array-location"][0]))[0]

    length = max(_VALUES_IN_A_CHUNK // grid.size, 1)
    chunks = array.core.normalize_chunks((length, -1, -1), (steps, *grid.shape))
    return array.map_blocks(
        chunk, chunks=chunks, meta=np.empty((0, 0, 0)), name=f"{name}-{uuid.uuid4().hex}"
    )
