"""Telling one kind of grid from another."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from affine import Affine
from pyproj import CRS

from strawgrid.errors import InputError, no_effect
from strawgrid.geometry.grid import Grid, check_cell_count
from strawgrid.readers.domains import cmaq, geos_chem, wrf
from strawgrid.readers.files.archives import starts_with
from strawgrid.readers.files.memory import as_path
from strawgrid.readers.files.netcdf import is_netcdf, open_netcdf
from strawgrid.readers.files.text import read_text
from strawgrid.readers.rasters import cf_axes
from strawgrid.readers.rasters.pixels import TIFF_MARKS, opened_raster


def read_grid(
    source: str | os.PathLike[str] | Grid | Any,
    *,
    domain: str | int | None = None,
    bounds: Sequence[float] | None = None,
) -> Grid:
    """A model's grid.

    Parameters
    ----------
    source
        A `namelist.wps`, `geo_em`, `wrfinput`, `GRIDDESC`, `GRIDCRO2D`, GeoTIFF or CF file, told
        apart by content; or `geos-chem:` and `4x5`, `2x2.5`, `0.5x0.625` or `0.25x0.3125`; or an
        xarray or rasterio object.
    domain
        The number of a WRF nest, the name of a grid in GRIDDESC, or `asia` for GEOS-Chem's nest.
    bounds
        For GEOS-Chem alone: the west, south, east and north cell centres of a nest.

    Examples
    --------
    >>> read_grid("geos-chem:0.5x0.625", domain="asia").shape
    (133, 145)
    """
    if isinstance(source, Grid):
        return source
    source = as_path(source, "The grid")
    name = None if domain is None else str(domain).strip()
    prefix, _, resolution = str(source).partition(":")
    if prefix.lower() == geos_chem.PREFIX:
        return geos_chem.geos_chem_grid(resolution, name, bounds)
    path = Path(source)
    if not path.is_file():
        raise InputError(
            f"--grid cannot be {str(source)!r}, which is no file. Give a cell size in degrees, "
            "as 0.25 or 0.5x0.625; or geos-chem:0.5x0.625; or a model's domain file."
        )
    if bounds is not None:
        no_effect("--bounds", f"since {path} fixes the whole grid")
    if is_netcdf(path):
        with open_netcdf(path) as file:
            if "MAP_PROJ" in file.ncattrs():
                return wrf.from_file(file, path, name)
            grid = (cmaq.from_file if "GDTYP" in file.ncattrs() else cf_axes.grid_of)(file, path)
    elif starts_with(path, *TIFF_MARKS):
        grid = _from_raster(path)
    elif re.search(r"^\s*[&$]\w", text := read_text(path), flags=re.M):
        return wrf.from_namelist(text, path, name)
    else:
        return cmaq.from_griddesc(text, path, name)
    if name is not None:
        no_effect("--domain", f"since {path} holds one grid")
    return grid


def _from_raster(path: Path) -> Grid:
    with opened_raster(path) as raster:
        step, shape, crs = raster.transform, raster.shape, raster.crs
    if crs is None or step.b or step.d or step.a <= 0:
        raise InputError(f"{path} has no CRS, or is rotated. Save it as an upright GeoTIFF.")
    check_cell_count(shape[0] * shape[1])
    south = min(step.f, step.f + step.e * shape[0])
    return Grid(shape, Affine(step.a, 0, step.c, 0, abs(step.e), south), CRS(crs.to_wkt()))
