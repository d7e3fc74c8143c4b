"""The file of saved weights."""

import json
import zipfile
from collections import defaultdict
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
from affine import Affine
from scipy import sparse

from strawgrid.common.account import logged, understood
from strawgrid.countries.country import Country
from strawgrid.errors import Note, warn
from strawgrid.geometry.cropland import Cropland
from strawgrid.geometry.grid import Grid
from strawgrid.geometry.lattice import Lattice
from strawgrid.geometry.surface import Surface
from strawgrid.storage.atomic import whole_file
from strawgrid.weights.region_fires import RegionFires
from strawgrid.weights.region_weights import RegionWeights
from strawgrid.weights.weights import Weights

WEIGHTS_FORMAT = 3
_KINDS = ("fires", "history", "stand_in")
_FIRE_FIELDS = [field.name for field in fields(RegionFires)]


def saved_or_made(
    folder: Path,
    key: str,
    regions: gpd.GeoDataFrame,
    grid: Grid,
    country: Country,
    make: Callable[[], Weights],
) -> Weights:
    """Either way, the warnings and the account of their making are given."""
    path, weights = folder / f"weights-{key[:24]}.npz", None
    if path.exists():
        try:
            weights, said = _load(path, key, regions, grid, country)
        except (OSError, ValueError, KeyError, EOFError, RuntimeError, zipfile.BadZipFile) as error:
            warn(f"{path} cannot be used ({error}), so the weights are made again.")
    if weights is None:
        with logged() as log:
            weights = make()
        said = {
            "messages": [(text, isinstance(text, Note)) for text in log.messages],
            "account": log.account,
        }
        _save(weights, said, key, path)
    for text, is_note in said["messages"]:
        warn(Note(text) if is_note else text)
    for source, facts in said["account"].items():
        understood(source, **facts)
    return weights


def _save(weights: Weights, said: dict[str, Any], key: str, path: Path) -> None:
    """Each kind of array is stored as all the regions' ones end to end, with their lengths."""
    rasters: list[Cropland | None] = [weights.cropland]
    entries, pieces = [], defaultdict(list)
    for crop, by_region in [(None, weights.by_region), *weights.by_crop.items()]:
        for name, region in by_region.items():
            if not any(region.cropland is known for known in rasters):
                rasters.append(region.cropland)
            raster = [region.cropland is known for known in rasters].index(True)
            entries.append((crop, name, raster, float(region.longitude)))
            for label, values in _arrays_of(region).items():
                pieces[label].append(values)
    arrays: dict[str, Any] = {}
    for label, parts in pieces.items():
        arrays[label] = np.concatenate(
            [part for part in parts if part is not None] or [np.zeros(0)]
        )
        arrays[f"{label}_lengths"] = [-1 if part is None else len(part) for part in parts]
    arrays |= {f"raster_{n}": each.share for n, each in enumerate(rasters) if each is not None}
    header = {
        "strawgrid_format": WEIGHTS_FORMAT,
        "key": key,
        "year": int(weights.year),
        "method": weights.method,
        "crops": list(weights.by_crop),
        "entries": entries,
        "rasters": [
            each and (each.grid.transform[:6], each.label, each.surely_farmed) for each in rasters
        ],
        "fires": (weights.from_counts, weights.fires_read, weights.dropped),
        "said": said,
    }
    with whole_file(path) as scratch, scratch.open("wb") as file:
        np.savez(file, header=json.dumps(header), **arrays)


def _arrays_of(region: RegionWeights) -> dict[str, np.ndarray | None]:
    surface, areas = region.surface, region.surface.areas
    return {
        "x": surface.patches.x,
        "y": surface.patches.y,
        "cells": surface.cells,
        "areas": areas.data,
        "columns": areas.indices,
        "row_starts": areas.indptr,
        "nearby_months": region.nearby_months,
        "covered_days": region.covered_days,
        "covered_patches": region.covered_patches,
        **{
            f"{kind}_{name}": getattr(getattr(region, kind), name)
            for kind in _KINDS
            for name in _FIRE_FIELDS
        },
    }


def _load(
    path: Path, key: str, regions: gpd.GeoDataFrame, grid: Grid, country: Country
) -> tuple[Weights, dict[str, Any]]:
    with np.load(path, allow_pickle=False) as file:
        arrays = dict(file)
    header = json.loads(str(arrays["header"]))
    if (header["strawgrid_format"], header["key"]) != (WEIGHTS_FORMAT, key):
        raise ValueError("it is of other inputs, or of a newer strawgrid")
    rasters: list[Cropland | None] = [None] * len(header["rasters"])
    for number, entry in enumerate(header["rasters"]):
        if entry is not None:
            share = arrays[f"raster_{number}"]
            rasters[number] = Cropland(Grid(share.shape, Affine(*entry[0])), share, *entry[1:])
    pieces = {
        label: _cut(values, arrays[f"{label}_lengths"])
        for label, values in arrays.items()
        if f"{label}_lengths" in arrays
    }
    by_crop: dict[Any, dict[str, RegionWeights]] = {crop: {} for crop in [None, *header["crops"]]}
    for number, (crop, name, raster, longitude) in enumerate(header["entries"]):
        own = {label: parts[number] for label, parts in pieces.items()}
        patches = Lattice(own["x"], own["y"])
        matrix = (own["areas"], own["columns"], own["row_starts"])
        areas = sparse.csr_array(matrix, shape=(len(own["cells"]), patches.size))
        surface = Surface(patches, own["cells"], areas, areas.sum(axis=0))
        fires, history, stand_in = (
            RegionFires(**{field: own[f"{kind}_{field}"] for field in _FIRE_FIELDS})
            for kind in _KINDS
        )
        by_crop[crop][name] = RegionWeights(
            surface,
            rasters[raster],
            fires,
            history,
            longitude,
            own["covered_days"],
            own["covered_patches"],
            stand_in,
            own["nearby_months"],
        )
    year, method, by_region = header["year"], header["method"], by_crop.pop(None)
    weights = Weights(
        grid, regions, year, method, country, by_region, by_crop, rasters[0], *header["fires"]
    )
    return weights, header["said"]


def _cut(values: np.ndarray, lengths: np.ndarray) -> list[Any]:
    parts = np.split(values, np.cumsum(lengths.clip(0))[:-1])
    return [None if length < 0 else part for part, length in zip(parts, lengths, strict=True)]
