"""Land-cover rasters, as the share of cropland on a lon/lat lattice."""

import math
import os
import warnings
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np
import rasterio
from affine import Affine
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.warp import Resampling, reproject, transform_bounds
from rasterio.windows import Window

from strawgrid import builtin
from strawgrid.errors import InputError, listing, warn
from strawgrid.grid import Grid
from strawgrid.inputs.crop_classes import (
    IGBP_CROPLAND,
    CropClasses,
    Legend,
    cropland_share,
    guess_legend,
    parse_crop_classes,
)
from strawgrid.inputs.text import require_file
from strawgrid.progress import progress
from strawgrid.sphere import Floats

Bounds = tuple[float, float, float, float]

# Finer or projected rasters are averaged to this size in degrees: about one MODIS fire pixel.
_AVERAGED_SIZE = 0.01
_FINEST_KEPT = 0.008
_TILE_CELLS = 100
_SAMPLE_PIXELS = 2_000
_WGS84 = "EPSG:4326"


@dataclass(frozen=True)
class Cropland:
    """The share of each pixel that is cropland; NaN where the source does not reach."""

    grid: Grid
    share: np.ndarray
    label: str

    def share_at(self, lon: Floats, lat: Floats) -> np.ndarray:
        cell = self.grid.cell_at(lon, lat)
        return np.where(cell >= 0, self.share.ravel()[cell], np.nan)


def read_cropland(
    source: str | os.PathLike[str], bounds: Bounds, crop_classes: CropClasses | None = None
) -> Cropland:
    """Read the part of a raster that lies in `bounds`."""
    legend = None if crop_classes is None else parse_crop_classes(crop_classes)
    if source == builtin.BUILT_IN:
        return built_in_cropland(IGBP_CROPLAND if legend is None else legend)
    path = Path(source)
    require_file(path)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", NotGeoreferencedWarning)
            raster = rasterio.open(path)
        with raster:
            cropland = _read(raster, bounds, legend, str(path))
    except RasterioError as error:
        raise InputError(
            f"{path} cannot be read as a raster: {str(error.__cause__ or error).rstrip('.')}. "
            "Give a whole GeoTIFF."
        ) from error
    if not (cropland.share > 0).any():
        warn(f"{path} has no cropland in the regions. Check --crop-classes.")
    return cropland


def built_in_cropland(legend: Legend = IGBP_CROPLAND) -> Cropland:
    if not isinstance(legend, dict) or not set(legend) <= set(IGBP_CROPLAND):
        raise InputError(
            "The built-in cropland mask holds only the classes 12 and 14. "
            "Limit --crop-classes to those, or give your own --land-cover."
        )
    label = "the built-in cropland mask"
    with rasterio.open(builtin.CROPLAND) as raster:
        pixels = raster.read(1, masked=True)
        share = np.where(pixels.mask, np.float32("nan"), cropland_share(pixels, legend, label))
        return _south_first(share, raster.transform, label)


def _read(
    raster: rasterio.DatasetReader, bounds: Bounds, legend: Legend | None, label: str
) -> Cropland:
    _check_layout(raster, label)
    step = raster.transform
    in_degrees = raster.crs is None or raster.crs.is_geographic
    crs = _WGS84 if in_degrees else raster.crs
    extent = _extent(raster)
    reach = transform_bounds(crs, _WGS84, *extent, densify_pts=101)
    if reach[0] > reach[2] or reach[0] < -180.001 or reach[2] > 180.001:
        reach = (-180, reach[1], 180, reach[3])
    west, south = max(bounds[0], reach[0]), max(bounds[1], reach[1])
    east, north = min(bounds[2], reach[2]), min(bounds[3], reach[3])
    if west >= east or south >= north:
        raise InputError(
            f"{label} covers {listing(f'{edge:.1f}' for edge in reach)} (west, south, east, north)"
            " and misses every region. Give a raster of the regions, or --land-cover none."
        )
    shared = (west, south, east, north)
    window = _window(raster, transform_bounds(_WGS84, crs, *shared, densify_pts=101))
    if in_degrees and (extent[0] < -180.001 or extent[2] > 180.001):
        window = _window(raster, (extent[0], south, extent[2], north))
    if legend is None:
        shape = (min(window.height, _SAMPLE_PIXELS), min(window.width, _SAMPLE_PIXELS))
        sample = raster.read(1, window=window, out_shape=shape, masked=True).compressed()
        legend = guess_legend(sample[np.isfinite(sample)], label)
    if in_degrees and min(step.a, abs(step.e)) >= _FINEST_KEPT:
        share = cropland_share(raster.read(1, window=window, masked=True), legend, label)
        return _south_first(share, _window_transform(step, window), label)
    return _averaged(raster, crs, shared, legend, label)


