"""The data behind the report's own map, packed small."""

import base64
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
import shapely
from matplotlib.colors import to_hex

from strawgrid.emissions.emissions import Emissions
from strawgrid.emissions.series import region_masses
from strawgrid.emissions.steps import DAY, Step
from strawgrid.figures import words
from strawgrid.geometry.footprint import narrowest_bounds
from strawgrid.geometry.sphere import Floats
from strawgrid.summary.classes import EMISSION, NEGLIGIBLE, class_limits
from strawgrid.summary.scene import Scene, shown_names

# A value is kept as its logarithm, in steps of a tenth of a percent, in 16 bits.
_LOG_STEP, _MIDDLE = 1e-3, 1 << 15
_MOST_ENTRIES, _MOST_SPECIES, _MOST_CORNERS = 250_000, 12, 25_000


def explorer_of(scene: Scene, emissions: Emissions, language: str) -> dict[str, Any]:
    emissions, own_unit = emissions.only(emissions.species[:_MOST_SPECIES]), emissions.timeline.unit
    if emissions.timeline.unit == "hour":
        emissions = emissions.in_days()
    burning = np.count_nonzero(np.bincount(emissions.period_shares.row))
    if (
        len(emissions.time_bounds) > 100
        and len(emissions.time_bounds) * (burning / 16 + len(scene.regions)) > _MOST_ENTRIES
    ):
        emissions = _by_month(emissions)
    places, by_region = region_masses(emissions)
    names = pd.Index([emissions.label(*place) for place in places])
    bounds = emissions.time_bounds.astype("datetime64[D]")
    titles = [words.period(language, start, end - DAY) for start, end in bounds]
    kg = by_region[names.get_indexer(scene.regions["region"])]
    data = packed(
        scene,
        emissions.species,
        titles,
        emissions.fields(),
        np.unique(emissions.period_shares.row),
        kg,
        language,
    )
    unit = emissions.timeline.unit
    return data | {"addedTo": unit if unit != own_unit else None}


def explorer_of_years(scenes: Sequence[Scene], language: str) -> dict[str, Any]:
    first, species = scenes[0], scenes[0].species[:_MOST_SPECIES]
    burning = np.flatnonzero(sum(scene.field(name, None) for scene in scenes for name in species))
    fields = (
        (step, name, scene.field(name, None))
        for step, scene in enumerate(scenes)
        for name in species
    )
    sums = [
        scene.gridded.groupby("region")[species]
        .sum()
        .reindex(first.regions["region"], fill_value=0)
        for scene in scenes
    ]
    return packed(
        first,
        species,
        [str(scene.year) for scene in scenes],
        fields,
        burning,
        np.stack(sums, axis=1),
        language,
    )


