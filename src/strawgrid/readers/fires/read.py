"""Finding fire files, and telling their kinds apart by content."""

import json
import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

import geopandas as gpd
import numpy as np
import pandas as pd
from shapely.errors import ShapelyError

from strawgrid.common.account import understood
from strawgrid.common.progress import progress
from strawgrid.errors import InputError, expected, listing
from strawgrid.readers.files.archives import is_archive, starts_with, unpacked
from strawgrid.readers.files.paths import files_at
from strawgrid.readers.files.text import read_text
from strawgrid.readers.files.vectors import SHAPEFILE_PARTS, in_lonlat, read_vector
from strawgrid.readers.fires.copies import align_copies
from strawgrid.readers.fires.count_table import COUNT, CountTable, count_facts, parse_counts
from strawgrid.readers.fires.detections import (
    LATITUDE,
    LONGITUDE,
    detection_facts,
    parse_detections,
)
from strawgrid.readers.fires.fire_rasters import read_fire_raster, read_fire_tile
from strawgrid.readers.fires.plain_firms import read_plain_firms
from strawgrid.readers.rasters.modis import HDF4_MARK
from strawgrid.readers.rasters.pixels import TIFF_MARKS
from strawgrid.readers.tables.delimited import read_table, source_label
from strawgrid.readers.tables.headers import header_key
from strawgrid.readers.tables.table import Table
from strawgrid.readers.tables.workbook import read_parquet

FireFile: TypeAlias = str | os.PathLike[str] | pd.DataFrame
FireSource: TypeAlias = FireFile | Sequence[FireFile]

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
    for item in (
        source
        if isinstance(source, Iterable) and not isinstance(source, str | pd.DataFrame)
        else [source]
    ):
        expected("The fires", item, str, os.PathLike, pd.DataFrame, wanted="paths or DataFrames")
        items += [item] if isinstance(item, pd.DataFrame) else fire_files(item)
    if not items:
        raise InputError("--fires is an empty list. Name a file, or none.")
    by_file = [file for item in progress(items, "Reading fires", "file") for file in _files(item)]
    parts = [part for file in by_file for part in file]
    count_tables = [part for part in parts if isinstance(part, Table)]
    if count_tables and len(count_tables) < len(parts):
        names = listing(table.source for table in count_tables)
        raise InputError(
            f"--fires mixes detections with count tables ({names}), which could count a fire "
            "twice. Give files of one kind."
        )
    if count_tables:
        counts = parse_counts(count_tables, year)
        understood(listing((t.source for t in count_tables), 3), **count_facts(counts))
        return counts
    columns = _joined(
        [[part for part in file if isinstance(part, pd.DataFrame)] for file in by_file]
    )
    if len(by_file) > 1 and len(columns["lon"]):
        align_copies(columns)
    detections = pd.DataFrame(columns, copy=False)
    understood(
        listing((source_label(item, "fires") for item in items), 3), **detection_facts(detections)
    )
    return detections


def _joined(by_file: list[list[pd.DataFrame]]) -> dict[str, np.ndarray]:
    """With each row's `file`. An archive comes first, since only it flags industry."""
    by_file.sort(key=lambda frames: bool(frames[0]["type"][:1].isna().all()))
    lengths = [sum(map(len, frames)) for frames in by_file]
    frames = [frame for file in by_file for frame in file]
    if any("count" in frame for frame in frames):
        frames = [frame.assign(count=frame.get("count", 1.0)) for frame in frames]
    # Column by column, so that ten million rows are never held twice.
    columns = {
        name: np.concatenate([frame.pop(name).to_numpy() for frame in frames])
        for name in list(frames[0])
    }
    numbers = np.arange(len(lengths), dtype=np.min_scalar_type(-len(lengths)))
    return columns | {"file": np.repeat(numbers, lengths)}


def _files(item: pd.DataFrame | Path) -> Iterator[Sequence[pd.DataFrame | Table]]:
    """The parts of each file: detections as frames, and counts as tables."""
    if isinstance(item, pd.DataFrame):
        yield [_parsed(_table(item, "the fires table"))]
    elif is_archive(item):
        with unpacked(item) as files:
            members = [f for f in files if f.name.lower().endswith(_SUFFIXES) and not is_archive(f)]
            if not members:
                raise InputError(f"{item} holds no fire files. Give a FIRMS download.")
            for parts in [parts for member in members for parts in _files(member)]:
                yield [replace(p, source=str(item)) if isinstance(p, Table) else p for p in parts]
    elif starts_with(item, HDF4_MARK):
        yield [read_fire_tile(item)]
    elif starts_with(item, *TIFF_MARKS):
        frame, is_counts = read_fire_raster(item)
        yield [_table(frame, str(item)) if is_counts else frame]
    elif (frame := _features(item)) is not None:
        yield [_parsed(_table(frame, str(item)))]
    else:
        yield read_plain_firms(item) or [_parsed(read_table(item, LATITUDE, "fires"))]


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
