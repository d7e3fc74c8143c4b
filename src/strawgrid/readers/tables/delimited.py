"""The one reader behind every table input: finds the separator and the header."""

import csv
import io
import os
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from strawgrid.common.account import understood
from strawgrid.common.names import fold
from strawgrid.errors import InputError, expected, listing, warn
from strawgrid.readers.files.archives import is_archive, starts_with, unpacked
from strawgrid.readers.files.text import read_text
from strawgrid.readers.tables.headers import header_key
from strawgrid.readers.tables.layout import cells_of, refuse_repeated_columns, whole_header
from strawgrid.readers.tables.table import Table
from strawgrid.readers.tables.workbook import (
    cell_text,
    is_workbook,
    is_xlsx,
    read_parquet,
    read_sheets,
)

TableSource: TypeAlias = str | os.PathLike[str] | pd.DataFrame | Table

_SEPARATORS = ",;\t|"
_MAX_PREAMBLE_LINES = 60


class NoHeader(InputError):
    """No line of a text file has a header that is known."""


def read_table(
    source: TableSource, key_column: Sequence[str], what: str, *, named: bool = False
) -> Table:
    """Read delimited text, a workbook or Parquet, plain or packed; or take a DataFrame.

    A Table, which has been read already, is given back ready for a new reader.

    Parameters
    ----------
    key_column
        The names of a column that the table must have. The first line with one is the header.
    what
        What kind of table a DataFrame is, for messages; or its whole name, if `named`.
    """
    if isinstance(source := as_table(source, what), pd.DataFrame):
        return _from_frame(source, what if named else source_label(source, what))
    if isinstance(source, Table):
        return replace(source, roles=dict(source.roles))
    path = Path(source)
    if is_archive(path):
        with unpacked(path) as files:
            if len(files) != 1 or is_archive(files[0]):
                raise InputError(f"{path} holds {len(files)} files. Give one table.")
            return replace(read_table(files[0], key_column, what), source=str(path))
    if starts_with(path, b"PAR1"):
        return _from_frame(read_parquet(path), str(path))
    if is_workbook(path):
        return _from_workbook(path, key_column)
    return _from_text(path, key_column)


def as_table(source: object, what: str) -> TableSource:
    """A Series is a table of one column, by its index. Shapes are no part of a table."""
    if isinstance(source, Table):
        return source
    if isinstance(source, pd.Series):
        names = [name or "region" for name in source.index.names]
        usual = {"burning rates": "burning_rate", "scale": "factor"}.get(what, "value")
        return source.rename_axis(names).to_frame(
            usual if source.name in (None, 0) else source.name
        )
    if isinstance(source, pd.DataFrame):
        shapes = [name for name, kind in source.dtypes.items() if str(kind) == "geometry"]
        return pd.DataFrame(source.drop(columns=shapes)) if shapes else source
    return expected(
        f"The {what} table", source, str, os.PathLike, wanted="a path, a DataFrame or a Series"
    )


def _from_text(path: Path, key_column: Sequence[str]) -> Table:
    text = read_text(path)
    if re.search(r"(?im)^\s*(<!doctype html|<html|<table|<\?xml)", text[:20_000]):
        raise InputError(
            f"{path} is a web page (HTML or XML), whatever its name says. Open it in a "
            "spreadsheet program, and save it as XLSX or CSV."
        )
    lines = text.split("\n")
    start, separator = _find_header(path, lines, key_column)
    body = [line.strip() for line in lines[start:]] if separator == " " else lines[start:]
    reader = csv.reader(io.StringIO("\n".join(body)), delimiter=separator, skipinitialspace=True)
    try:
        header = [cell.strip() for cell in next(reader)]
        rows = {}
        for row in reader:
            rows[start + reader.line_num] = [cell.strip() for cell in row]
    except csv.Error as error:
        raise InputError(
            f"{path}, line {start + reader.line_num}: {error}. Look for an unclosed quote."
        ) from error
    header[0] = header[0].lstrip("# ") or header[0]
    above = next(csv.reader(lines[:start][-1:], delimiter=separator), [])
    cells = _cells(path, [cell.strip() for cell in above], header, rows, key_column)
    return Table(str(path), cells, separator, "\n".join(lines[:start]))


