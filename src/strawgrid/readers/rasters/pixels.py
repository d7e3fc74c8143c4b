"""One layer of a raster file, read a window at a time."""

import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import rasterio
from affine import Affine
from pyproj import CRS
from rasterio.errors import NotGeoreferencedWarning, RasterioError

from strawgrid.errors import InputError, listing, warn
from strawgrid.geometry.grid import LONLAT, Bounds
from strawgrid.readers.files.archives import starts_with
from strawgrid.readers.files.netcdf import is_netcdf, open_netcdf
from strawgrid.readers.files.text import require_file
from strawgrid.readers.rasters.cf_axes import axes_of, crs_of

TIFF_MARKS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
# Tiles are read in threads, and neither netCDF4 nor a filter of warnings is safe in them.
_ONE_AT_A_TIME = threading.RLock()


@dataclass(frozen=True)
class Pixels:
    """`read` takes rows and columns, as slices, and gives the values with no-data as `nodata`."""

    label: str
    shape: tuple[int, int]
    transform: Affine
    crs: CRS
    nodata: float | None
    units: str
    block: tuple[int, int]
    read: Callable[[slice, slice], np.ndarray]

    @property
    def extent(self) -> Bounds:
        step, (rows, columns) = self.transform, self.shape
        bottom, top = sorted([step.f, step.f + step.e * rows])
        return step.c, bottom, step.c + step.a * columns, top


def split_layer(source: str | Path) -> tuple[Path, str | None]:
    """`file.nc:name` is one variable of a NetCDF file."""
    path, _, name = str(source).rpartition(":")
    return (
        (Path(path), name)
        if not Path(source).exists() and Path(path).is_file()
        else (Path(source), None)
    )


@contextmanager
def opened_raster(path: Path) -> Iterator[rasterio.DatasetReader]:
    require_file(path)
    name = f"/vsigzip/{path}" if starts_with(path, b"\x1f\x8b") else path
    try:
        # GDAL's cache would otherwise grow to a twentieth of the machine's memory.
        with rasterio.Env(GDAL_CACHEMAX=64 << 20, CPL_VSIL_GZIP_WRITE_PROPERTIES="NO"):
            with _ONE_AT_A_TIME, warnings.catch_warnings():
                warnings.simplefilter("ignore", NotGeoreferencedWarning)
                raster = rasterio.open(name)
            with raster:
                yield raster
    except RasterioError as error:
        reason = str(error.__cause__ or error).rstrip(".")
        raise InputError(
            f"{path} cannot be read as a raster: {reason}. Give a whole GeoTIFF."
        ) from error


@contextmanager
def opened_pixels(source: str | Path) -> Iterator[Pixels]:
    path, variable = split_layer(source)
    if is_netcdf(path):
        with _ONE_AT_A_TIME, _from_netcdf(path, variable) as pixels:
            yield pixels
        return
    with opened_raster(path) as raster:
        step = raster.transform
        if raster.count != 1:
            raise InputError(
                f"{path} has {len(raster.subdatasets) or raster.count} layers. "
                "Save one alone as a GeoTIFF."
            )
        if step.is_identity or step.b or step.d or step.a <= 0:
            raise InputError(
                f"{path} is not georeferenced, or is rotated. Save it as an upright GeoTIFF."
            )
        if raster.crs is None:
            left, bottom, right, top = raster.bounds
            if left < -181 or right > 361 or max(abs(bottom), abs(top)) > 91:
                raise InputError(f"{path} has no CRS and is not in degrees. Set its CRS.")
            warn(f"{path} has no CRS, so its coordinates are read as longitude and latitude.")
        crs = LONLAT if raster.crs is None or raster.crs.is_geographic else CRS(raster.crs.to_wkt())
        scale, offset, nodata = raster.scales[0], raster.offsets[0], raster.nodata
        is_packed = (scale, offset) != (1, 0)

        def read(rows: slice, columns: slice) -> np.ndarray:
            values = raster.read(1, window=((rows.start, rows.stop), (columns.start, columns.stop)))
            return (
                np.where(values == nodata, np.nan, values * scale + offset) if is_packed else values
            )

        yield Pixels(
            str(path),
            raster.shape,
            step,
            crs,
            None if is_packed else nodata,
            raster.units[0] or "",
            raster.block_shapes[0],
            read,
        )


@contextmanager
def _from_netcdf(path: Path, name: str | None) -> Iterator[Pixels]:
    with open_netcdf(path) as file:
        x, y = axes_of(file, path)
        crs = crs_of(file, path, x, y)
        layers = [
            v for v in file.variables.values() if {x.dimension, y.dimension} <= set(v.dimensions)
        ]
        chosen = [
            v for v in layers if v.name == name or (name is None and v.size == x.size * y.size)
        ]
        if len(chosen) > 1:  # ESA's land cover comes with four layers of quality flags
            chosen = [v for v in chosen if v.name == "lccs_class"]
        if len(chosen) != 1 or chosen[0].size != x.size * y.size:
            raise InputError(
                f"{path} has the layers {listing(f'{v.name} {v.shape}' for v in layers)}. "
                f"Name one that is a single map, as {path}:NAME."
            )
        variable = chosen[0]
        is_transposed = variable.dimensions.index(x.dimension) < variable.dimensions.index(
            y.dimension
        )

        def read(rows: slice, columns: slice) -> np.ndarray:
            stored = slice(x.size - columns.stop, x.size - columns.start) if x.descends else columns
            values = variable[
                tuple(
                    {x.dimension: stored, y.dimension: rows}.get(d, 0) for d in variable.dimensions
                )
            ]
            if np.ma.is_masked(values):
                values = values.astype(np.float32).filled(np.nan)
            values = np.asarray(values).T if is_transposed else np.asarray(values)
            return values[:, ::-1] if x.descends else values

        top = y.first_edge + y.descends * y.step * y.size
        transform = Affine(x.step, 0, x.first_edge, 0, -y.step if y.descends else y.step, top)
        units = str(getattr(variable, "units", ""))
        yield Pixels(
            str(path),
            (y.size, x.size),
            transform,
            LONLAT if crs.is_geographic else crs,
            None,
            units,
            (512, 512),
            read,
        )
