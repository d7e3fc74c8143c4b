"""Rasters of land cover, crops or people, on a lon/lat lattice."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
from affine import Affine
from rasterio.warp import transform_bounds

from strawgrid.common.account import understood
from strawgrid.errors import InputError, listing, warn
from strawgrid.geometry.cropland import Cropland
from strawgrid.geometry.grid import LONLAT, Bounds, Grid
from strawgrid.readers.files.archives import is_archive, unpacked
from strawgrid.readers.files.paths import files_at, split_layer
from strawgrid.readers.rasters.averaging import CELL_DEGREES, Tile, Window, windows_of
from strawgrid.readers.rasters.crop_classes import (
    LEGENDS,
    Amount,
    CropClasses,
    Legend,
    guess_land_cover,
    parse_crop_classes,
    weighed,
)
from strawgrid.readers.rasters.mosaic import averaged
from strawgrid.readers.rasters.pixels import Pixels, opened_pixels

Guess = Callable[[np.ndarray, str, str], Legend]

_FINEST_KEPT = 0.008
_SUFFIXES = (".tif", ".tiff", ".asc", ".asc.gz", ".nc", ".img", ".zip", ".hdf")
_QUALITY = re.compile(
    r"(?i)confidence|quality|uncertaint|assessment|(?<![a-z])(q[ac]|std(ev)?|error)(?![a-z])"
)
_WINDOWS_PER_TASK = 8
_SAMPLED_PIXELS = 20_000_000


def split_legend(source: str | os.PathLike[str]) -> tuple[str, str | None]:
    """`FILE=LEGEND` gives a raster together with its legend."""
    path, _, legend = str(source).rpartition("=")
    return (
        (path, legend)
        if path and not Path(source).exists() and "/" not in legend
        else (str(source), None)
    )


def raster_files(source: str | os.PathLike[str]) -> list[Path]:
    path, _ = split_layer(split_legend(source)[0])
    return files_at(
        path, lambda name: name.endswith(_SUFFIXES), "Give a raster, or a folder of tiles."
    )


def read_cropland(
    source: str | os.PathLike[str],
    bounds: Bounds,
    crop_classes: CropClasses | None = None,
    guess: Guess = guess_land_cover,
) -> Cropland:
    """Read the part of a raster, or of a folder of tiles, that lies in `bounds`."""
    label, own_classes = split_legend(source)
    classes = own_classes or crop_classes
    legend = None if classes is None else parse_crop_classes(classes)
    with _layers(label) as layers:
        windows, reaches = {}, []
        for layer in layers:
            with opened_pixels(layer) as pixels:
                reaches.append(_reach(pixels))
                if (window := _window(pixels, reaches[-1], bounds)) is not None:
                    windows[layer] = window
        if not windows:
            raise InputError(
                f"{label} covers {listing(f'{edge:.1f}' for edge in reaches[0])} (west, south, "
                "east, "
                "north) and misses every region. Give a raster of the regions."
            )
        legend = legend or _guessed(windows, guess, label)
        cropland = _read(windows, reaches, bounds, legend, label)
    understood(
        label,
        files_used=f"{len(windows)} of {len(layers)}",
        legend=next((name for name, each in LEGENDS.items() if each == legend), legend),
        extent=",".join(f"{edge:.2f}" for edge in cropland.grid.bounds),
        pixels_above_zero=f"{np.count_nonzero(cropland.share > 0) / cropland.share.size:.1%}",
    )
    if not (cropland.share > 0).any():
        warn(f"{label} has no cropland in the regions. Check --crop-classes.")
    return cropland


@contextmanager
def _layers(source: str) -> Iterator[list[str]]:
    variable = split_layer(source)[1]
    with ExitStack() as stack:
        files = []
        for file in raster_files(source):
            inside = stack.enter_context(unpacked(file)) if is_archive(file) else None
            files += (
                [file]
                if inside is None
                else [f for f in inside if f.name.lower().endswith(_SUFFIXES)]
            )
        if not files:
            raise InputError(f"{source} holds no raster. Give a GeoTIFF.")
        flags = [file for file in files if _QUALITY.search(file.stem)]
        if 0 < len(flags) < len(files):
            warn(
                f"{source}: not used, being layers of quality: "
                f"{listing((f.name for f in flags), 3)}."
            )
            files = [file for file in files if file not in flags]
        elif flags and variable is None:
            warn(
                f"{source} is named as a layer of quality or confidence, and is read as land cover."
            )
        yield [str(file) if variable is None else f"{file}:{variable}" for file in files]


def _reach(pixels: Pixels) -> Bounds:
    """In longitudes from -180 to 180; all of them, if it crosses 180°."""
    west, south, east, north = pixels.extent
    if pixels.crs is not LONLAT:
        west, south, east, north = transform_bounds(
            pixels.crs.to_wkt(), "EPSG:4326", *pixels.extent, densify_pts=101
        )
    if not np.isfinite([west, south, east, north]).all():
        return -180, -90, 180, 90
    return (
        (west, south, east, north)
        if -180.001 <= west < east <= 180.001
        else (-180, south, 180, north)
    )


def _window(pixels: Pixels, reach: Bounds, bounds: Bounds) -> Window | None:
    """The pixels in `bounds`, and a margin."""
    west, south = max(bounds[0], reach[0]), max(bounds[1], reach[1])
    east, north = min(bounds[2], reach[2]), min(bounds[3], reach[3])
    if west >= east or south >= north:
        return None
    box = np.array([west, south, east, north]) + 2 * CELL_DEGREES * np.array([-1, -1, 1, 1])
    left, _, right, _ = pixels.extent
    if pixels.crs is not LONLAT:
        box = np.array(
            transform_bounds(
                "EPSG:4326",
                pixels.crs.to_wkt(),
                *box.clip([-180, -90] * 2, [180, 90] * 2),
                densify_pts=101,
            )
        )
        box = np.where(np.isfinite(box), box, pixels.extent)
    elif left < -180.001 or right > 180.001:
        turns = [turn for turn in (-360, 0, 360) if west + turn < right and east + turn > left]
        if not turns:
            return None
        box[::2] += turns[0], turns[-1]
    step = pixels.transform
    ends = np.sort((box[1::2] - step.f) / step.e), (box[::2] - step.c) / step.a
    rows, columns = (
        slice(*map(int, (np.floor(pair) + np.array([-1, 2])).clip(0, size)))
        for pair, size in zip(ends, pixels.shape, strict=True)
    )
    return (rows, columns) if rows.start < rows.stop and columns.start < columns.stop else None


def _guessed(windows: dict[str, Window], guess: Guess, label: str) -> Legend:
    """From the distinct values in bands of rows spread over the rasters."""
    values, units = [], ""
    for layer, (rows, columns) in windows.items():
        height = max(_SAMPLED_PIXELS // len(windows) // 16 // (columns.stop - columns.start), 1)
        with opened_pixels(layer) as pixels:
            for first in np.unique(np.linspace(rows.start, rows.stop, 17).astype(int)[:-1]):
                band = np.unique(
                    pixels.read(slice(int(first), int(min(first + height, rows.stop))), columns)
                )
                values.append(band[(abs(band.astype(float)) < 1e30) & (band != pixels.nodata)])
            units = pixels.units
    return guess(np.concatenate(values), units, label)


def _read(
    windows: dict[str, Window], reaches: list[Bounds], bounds: Bounds, legend: Legend, label: str
) -> Cropland:
    tiles = []
    for layer, window in windows.items():
        with opened_pixels(layer) as pixels:
            step = pixels.transform
            if (
                len(windows) == 1
                and pixels.crs is LONLAT
                and min(step.a, abs(step.e)) >= _FINEST_KEPT
            ):
                return as_it_is(pixels, window, legend, label)
            pieces = windows_of(pixels, window)
        name = str(Path(layer).absolute())
        tiles += [
            Tile(name, pieces[n : n + _WINDOWS_PER_TASK], legend, len(windows) > 1)
            for n in range(0, len(pieces), _WINDOWS_PER_TASK)
        ]
    reached = np.array(reaches)
    box = [
        *np.maximum(bounds[:2], reached[:, :2].min(axis=0)),
        *np.minimum(bounds[2:], reached[:, 2:].max(axis=0)),
    ]
    grid = Grid.from_bounds(np.clip(box, [-180, -90] * 2, [180, 90] * 2), CELL_DEGREES, snap=True)
    return Cropland(grid, averaged(tiles, grid, label), label)


def as_it_is(pixels: Pixels, window: Window, legend: Legend, label: str) -> Cropland:
    share = weighed(pixels.read(*window), pixels.nodata, legend, label).astype(np.float32)
    step = pixels.transform
    south = step.f + step.e * (window[0].stop if step.e < 0 else window[0].start)
    grid = Grid(
        (share.shape[0], share.shape[1]),
        Affine(step.a, 0, step.c + step.a * window[1].start, 0, abs(step.e), south),
    )
    share = np.ascontiguousarray(share[::-1] if step.e < 0 else share)
    if isinstance(legend, Amount) and legend.per_pixel:
        share /= np.maximum(Grid((grid.shape[0], 1), grid.transform).cell_area(), 1)
    return Cropland(grid, share, label)
