"""Finding fire files, and telling their kinds apart by content."""

import json
import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

import geopandas as gpd
import numpy as np
import pandas as pd
from shapely.errors import ShapelyError

from strawgrid.common.progress import progress
from strawgrid.errors import InputError, listing, warn
from strawgrid.readers.files.archives import is_archive, starts_with, unpacked
from strawgrid.readers.files.paths import files_at
from strawgrid.readers.files.text import read_text
from strawgrid.readers.files.vectors import SHAPEFILE_PARTS, in_lonlat, read_vector
from strawgrid.readers.fires.count_table import COUNT, CountTable, parse_counts
from strawgrid.readers.fires.detections import LATITUDE, LONGITUDE, SENSORS, parse_detections
from strawgrid.readers.fires.fire_rasters import read_fire_raster, read_fire_tile
from strawgrid.readers.fires.plain_firms import read_plain_firms
from strawgrid.readers.rasters.pixels import TIFF_MARKS
from strawgrid.readers.tables.delimited import TableSource, read_table
from strawgrid.readers.tables.table import Table, header_key
from strawgrid.readers.tables.workbook import read_parquet

FireSource: TypeAlias = TableSource | Sequence[TableSource]

_SUFFIXES = (
    *(".csv", ".tsv", ".txt", ".asc", ".gz", ".zip", ".xls", ".xlsx", ".parquet"),
    *(".shp", ".gpkg", ".json", ".geojson", ".hdf", ".tif", ".tiff"),
)


def fire_files(path: str | os.PathLike[str]) -> list[Path]:
    cure = "Give --fires a FIRMS file, a folder or a glob."
    files = files_at(path, lambda name: name.endswith(_SUFFIXES), cure)
    return [
        file for file in files if len(files) == 1 or file.suffix.lower() not in SHAPEFILE_PARTS[1:]
    ]


def read_fires(source: FireSource, year: int) -> pd.DataFrame | CountTable:
    """Read detections, or count tables, from one source or many."""
    items: list[pd.DataFrame | Path] = []
    for item in [source] if isinstance(source, str | os.PathLike | pd.DataFrame) else source:
        items += [item] if isinstance(item, pd.DataFrame) else fire_files(item)
    if not items:
        raise InputError("--fires is an empty list. Name a file, or none.")
    parts = [part for item in progress(items, "Reading fires", "file") for part in _parts(item)]
    count_tables = [part for part in parts if isinstance(part, Table)]
    if count_tables and len(count_tables) < len(parts):
        names = listing(table.source for table in count_tables)
        raise InputError(
            f"--fires mixes detections with count tables ({names}), which could count a fire "
            "twice. Give files of one kind."
        )
    if count_tables:
        return parse_counts(count_tables, year)
    frames = [part for part in parts if isinstance(part, pd.DataFrame)]
    # Column by column, so that ten million rows are never held twice.
    columns = {
        name: np.concatenate([frame.pop(name).to_numpy() for frame in frames])
        for name in list(frames[0])
    }
    if np.bincount(columns["sensor"], minlength=len(SENSORS))[1:].all():
        warn(
            "The fires mix MODIS and VIIRS. VIIRS sees more fires, so the places and dates "
            "that it covers get more of the mass."
        )
    return pd.DataFrame(columns, copy=False)


def _parts(item: pd.DataFrame | Path) -> Iterator[pd.DataFrame | Table]:
    """Detections as frames, and counts as tables."""
    if isinstance(item, pd.DataFrame):
        yield _parsed(_table(item, "the fires table"))
    elif is_archive(item):
        with unpacked(item) as files:
            members = [f for f in files if f.name.lower().endswith(_SUFFIXES) and not is_archive(f)]
            if not members:
                raise InputError(f"{item} holds no fire files. Give a FIRMS download.")
            for part in [part for member in members for part in _parts(member)]:
                yield replace(part, source=str(item)) if isinstance(part, Table) else part
    elif starts_with(item, b"\x0e\x03\x13\x01"):
        yield read_fire_tile(item)
    elif starts_with(item, *TIFF_MARKS):
        frame, is_counts = read_fire_raster(item)
        yield _table(frame, str(item)) if is_counts else frame
    elif (frame := _features(item)) is not None:
        yield _parsed(_table(frame, str(item)))
    else:
        yield from read_plain_firms(item) or [_parsed(read_table(item, LATITUDE, "fires"))]


def _features(path: Path) -> pd.DataFrame | None:
    """The rows of a file that is not a plain table."""
    if starts_with(path, b"PAR1"):
        frame = read_parquet(path)
        return gpd.read_parquet(path) if "geometry" in frame and not _has_position(frame) else frame
    if starts_with(path, b"\x00\x00\x27\x0a", b"SQLite format 3"):
        return read_vector(path, "fires")
    if path.name.lower().removesuffix(".gz").endswith("json"):
        try:
            content = json.loads(read_text(path))
            if isinstance(content, list):
                return (
                    pd.DataFrame(content)
                    if content
                    else pd.DataFrame(columns=["lon", "lat", "acq_date"])
                )
            frame = gpd.GeoDataFrame.from_features(content["features"])
            crs = (content.get("crs") or {}).get("properties", {}).get("name", 4326)
            return (
                frame.set_crs(crs)
                if len(frame)
                else pd.DataFrame(columns=["lon", "lat", "acq_date"])
            )
        except (
            ValueError,
            KeyError,
            TypeError,
            AttributeError,
            RuntimeError,
            ShapelyError,
        ) as error:
            raise InputError(
                f"{path} is cut short, or is not GeoJSON ({error}). Get it again."
            ) from error
    return None


def _has_position(frame: pd.DataFrame) -> bool:
    keys = {header_key(str(name)) for name in frame}
    return bool(keys & set(LATITUDE) and keys & set(LONGITUDE))


def _table(frame: pd.DataFrame, label: str) -> Table:
    if isinstance(frame, gpd.GeoDataFrame):
        geometry, frame = frame.geometry, pd.DataFrame(frame.drop(columns=frame.geometry.name))
        if not _has_position(frame):
            points = gpd.GeoSeries(in_lonlat(geometry, label)).centroid
            frame = frame.assign(longitude=points.x.to_numpy(), latitude=points.y.to_numpy())
    return read_table(frame.drop(columns="geometry", errors="ignore"), LATITUDE, label, named=True)


def _parsed(table: Table) -> pd.DataFrame | Table:
    return table if table.find(*COUNT) else parse_detections(table)
