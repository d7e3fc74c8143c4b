"""Finding fire files and telling detections from count tables."""

import glob
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from strawgrid.errors import InputError, listing, warn
from strawgrid.inputs.count_table import COUNT, CountTable, parse_counts
from strawgrid.inputs.delimited import TableSource, read_table
from strawgrid.inputs.detections import LATITUDE, parse_detections
from strawgrid.progress import progress

FireSource: TypeAlias = TableSource | Sequence[TableSource]

_SUFFIXES = (".csv", ".tsv", ".txt", ".csv.gz", ".tsv.gz", ".txt.gz")


def fire_files(path: str | os.PathLike[str]) -> list[Path]:
    """The files that a path, a folder or a glob pattern stands for."""
    path = Path(path)
    if path.is_file():
        return [path]
    if path.is_dir():
        files = [file for file in sorted(path.iterdir()) if _is_data_file(file)]
    else:
        files = [Path(name) for name in sorted(glob.glob(str(path)))]  # noqa: PTH207
    if not files:
        problem = "holds no CSV files" if path.is_dir() else "does not exist"
        raise InputError(f"{path} {problem}. Give --fires a FIRMS CSV file, a folder or a glob.")
    return files


def read_fires(source: FireSource, year: int) -> pd.DataFrame | CountTable:
    """Read detections, or count tables, from one source or many."""
    items: list[TableSource] = []
    for item in [source] if isinstance(source, str | os.PathLike | pd.DataFrame) else source:
        items += [item] if isinstance(item, pd.DataFrame) else fire_files(item)
    if not items:
        raise InputError("--fires is an empty list. Name a file, or none.")
    detections, count_tables = [], []
    for item in progress(items, "Reading fires", "file"):
        table = read_table(item, LATITUDE, "fires")
        if table.find(*COUNT):
            count_tables.append(table)
        else:
            detections.append(parse_detections(table))
    if count_tables and detections:
        names = listing(table.source for table in count_tables)
        raise InputError(
            f"--fires mixes detections with count tables ({names}), which could count a fire "
            "twice. Give files of one kind."
        )
    if count_tables:
        return parse_counts(count_tables, year)
    joined = pd.concat(detections, ignore_index=True)
    if {"MODIS", "VIIRS"} <= set(joined["sensor"].unique()):
        warn(
            "The fires mix MODIS and VIIRS. VIIRS sees more fires, so the places and dates "
            "that it covers get more of the mass."
        )
    return joined


def _is_data_file(path: Path) -> bool:
    name = path.name.lower()
    return name.endswith(_SUFFIXES) and not name.startswith((".", "readme"))
