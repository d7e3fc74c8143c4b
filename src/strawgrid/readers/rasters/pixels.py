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

from strawgrid.common.account import understood
from strawgrid.common.names import fold
from strawgrid.errors import InputError, listing, warn
from strawgrid.geometry.grid import LONLAT, Bounds
from strawgrid.readers.files.archives import starts_with
from strawgrid.readers.files.netcdf import is_netcdf, open_netcdf
from strawgrid.readers.files.paths import split_layer
from strawgrid.readers.files.text import require_file
from strawgrid.readers.rasters.cf_axes import axes_of, crs_of
from strawgrid.readers.rasters.modis import HDF4_MARK, MODIS_SINUSOIDAL, opened_tile, true_crs

TIFF_MARKS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
# Tiles are read in threads, and neither netCDF4 nor a filter of warnings is safe in them.
_ONE_AT_A_TIME = threading.RLock()
# The land cover among the layers of ESA's and of MODIS's files.
_MAIN_LAYERS = ("lccs_class", "LC_Type1", "Majority_Land_Cover_Type_1")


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
    if starts_with(path, HDF4_MARK):
        yield _from_hdf(path, variable)
        return
    with opened_raster(path) as raster:
        step = raster.transform
        names = [name or str(number) for number, name in enumerate(raster.descriptions, start=1)]
        band = _chosen(path, names, variable)
        if step.is_identity or step.b or step.d or step.a <= 0:
            raise InputError(
                f"{path} is not georeferenced, or is rotated. Save it as an upright GeoTIFF."
            )
        if raster.crs is None:
            left, bottom, right, top = raster.bounds
            if left < -181 or right > 361 or max(abs(bottom), abs(top)) > 91:
                raise InputError(f"{path} has no CRS and is not in degrees. Set its CRS.")
            warn(f"{path} has no CRS, so its coordinates are read as longitude and latitude.")
        crs = LONLAT if raster.crs is None or raster.crs.is_geographic else true_crs(raster)
        scale, offset, nodata = raster.scales[band], raster.offsets[band], raster.nodatavals[band]
        is_packed = (scale, offset) != (1, 0)

        def read(rows: slice, columns: slice) -> np.ndarray:
            values = raster.read(
                band + 1, window=((rows.start, rows.stop), (columns.start, columns.stop))
            )
            return (
                np.where(values == nodata, np.nan, values * scale + offset) if is_packed else values
            )

        yield Pixels(
            str(path),
            raster.shape,
            step,
            crs,
            None if is_packed else nodata,
            raster.units[band] or "",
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
        if len(chosen) > 1:
            chosen = [v for v in chosen if v.name in _MAIN_LAYERS]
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


def _chosen(path: Path, names: list[str], wanted: str | None) -> int:
    """A layer's place, from its name or its number."""
    if wanted is None:
        found = [n for n, name in enumerate(names) if name in _MAIN_LAYERS or len(names) == 1]
    else:
        found = [n for n, name in enumerate(names) if fold(name) == fold(wanted)]
        found = found or [n for n in range(len(names)) if str(n + 1) == wanted]
    if len(found) != 1:
        raise InputError(
            f"{path} has {len(names)} layers: {listing(names, 20)}. Name one, as {path}:NAME."
        )
    if len(names) > 1:
        understood(str(path), layer=names[found[0]])
    return found[0]


def _from_hdf(path: Path, name: str | None) -> Pixels:
    with _ONE_AT_A_TIME, opened_tile(path, "MODIS tile") as tile:
        layer = tile.layer(tile.names[_chosen(path, tile.names, name)])
        values, nodata = layer.get(), layer.attributes().get("_FillValue")
        if values.ndim != 2:
            raise InputError(f"{path}: that layer has the shape {values.shape}. Name a single map.")
        crs, step = MODIS_SINUSOIDAL if tile.is_sinusoidal else LONLAT, tile.transform(values.shape)
    return Pixels(
        str(path), values.shape, step, crs, nodata, "", (512, 512), lambda r, c: values[r, c]
    )


def files_read_by_gdal(path: Path) -> list[Path]:
    """With the tiles of a VRT, and any files beside it that change what it means."""
    if is_netcdf(path) or starts_with(path, HDF4_MARK, b"PK", b"\x1f\x8b"):
        return [path]
    with opened_raster(path) as raster:
        others = [Path(name) for name in raster.files[1:] if Path(name).is_file()]
    nested = (
        files_read_by_gdal(f) if f.suffix.lower() in (".vrt", ".tif") else [f] for f in others
    )
    return [path, *(file for files in nested for file in files)]