def _check_layout(raster: rasterio.DatasetReader, label: str) -> None:
    if raster.count != 1:
        layers = len(raster.subdatasets) or raster.count
        raise InputError(f"{label} has {layers} layers. Save the land cover alone as a GeoTIFF.")
    step = raster.transform
    if step.is_identity or step.b or step.d or step.a <= 0:
        raise InputError(
            f"{label} is not georeferenced, or is rotated. Save it as an upright GeoTIFF."
        )
    if raster.crs is None:
        west, south, east, north = _extent(raster)
        if west < -181 or east > 361 or south < -91 or north > 91:
            raise InputError(f"{label} has no CRS and is not in degrees. Set its CRS.")
        warn(f"{label} has no CRS, so its coordinates are read as longitude and latitude.")


def _extent(raster: rasterio.DatasetReader) -> Bounds:
    left, bottom, right, top = raster.bounds
    return left, min(bottom, top), right, max(bottom, top)


def _window(raster: rasterio.DatasetReader, bounds: Bounds) -> Window:
    """The pixels in `bounds`, which are in the raster's CRS, and a margin. It may be empty."""
    step = raster.transform
    columns = (np.array(bounds[::2]) - step.c) / step.a
    rows = np.sort((np.array(bounds[1::2]) - step.f) / step.e)
    left, right = (np.floor(columns) + np.array([-1, 2])).clip(0, raster.width).astype(int)
    first, last = (np.floor(rows) + np.array([-1, 2])).clip(0, raster.height).astype(int)
    return Window(int(left), int(first), int(right - left), int(last - first))


def _window_transform(step: Affine, window: Window) -> Affine:
    x, y = step.c + window.col_off * step.a, step.f + window.row_off * step.e
    return Affine(step.a, 0, x, 0, step.e, y)


def _south_first(share: np.ndarray, step: Affine, label: str) -> Cropland:
    south = min(step.f, step.f + step.e * len(share))
    grid = Grid((share.shape[0], share.shape[1]), Affine(step.a, 0, step.c, 0, abs(step.e), south))
    return Cropland(grid, np.ascontiguousarray(share[::-1] if step.e < 0 else share), label)


def _averaged(
    raster: rasterio.DatasetReader, crs: object, bounds: Bounds, legend: Legend, label: str
) -> Cropland:
    """Average tile by tile, so that a raster larger than memory is never read whole."""
    grid = Grid.from_bounds(bounds, _AVERAGED_SIZE, snap=True)
    share = np.full(grid.shape, np.nan, dtype=np.float32)
    x, y = grid.x_edges, grid.y_edges
    starts = [range(0, length, _TILE_CELLS) for length in grid.shape]
    tiles = math.prod(len(axis) for axis in starts)
    for row, column in progress(product(*starts), "Reading land cover", "tile", tiles):
        target = share[row : row + _TILE_CELLS, column : column + _TILE_CELLS]
        box = (x[column], y[row], x[column + target.shape[1]], y[row + target.shape[0]])
        if crs == _WGS84 and box[2] <= raster.bounds.left:
            box = (box[0] + 360, box[1], box[2] + 360, box[3])  # a raster from 0 to 360
        window = _window(raster, transform_bounds(_WGS84, crs, *box))
        if window.width <= 0 or window.height <= 0:
            continue
        tile = np.full(target.shape, np.nan, dtype=np.float32)
        reproject(
            cropland_share(raster.read(1, window=window, masked=True), legend, label),
            tile,
            src_transform=_window_transform(raster.transform, window),
            src_crs=crs,
            dst_transform=Affine(_AVERAGED_SIZE, 0, box[0], 0, -_AVERAGED_SIZE, box[3]),
            dst_crs=_WGS84,
            dst_nodata=np.nan,
            resampling=Resampling.average,
        )
        target[:] = tile[::-1]
    return Cropland(grid, share, label)
