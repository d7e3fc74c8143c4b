"""Averaging a fine or projected raster onto 0.01° cells, a window at a time."""

import math
from dataclasses import dataclass

import numpy as np
from pyproj import Proj, Transformer

from strawgrid.geometry.grid import LONLAT
from strawgrid.geometry.sphere import EARTH_RADIUS_M, Floats
from strawgrid.readers.rasters.crop_classes import Amount, Legend, weighed
from strawgrid.readers.rasters.pixels import Pixels, opened_pixels

# About one MODIS fire pixel.
CELL_DEGREES = 0.01

# Pixels are pooled, or divided, into samples about this wide, and each falls in one cell.
_SAMPLE_M = 300
_SAMPLES_PER_SIDE = 1_024
_MOST_PIXELS_PER_SIDE = 4_096
_SAMPLES_BETWEEN_PROJECTED = 32
_METRES_PER_DEGREE = EARTH_RADIUS_M * math.pi / 180

Window = tuple[slice, slice]


@dataclass(frozen=True)
class Tile:
    """A job that can be sent to another process."""

    source: str
    windows: list[Window]
    legend: Legend
    in_mosaic: bool


@dataclass(frozen=True)
class Sums:
    """The sum of the samples in each cell and their weight, from a row and column of the lattice
    that starts at 0°, 0°. In a mosaic, `known` is the weight of those that are not no-data."""

    row: int
    column: int
    total: np.ndarray
    weight: np.ndarray
    known: np.ndarray | None = None


