"""The rasters, the GeoPackage and the project. QGIS writes into files that it opens, so they have
no checksum."""

import sqlite3
import zipfile
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import pyogrio
from affine import Affine
from pyproj import CRS

from strawgrid.errors import warn
from strawgrid.export.balance import is_from_before, read_ledger
from strawgrid.export.protocol import Check
from strawgrid.export.reading import Mismatch, require
from strawgrid.geometry.grid import Grid
from strawgrid.readers.rasters.pixels import opened_raster


def checks(folder: Path, record: dict[str, Any]) -> Iterator[Check]:
    if paths := [folder / name for name in record["files"] if name.startswith("gis/")]:
        yield "gis", partial(_layers, folder, paths, is_from_before(record, (0, 3)))


def _layers(folder: Path, paths: list[Path], is_old: bool) -> str:
    gridded = read_ledger(folder).groupby("species")["gridded_kg"].sum()
    for path in paths:
        try:
            if path.suffix == ".tif":
                _raster(path, gridded.get(path.stem))
                _longitudes(path, is_old)
            elif path.suffix == ".gpkg":
                _package(path)
            elif path.suffix == ".qgz":
                with zipfile.ZipFile(path) as archive:
                    ElementTree.fromstring(archive.read(f"{path.stem}.qgs"))
            elif path.suffix == ".qml":
                ElementTree.parse(path)
        except (RuntimeError, SyntaxError, sqlite3.Error, zipfile.BadZipFile) as error:
            raise Mismatch(f"{path.name} cannot be read: {error}") from error
    return f"all {len(paths)} files open, and the rasters hold the gridded mass"


def _raster(path: Path, expected_kg: float | None) -> None:
    with opened_raster(path) as raster:
        step = raster.transform
        upright = Affine(step.a, 0, step.c, 0, -step.e, raster.bounds.bottom)
        km2 = Grid(raster.shape, upright, CRS(raster.crs.to_wkt())).cell_area()[::-1] / 1e6
        kg = 1e3 * sum(float((raster.read(band) * km2).sum()) for band in raster.indexes)
    require(
        expected_kg is None or abs(kg - expected_kg) <= 1e-4 * expected_kg,
        f"{path.name} comes to {kg:.7g} kg, and the mass balance has {expected_kg or 0:.7g}",
    )


def _longitudes(path: Path, is_old: bool) -> None:
    with opened_raster(path) as raster:
        cell = raster.transform.a
        reach = max(-raster.bounds.left, raster.bounds.right) - cell
        if not raster.crs.is_geographic or reach <= 180:
            return
    problem = "the rasters run past 180°, where QGIS does not draw them"
    cells_fit = abs(round(360 / cell) * cell - 360) < 1e-4
    require(is_old or not cells_fit, problem)
    warn(f"In this folder {problem}. Write them again, with a cell size that divides 360°.")


def _package(path: Path) -> None:
    require("regions" in pyogrio.list_layers(path), f"{path.name} has no layer of regions")
    with closing(sqlite3.connect(f"{path.resolve().as_uri()}?immutable=1", uri=True)) as database:
        verdict = database.execute("PRAGMA quick_check").fetchone()[0]
    require(verdict == "ok", f"{path.name} is damaged: {verdict}")
