"""figure_data.npz: what `strawgrid map` needs beside emissions.nc, so that it needs no input."""

import json
import zipfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from affine import Affine
from pyproj import CRS

from strawgrid.common.seasons import month_numbers
from strawgrid.countries.catalogue import country_named
from strawgrid.errors import InputError
from strawgrid.figures.scene import Scene, Unavailable
from strawgrid.geometry.cropland import Cropland
from strawgrid.geometry.grid import LONLAT, Grid
from strawgrid.geometry.sphere import Floats
from strawgrid.readers.files.netcdf import open_netcdf
from strawgrid.storage.folder import read_record

SCENE_FILE = "figure_data.npz"
SCENE_FORMAT = 1

_PLAIN = ("species", "year", "scenario", "fire_days", "mixing_height", "estimated", "bounds")
_TABLES = ("totals", "by_day", "fires", "composition", "straw")
_MOST_CROPLAND_CELLS = 2_000


def write_scene(scene: Scene, folder: Path) -> None:
    header: dict[str, Any] = {
        "strawgrid_format": SCENE_FORMAT,
        **{name: getattr(scene, name) for name in _PLAIN},
        "country": scene.country.name,
        "dates": [str(date) for date in scene.dates],
        "grid": [scene.grid.shape, scene.grid.transform[:6], scene.grid.crs.to_wkt()],
        "regions": list(scene.regions["region"]),
        "columns": {name: list(getattr(scene, name)) for name in _TABLES},
    }
    arrays: dict[str, Any] = {}
    for name in _TABLES:
        for number, (_, column) in enumerate(getattr(scene, name).items()):
            values = column.to_numpy()
            arrays[f"{name}_{number}"] = values.astype(str) if values.dtype == object else values
    if not scene.country.are_built_in(scene.regions):
        shapes = shapely.to_wkb(scene.regions.geometry.to_numpy())
        header["shape_bytes"] = [len(shape) for shape in shapes]
        arrays["shapes"] = np.frombuffer(b"".join(shapes), dtype=np.uint8)
    if scene.cropland is not None:
        arrays["cropland"], header["cropland"] = _coarsened(scene.cropland)
    np.savez_compressed(folder / SCENE_FILE, header=np.array(json.dumps(header)), **arrays)


def read_scene(folder: Path) -> Scene:
    read_record(folder)
    try:
        with np.load(folder / SCENE_FILE, allow_pickle=False) as file:
            arrays = dict(file)
        header = json.loads(str(arrays["header"]))
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile) as error:
        raise InputError(
            f"{folder} has no whole {SCENE_FILE}. Give a folder made by strawgrid run."
        ) from error
    if header["strawgrid_format"] > SCENE_FORMAT:
        raise InputError(f"{folder} holds a run of a newer strawgrid. Upgrade strawgrid.")
    if not set(_PLAIN) <= set(header):
        raise InputError(f"{folder / SCENE_FILE} is incomplete. Run strawgrid again.")
    tables = {
        name: pd.DataFrame({column: arrays[f"{name}_{n}"] for n, column in enumerate(columns)})
        for name, columns in header["columns"].items()
    }
    country = country_named(header.get("country"))
    if "shapes" in arrays:
        pieces = np.split(arrays["shapes"], np.cumsum(header["shape_bytes"])[:-1])
        shapes = shapely.from_wkb([piece.tobytes() for piece in pieces])
    else:
        shapes = country.divisions().set_index("region").geometry[header["regions"]].to_numpy()
    cropland = None
    if "cropland" in arrays:
        share = arrays["cropland"] / np.float32(100)
        cropland = Cropland(Grid(share.shape, Affine(*header["cropland"])), share, "cropland")
    shape, transform, wkt = header["grid"]
    first, last = (np.datetime64(date) for date in header["dates"])
    return Scene(
        country=country.for_shapes(shapes),
        grid=Grid(tuple(shape), Affine(*transform), CRS(wkt)),
        regions=gpd.GeoDataFrame({"region": header["regions"]}, geometry=shapes, crs=LONLAT),
        dates=(first, last),
        cropland=cropland,
        field=partial(_field, folder / "emissions.nc"),
        **{name: header[name] for name in _PLAIN},
        **tables,
    )


def _coarsened(cropland: Cropland) -> tuple[np.ndarray, tuple[float, ...]]:
    """Percentages, no finer than a printed map shows."""
    stride = -(-max(cropland.grid.shape) // _MOST_CROPLAND_CELLS)
    share = np.pad(
        np.nan_to_num(cropland.share), [(0, -size % stride) for size in cropland.grid.shape]
    )
    means = share.reshape(len(share) // stride, stride, -1, stride).mean(axis=(1, 3))
    step = cropland.grid.transform
    return np.ceil(means * 100).astype(np.uint8), (
        step.a * stride,
        0,
        step.c,
        0,
        step.e * stride,
        step.f,
    )


def _field(path: Path, species: str, months: Sequence[int] | None) -> Floats:
    if not path.exists():
        raise Unavailable(f"It needs {path}. Run again with cf in --write.")
    with open_netcdf(path) as file:
        file.set_auto_mask(False)
        hours = file["time_bnds"][:]
        origin = np.datetime64(file["time"].units.partition(" since ")[2])
        ends = origin + (hours * 3_600 - [0, 1]).astype("timedelta64[s]")
        steps = np.arange(len(hours))
        if months is not None:
            spans = [
                month_numbers(np.arange(first, last + 1))
                for first, last in ends.astype("datetime64[M]")
            ]
            if any(np.isin(span, months).any() != np.isin(span, months).all() for span in spans):
                raise Unavailable("The run's steps are too long. Run again with --step month.")
            steps = steps[[span[0] in months for span in spans]]
        mass = np.zeros(file["cell_area"].shape)
        for step in steps:
            mass += file[species][step] * ((hours[step, 1] - hours[step, 0]) * 3_600)
        return mass * file["cell_area"][:]