def _cells(
    path: Path,
    above: list[str],
    header: list[str],
    rows: dict[int, list[str]],
    key_column: Sequence[str],
) -> pd.DataFrame:
    try:
        header = whole_header(above, header, rows, set(map(fold, key_column)))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return cells_of(path, header, rows)


def _from_workbook(path: Path, key_column: Sequence[str]) -> Table:
    found = {}
    for name, rows in (sheets := read_sheets(path)).items():
        starts = [
            n for n, row in enumerate(rows[:_MAX_PREAMBLE_LINES]) if _is_header(row, key_column)
        ]
        if not starts and rows and max(sum(map(bool, row)) for row in rows) == 1:
            keys = set(map(fold, key_column))
            starts = [n for n, row in enumerate(rows) if header_key("".join(row)) in keys]
        if starts:
            found[name] = rows, starts[0]
    if len(found) != 1:
        raise InputError(
            f"{path} has {listing(found) or 'no sheet'} with a column {key_column[0]!r}. "
            "It needs exactly one such sheet; hide or remove others."
        )
    ((rows, start),) = found.values()
    if others := [name for name in sheets if name not in found and any(map(any, sheets[name]))]:
        warn(f"{path}: not used, having no column {key_column[0]!r}: the sheet {listing(others)}.")
    body = dict(enumerate(rows[start + 1 :], start=start + 2))
    preamble = "\n".join(" ".join(filter(None, row)) for row in rows[:start])
    understood(str(path), sheet=next(iter(found)))
    cells = _cells(path, rows[start - 1] if start else [], rows[start], body, key_column)
    return Table(str(path), cells, ",", preamble, hides_percent=not is_xlsx(path))


def _is_header(row: list[str], key_column: Sequence[str]) -> bool:
    cells, keys = [cell.strip() for cell in row if cell.strip()], set(map(fold, key_column))
    return len(cells) > 1 and any(header_key(cell) in keys for cell in cells)


def _find_header(path: Path, lines: list[str], key_column: Sequence[str]) -> tuple[int, str]:
    # Blanks come last, since a title has them too.
    # And a header that is marked as a comment, as JAXA's is, comes after any other.
    for is_comment, separators in ((False, _SEPARATORS), (False, " "), (True, _SEPARATORS)):
        for number, line in enumerate(lines[:_MAX_PREAMBLE_LINES]):
            if line.lstrip('"').startswith("#") != is_comment or (
                separators == " " and set(line) & set(_SEPARATORS)
            ):
                continue
            for separator in sorted(separators, key=line.count, reverse=True):
                row = next(
                    csv.reader([line[:50_000]], delimiter=separator, skipinitialspace=True), []
                )
                below = lines[number + 1 : number + 2] if is_comment else []
                if _is_header(row, key_column) and not any(each.startswith("#") for each in below):
                    return number, separator
    # A table of one column has no separator. Only a table of rules can be so small.
    filled = [number for number, line in enumerate(lines) if line.strip() and line[0] != "#"]
    if filled and header_key(lines[filled[0]].strip(' "')) in map(fold, key_column):
        return filled[0], ";"
    first = next((line for line in lines if line.strip() and not line.startswith("#")), None)
    found = "is empty" if first is None else f"starts with {first[:80]!r}"
    raise NoHeader(
        f"{path} {found}. It needs a header line with a column {key_column[0]!r}, "
        "and commas, semicolons or tabs between the columns."
    )


def _from_frame(frame: pd.DataFrame, source: str) -> Table:
    if any(frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    frame = frame.rename(columns=lambda name: str(name).strip())
    refuse_repeated_columns(source, frame)
    cells = pd.DataFrame(
        {name: _texts(frame[name]) for name in frame},
        index=range(1, len(frame) + 1),
        dtype=object,
    )
    return Table(source, cells)


def _texts(column: pd.Series) -> np.ndarray:
    try:
        codes, distinct = pd.factorize(column)
    except TypeError:  # lists
        codes, distinct = np.arange(len(column)), column
    return np.array([*map(cell_text, distinct), ""], dtype=object)[codes]


def source_label(source: object, what: str) -> str:
    """What to call an input in a message. None stands for the built-in one."""
    if source is None:
        return f"the built-in {what} table"
    if isinstance(source, Table):
        return source.source
    return f"the {what} table" if isinstance(source, pd.DataFrame | pd.Series) else str(source)
