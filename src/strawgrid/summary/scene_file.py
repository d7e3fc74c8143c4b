"""figure_data.npz: what `strawgrid map` needs beside emissions.nc, so that it needs no input."""

import json
import zipfile
from functools import partial
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from affine import Affine
from pyproj import CRS

from strawgrid.common.packaged import BUILT_IN, is_word
from strawgrid.countries.several import as_one, countries_named
from strawgrid.emissions.saved import SavedEmissions
from strawgrid.emissions.steps import DAY
from strawgrid.errors import InputError
from strawgrid.geometry.cropland import Cropland
from strawgrid.geometry.grid import LONLAT, Grid
from strawgrid.geometry.sphere import Floats
from strawgrid.storage.folder import read_record
from strawgrid.storage.tables import read_result_table
from strawgrid.summary.scene import Scene, Unavailable, with_local_names

SCENE_FILE = "figure_data.npz"
SCENE_FORMAT = 1

_PLAIN = ("species", "year", "scenario", "fire_days", "mixing_height", "estimated", "bounds")
_TABLES = ("totals", "by_day", "fires", "composition", "straw", "gridded")
_MOST_CROPLAND_CELLS = 2_000


def write_scene(scene: Scene, folder: Path) -> None:
    others = [] if scene.neighbours is None else [with_local_names(scene.neighbours)]
    drawn = pd.concat([scene.regions, *others])
    header: dict[str, Any] = {
        "strawgrid_format": SCENE_FORMAT,
        **{name: getattr(scene, name) for name in _PLAIN},
        "country": ",".join(each.name for each in scene.country.members or [scene.country]),
        "dates": [str(date) for date in scene.dates],
        "grid": [scene.grid.shape, scene.grid.transform[:6], scene.grid.crs.to_wkt()],
        "regions": list(scene.regions["region"]),
        "caveat": scene.caveat,
        "has_mean_fires": scene.has_mean_fires,
        "labels": {name: list(drawn[name]) for name in ("local_name", "code", "country")},
        "neighbours": [] if scene.neighbours is None else list(scene.neighbours["region"]),
        "columns": {name: list(getattr(scene, name)) for name in _TABLES},
    }
    arrays: dict[str, Any] = {"gridded_days": scene.gridded_days}
    for name in _TABLES:
        for number, (_, column) in enumerate(getattr(scene, name).items()):
            values = column.to_numpy()
            if values.dtype == object:
                values = values.astype(str)
            arrays[f"{name}_{number}"] = values
    if not scene.country.are_built_in(drawn):
        shapes = shapely.to_wkb(drawn.geometry.to_numpy())
        header["shape_bytes"] = [len(shape) for shape in shapes]
        arrays["shapes"] = np.frombuffer(b"".join(shapes), dtype=np.uint8)
    if scene.cropland is not None:
        arrays["cropland"], header["cropland"] = _coarsened(scene.cropland)
    _save(folder / SCENE_FILE, {"header": np.array(json.dumps(header)), **arrays})


def _save(path: Path, arrays: dict[str, Any]) -> None:
    """What `np.savez_compressed` writes, at a level that takes a third of the time."""
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, values in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as file:
                np.save(file, values, allow_pickle=False)


def scene_size(scene: Scene) -> int:
    """About how many bytes `write_scene` takes. The factors are measured on our own files."""
    size = 8_000 + 5 * len(scene.fires) + 8 * len(scene.by_day) * len(scene.species)
    size += 20 * len(scene.totals)
    if scene.gridded_days is not None:
        size += 3 * int(np.count_nonzero(scene.gridded_days))
    if scene.cropland is not None:
        size += min(scene.cropland.share.size, _MOST_CROPLAND_CELLS**2) // 5
    if not scene.country.are_built_in(scene.regions):
        size += 9 * scene.regions.count_coordinates().sum()
    return int(size)


def read_scene(folder: Path) -> Scene:
    record = read_record(folder)
    if years := record.get("years"):
        raise InputError(f"{folder} holds several years. Give one, as {folder / str(years[0])}.")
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
    country = as_one(countries_named(header.get("country")))
    count, names = len(header["regions"]), header["regions"] + header.get("neighbours", [])
    if "shapes" in arrays:
        pieces = np.split(arrays["shapes"], np.cumsum(header["shape_bytes"])[:-1])
        shapes = shapely.from_wkb([piece.tobytes() for piece in pieces])
    else:
        shapes = country.divisions().set_index("region").geometry[names].to_numpy()
    cropland = None
    if "cropland" in arrays:
        share = arrays["cropland"] / np.float32(100)
        cropland = Cropland(Grid(share.shape, Affine(*header["cropland"])), share, "cropland")
    shape, transform, wkt = header["grid"]
    first, last = (np.datetime64(date) for date in header["dates"])
    columns = {"region": names, **header.get("labels", {})}
    country = country.serving(shapes, names)
    columns.setdefault("country", country.iso3)
    drawn = with_local_names(gpd.GeoDataFrame(columns, geometry=shapes, crs=LONLAT))
    if "gridded" not in tables:
        ledger = read_result_table(folder / "mass_balance.csv")
        rows = ledger.pivot_table("gridded_kg", ["region", "season"], "species", "sum", sort=False)
        tables["gridded"] = rows.reset_index().assign(zone=lambda table: table["region"])
    grid = Grid(tuple(shape), Affine(*transform), CRS(wkt))
    # A folder of 0.2.0 does not say whether its fires are a mean.
    is_built_in = is_word(record["settings"].get("fires"), BUILT_IN)
    was_mean = is_built_in and header["year"] not in (2012, 2016, *range(2018, 2024))
    was_mean |= is_built_in and country.national is not None
    return Scene(
        country=country,
        grid=grid,
        regions=drawn[:count],
        neighbours=drawn[count:] if len(drawn) > count else None,
        gridded_days=arrays.get("gridded_days"),
        caveat=header.get("caveat", ""),
        has_mean_fires=header.get("has_mean_fires", was_mean),
        name=folder.resolve().name,
        dates=(first, last),
        cropland=cropland,
        field=partial(
            _field, SavedEmissions(folder.resolve() / "emissions.nc", grid, header["species"])
        ),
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


def _field(saved: SavedEmissions, species: str, days: np.ndarray | None) -> Floats:
    if not saved.path.exists():
        raise Unavailable(f"It needs {saved.path}. Run again with cf in --write.")
    if days is None:
        return saved.weighted(species, np.ones(len(saved.time_bounds)))
    spans = (np.arange(a, max(b, a + DAY)) for a, b in saved.time_bounds.astype("datetime64[D]"))
    shares = np.array([np.isin(span, days).mean() for span in spans])
    if (shares % 1).any():
        raise Unavailable(
            "The run's steps are too long. Run again with --step month, or day for dates that "
            "cut one."
        )
    return saved.weighted(species, shares)


def read_scenes(folder: Path) -> list[Scene]:
    """A run's one, or that of each of its years."""
    years = read_record(folder).get("years")
    return [read_scene(folder / str(year)) for year in years] if years else [read_scene(folder)]
