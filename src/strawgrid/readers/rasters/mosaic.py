"""Joining the averaged windows of one raster, or of many that may overlap."""

from collections.abc import Iterable, Iterator
from itertools import groupby

import numpy as np

from strawgrid.common.jobs import mapped
from strawgrid.errors import InputError, warn
from strawgrid.geometry.grid import Grid
from strawgrid.readers.rasters.averaging import CELL_DEGREES, Sums, Tile, Window, summed

# Two files that share this many cells may differ there by this part of their cropland.
_FEWEST_SHARED, _MOST_DIFFERENCE = 25, 0.25


def averaged(tiles: list[Tile], grid: Grid, label: str) -> np.ndarray:
    """Each cell's mean; NaN where no file reaches."""
    results = zip(
        tiles, mapped(summed, tiles, "Reading a raster", "tile", on="cluster"), strict=True
    )
    by_file = (
        (sums for _, found in pairs for sums in found)
        for _, pairs in groupby(results, key=lambda pair: pair[0].source)
    )
    if tiles[0].in_mosaic:
        total, weight = _mosaic(by_file, grid, label)
    else:
        total, weight = np.zeros((2, *grid.shape), dtype=np.float32)
        for here, there, sums in _placed(next(by_file), grid):
            total[here] += sums.total[there]
            weight[here] += sums.weight[there]
    with np.errstate(invalid="ignore"):
        return total / weight


def _mosaic(
    by_file: Iterable[Iterable[Sums]], grid: Grid, label: str
) -> tuple[np.ndarray, np.ndarray]:
    """No-data counts as no cropland only as far as no other file has a value there."""
    total, weight, known, whole = np.zeros((4, *grid.shape), dtype=np.float32)
    earlier = np.full(grid.shape, np.nan, dtype=np.float16)
    for file in by_file:
        if not (pieces := list(_placed(file, grid))):
            continue
        box = tuple(
            slice(min(p[0][n].start for p in pieces), max(p[0][n].stop for p in pieces))
            for n in (0, 1)
        )
        own = np.zeros((3, *total[box].shape), dtype=np.float32)
        for here, there, sums in pieces:
            at = tuple(
                slice(h.start - b.start, h.stop - b.start) for h, b in zip(here, box, strict=True)
            )
            for layer, values in zip(own, (sums.total, sums.weight, sums.known), strict=True):
                layer[at] += 0 if values is None else values[there]
        for layer, values in zip((total, weight, known), own, strict=True):
            layer[box] += values
        at_edge = [(b.start == 0, b.stop == size) for b, size in zip(box, grid.shape, strict=True)]
        reached = np.pad(own[1] > 0, 1, constant_values=at_edge)
        inner = reached[2:, 1:-1] & reached[:-2, 1:-1] & reached[1:-1, 2:] & reached[1:-1, :-2]
        whole[box] = np.maximum(whole[box], own[1] * inner)
        full = inner & (own[1] > 0) & (own[2] > 0.99 * own[1])
        means = own[0][full] / own[1][full]
        _compare(earlier[box][full].astype(np.float32), means, label)
        earlier[box][full] = means
    return total, np.where(whole > 0, np.maximum(whole, known), weight)


def _compare(earlier: np.ndarray, later: np.ndarray, label: str) -> None:
    shared = np.isfinite(earlier)
    if shared.sum() < _FEWEST_SHARED:
        return
    one, other = earlier[shared], later[shared]
    # A narrow strip is the margin that tiles often share.
    if (
        shared.mean() > 0.1
        and abs(one - other).sum() > _MOST_DIFFERENCE * np.maximum(one, other).sum()
    ):
        raise InputError(
            f"{label} has rasters that overlap and differ on the same ground, as other layers or "
            "years do. Give only the tiles of one layer, with a glob or a folder of their own."
        )
    if shared.mean() > 0.5:
        warn(f"{label} has rasters that overlap, and their mean is taken there.")


def _placed(found: Iterable[Sums], grid: Grid) -> Iterator[tuple[Window, Window, Sums]]:
    """Where each lies in the grid, and which part of it does."""
    row, column = (round(edge / CELL_DEGREES) for edge in (grid.transform.f, grid.transform.c))
    for sums in found:
        for turn in (-360, 0, 360):
            y, x = sums.row - row, sums.column - column + round(turn / CELL_DEGREES)
            (south, north), (west, east) = (
                np.clip([at, at + length], 0, size)
                for at, length, size in zip((y, x), sums.total.shape, grid.shape, strict=True)
            )
            if south < north and west < east:
                there = slice(south - y, north - y), slice(west - x, east - x)
                yield (slice(south, north), slice(west, east)), there, sums