def packed(
    scene: Scene,
    species: list[str],
    steps: list[str],
    fields: Iterable[tuple[int, str, Floats]],
    burning: np.ndarray,
    by_region: Floats,
    language: str,
) -> dict[str, Any]:
    """`by_region` is kg as regions by steps by species. The regions follow the cells in
    `values`."""
    grid, stride, cells = scene.grid, 0, burning
    row, column = np.divmod(burning, grid.shape[1])
    while not stride or len(cells) * len(steps) > _MOST_ENTRIES:
        stride = max(stride + 1, int(stride * 1.3), int(max(grid.shape) / 1_000))
        across = -(-grid.shape[1] // stride)
        cells, place = np.unique(row // stride * across + column // stride, return_inverse=True)
    kg = np.zeros((len(species), len(steps), len(cells) + len(by_region)))
    kg[:, :, len(cells) :] = by_region.T
    for number, name, mass in fields:
        kg[species.index(name), number, : len(cells)] = np.bincount(
            place, mass.ravel()[burning], len(cells)
        )
    starts = (np.arange(0, size, stride) for size in grid.shape)
    km2 = (
        np.add.reduceat(
            np.add.reduceat(grid.cell_area(), next(starts), 0), next(starts), 1
        ).ravel()[cells]
        / 1e6
    )
    intensity = kg[:, :, : len(cells)] / 1e3 / km2
    sizes = np.maximum(kg.max(axis=(1, 2)), 1e-300)
    # Species keep nearly one ratio to each other over a region, and such ratios compress well.
    base = _coded((kg / sizes[:, None, None]).max(axis=0), 2 * _MIDDLE - 1)
    decoded = np.exp((base - (2 * _MIDDLE - 1.0)) * _LOG_STEP)
    codes = np.concatenate(
        [[base], _coded(kg / sizes[:, None, None] / decoded, _MIDDLE) * (base > 0)]
    )
    step, paths = grid.transform, _outlines(scene, stride)
    return {
        "species": [words.formula(name) for name in species],
        "first": species.index(scene.main_species) if scene.main_species in species else 0,
        "steps": steps,
        "sizes": sizes.tolist(),
        "logStep": _LOG_STEP,
        "shape": [grid.shape[0] / stride, grid.shape[1] / stride],
        "across": across,
        "merged": stride > 1,
        "stride": stride,
        "squeeze": step.a / step.e * (np.cos(np.radians(grid.y.mean())) if grid.is_lonlat else 1),
        "degrees": [step.c, step.f, step.a * stride, step.e * stride] if grid.is_lonlat else None,
        "cells": _bytes(np.diff(cells, prepend=0).astype("<u4")),
        "km2": _bytes(km2.astype("<f4")),
        "values": _bytes(codes.astype("<u2")),
        "limits": [
            [class_limits(v).tolist() for v in (each.sum(axis=0), each)] for each in intensity
        ],
        "colours": [NEGLIGIBLE, *map(to_hex, mpl.colormaps[EMISSION](np.linspace(0.08, 1, 31)))],
        "regions": list(zip(shown_names(scene.regions, language), paths, strict=False)),
        "others": "".join(paths[len(scene.regions) :]),
    }


def _coded(values: Floats, one: int) -> np.ndarray:
    with np.errstate(divide="ignore"):
        return (
            (np.round(np.log(values) / _LOG_STEP) + one).clip(0, 2 * _MIDDLE - 1).astype(np.uint16)
        )


def _bytes(values: np.ndarray) -> str:
    return base64.b64encode(zlib.compress(values.tobytes(), 3)).decode()


def _by_month(emissions: Emissions) -> Emissions:
    timeline = emissions.timeline
    ends = emissions.time_bounds[[0, -1], [0, 1]].astype("datetime64[D]")
    edges = np.union1d(ends, np.arange(*(ends.astype("datetime64[M]") + 1)).astype("datetime64[D]"))
    if timeline.in_utc:
        return emissions.in_utc(edges, "month")
    steps = [
        Step(a, b, (timeline.dates >= a) & (timeline.dates < b) & timeline.period.days)
        for a, b in pairwise(edges)
    ]
    return replace(emissions, timeline=replace(timeline, unit="month", steps=steps))


def _outlines(scene: Scene, stride: int) -> list[str]:
    """SVG paths in the map's cells: the regions, and then what else the static map draws."""
    grid, step, regions = scene.grid, scene.grid.transform, scene.regions

    def in_cells(points: Floats) -> Floats:
        x, y = grid.project(*points.T)
        middle = step.c + step.a * grid.shape[1] / 2
        x = (x - middle + 180) % 360 - 180 + middle if grid.is_lonlat else x
        return np.nan_to_num(np.c_[(x - step.c) / step.a, (y - step.f) / step.e] / stride).clip(
            -1e5, 1e5
        )

    shapes = regions.geometry.to_numpy()
    detail = max(
        np.ptp(np.reshape(narrowest_bounds(regions), (2, 2)), axis=0).max() / 1_500,
        shapely.length(shapes).sum() / _MOST_CORNERS / 4,
    )
    others = [] if scene.neighbours is None else list(scene.neighbours.geometry)
    if scene.country.holds(shapes):
        others += list(
            scene.country.divisions_without(pd.concat([regions, scene.neighbours])).geometry
        )
        others += [line() for line in scene.country.lines.values()]
    shapes = np.array([*shapes, *others], dtype=object)
    shapes = shapely.transform(shapely.simplify(shapes, detail, preserve_topology=False), in_cells)
    digits = 1 + (max(grid.shape) / stride < 150) + (max(grid.shape) / stride < 15)

    def path(shape: shapely.Geometry) -> str:
        parts = shapely.get_parts(shape)
        is_area = shapely.get_dimensions(shape) == 2
        lines = shapely.get_rings(parts) if is_area else parts
        numbers = (shapely.get_coordinates(line).round(digits).ravel() for line in lines)
        return "".join(
            f"M{' '.join(f'{n:g}' for n in each)}{'Z' * int(is_area)}" for each in numbers
        )

    return list(map(path, shapes))