def windows_of(pixels: Pixels, window: Window) -> list[Window]:
    """Pieces of a window that follow the file's own blocks."""
    pooled, divided = _sampling(pixels)
    side = min(_SAMPLES_PER_SIDE * pooled // divided, _MOST_PIXELS_PER_SIDE)
    height = width = max(side, 1)
    if pixels.block[1] >= pixels.shape[1] > side:  # stored in strips, which are read whole
        width = pixels.shape[1]
        height = max(side * side // width // pooled, 1) * pooled
    rows, columns = window
    return [
        (
            slice(max(r, rows.start), min(r + height, rows.stop)),
            slice(max(c, columns.start), min(c + width, columns.stop)),
        )
        for r in range(rows.start // height * height, rows.stop, height)
        for c in range(columns.start // width * width, columns.stop, width)
    ]


def summed(tile: Tile) -> list[Sums]:
    with opened_pixels(tile.source) as pixels:
        to_lonlat = (
            None
            if pixels.crs is LONLAT
            else Transformer.from_crs(pixels.crs, LONLAT, always_xy=True)
        )
        found = (_summed(pixels, window, tile, to_lonlat) for window in tile.windows)
        return [sums for sums in found if sums is not None]


def _sampling(pixels: Pixels) -> tuple[int, int]:
    """Pixels to a sample, and samples to a pixel, along each side. One of the two is 1."""
    unit = (
        _METRES_PER_DEGREE
        if pixels.crs is LONLAT
        else pixels.crs.axis_info[0].unit_conversion_factor
    )
    metres = max(pixels.transform.a, abs(pixels.transform.e)) * unit
    pooled = 2 ** int(math.log2(max(_SAMPLE_M / metres, 1)))
    return min(pooled, 128), math.ceil(metres / (1.7 * _SAMPLE_M))


def _summed(
    pixels: Pixels, window: Window, tile: Tile, to_lonlat: Transformer | None
) -> Sums | None:
    pooled, divided = _sampling(pixels)
    raw, legend = pixels.read(*window), tile.legend
    values = weighed(raw, pixels.nodata, legend, pixels.label)
    edges = [np.append(np.arange(0, size, pooled), size) for size in values.shape]
    layers = [values, (raw != pixels.nodata) & (raw >= 0)] if tile.in_mosaic else [values]
    layers = [_pooled(layer, pooled) for layer in layers]
    if divided > 1:
        layers = [each.repeat(divided, 0).repeat(divided, 1) / divided**2 for each in layers]
        edges = [np.arange(size * divided + 1) / divided for size in values.shape]
    layers.insert(1, np.outer(*map(np.diff, edges)))
    step = pixels.transform
    y = step.f + step.e * (window[0].start + (edges[0][1:] + edges[0][:-1]) / 2)
    x = step.c + step.a * (window[1].start + (edges[1][1:] + edges[1][:-1]) / 2)
    lon, lat = (
        np.broadcast_arrays(x, y[:, None]) if to_lonlat is None else _positions(x, y, to_lonlat)
    )
    seen = np.isfinite(lon) & np.isfinite(lat)
    if not seen.any():
        return None
    if not seen.all():
        lon, lat, *layers = (array[seen] for array in (lon, lat, *layers))
    if isinstance(legend, Amount) and legend.per_pixel:
        layers[0] = layers[0] / _pixel_area(pixels, lon, lat)
    row, column = (np.floor(axis.ravel() / CELL_DEGREES).astype(np.int64) for axis in (lat, lon))
    if np.ptp(column) > 180 / CELL_DEGREES and to_lonlat is not None:
        column %= round(360 / CELL_DEGREES)
    shape = (int(np.ptp(row)) + 1, int(np.ptp(column)) + 1)
    cell = (row - row.min()) * shape[1] + column - column.min()
    sums = (
        np.bincount(cell, array.ravel(), shape[0] * shape[1]).astype(np.float32).reshape(shape)
        for array in layers
    )
    return Sums(int(row.min()), int(column.min()), *sums)


def _pooled(values: np.ndarray, side: int) -> np.ndarray:
    """Sums of square blocks. Whole rows are added first, which the processor does fastest."""
    if side == 1:
        return values
    if values.dtype == bool:
        values = values.view(np.uint8)
    padding = [(0, -size % side) for size in values.shape]
    if any(extra for _, extra in padding):
        values = np.pad(values, padding)
    rows = values.reshape(-1, side, values.shape[1]).sum(axis=1, dtype=values.dtype)
    return sum(
        (rows[:, first::side] for first in range(1, side)), rows[:, ::side].astype(np.float32)
    )


def _positions(x: Floats, y: Floats, to_lonlat: Transformer) -> tuple[Floats, Floats]:
    """Projecting is slow and smooth, so most samples are placed between projected ones."""
    knots = [
        np.linspace(axis[0], axis[-1], len(axis) // _SAMPLES_BETWEEN_PROJECTED + 2)
        for axis in (x, y)
    ]
    across, up = np.meshgrid(*knots)
    lon, lat = to_lonlat.transform(across, up)
    if not np.isfinite([lon, lat]).all() or np.ptp(lon) > 180 or min(len(x), len(y)) < 2:
        across, up = np.meshgrid(x, y)
        return to_lonlat.transform(across, up)

    def between(values: Floats, axis: Floats, known: Floats) -> Floats:
        place = (axis - known[0]) / (known[1] - known[0])
        below = place.astype(int).clip(max=len(known) - 2)
        return values[below] + (place - below)[:, None] * np.diff(values, axis=0)[below]

    lon, lat = (
        between(np.ascontiguousarray(between(v.T, x, knots[0]).T), y, knots[1]) for v in (lon, lat)
    )
    return lon, lat


def _pixel_area(pixels: Pixels, lon: Floats, lat: Floats) -> Floats:
    nominal = pixels.transform.a * abs(pixels.transform.e)
    if pixels.crs is LONLAT:
        return nominal * _METRES_PER_DEGREE**2 * np.cos(np.radians(lat))
    unit = pixels.crs.axis_info[0].unit_conversion_factor
    return (
        nominal
        * unit**2
        / np.reshape(Proj(pixels.crs).get_factors(lon, lat).areal_scale, lon.shape)
    )
