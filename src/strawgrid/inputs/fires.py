"""Finding fire files and telling detections from count tables."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from strawgrid.errors import InputError, listing, warn
from strawgrid.inputs.count_table import COUNT, CountTable, parse_counts
from strawgrid.inputs.delimited import TableSource, read_table
from strawgrid.inputs.detections import LATITUDE, parse_detections
from strawgrid.inputs.paths import files_at
from strawgrid.progress import progress

FireSource: TypeAlias = TableSource | Sequence[TableSource]

_SUFFIXES = (".csv", ".tsv", ".txt", ".csv.gz", ".tsv.gz", ".txt.gz")


def fire_files(path: str | os.PathLike[str]) -> list[Path]:
    cure = "Give --fires a FIRMS CSV file, a folder or a glob."
    return files_at(path, lambda name: name.endswith(_SUFFIXES), cure)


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
