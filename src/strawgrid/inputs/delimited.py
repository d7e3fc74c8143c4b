"""The one reader behind every table input: finds the separator and the header."""

import csv
import io
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from strawgrid.errors import InputError, listing
from strawgrid.inputs.table import Table, header_key
from strawgrid.inputs.text import read_text
from strawgrid.names import fold

TableSource: TypeAlias = str | os.PathLike[str] | pd.DataFrame

_SEPARATORS = ",;\t|"
_MAX_PREAMBLE_LINES = 60
_FOOTNOTE = re.compile(r"[#*]|(notes?|sources?|data sources?)\b|注|数据来源|资料来源", re.I)
# What `writers.tables` puts before text that a spreadsheet would run as a formula.
_FORMULA_GUARD = re.compile(r"^'(?=[-=+@])")


def read_table(source: TableSource, key_column: Sequence[str], what: str) -> Table:
    """Read a delimited text file, or take a DataFrame.

    Parameters
    ----------
    key_column
        The names of a column that the table must have. The first line with one is the header.
    what
        What to call a DataFrame in messages.
    """
    if isinstance(source, pd.DataFrame):
        return _from_frame(source, source_label(source, what))
    path = Path(source)
    lines = read_text(path).split("\n")
    start, separator = _find_header(path, lines, key_column)
    reader = csv.reader(
        io.StringIO("\n".join(lines[start:])), delimiter=separator, skipinitialspace=True
    )
    try:
        header = [cell.strip() for cell in next(reader)]
        rows = {}
        for row in reader:
            rows[start + reader.line_num] = [cell.strip() for cell in row]
    except csv.Error as error:
        raise InputError(
            f"{path}, line {start + reader.line_num}: {error}. Look for an unclosed quote."
        ) from error
    return Table(str(path), _cells(path, header, rows), separator, "\n".join(lines[:start]))


def _find_header(path: Path, lines: list[str], key_column: Sequence[str]) -> tuple[int, str]:
    keys = {fold(name) for name in key_column}
    for number, line in enumerate(lines[:_MAX_PREAMBLE_LINES]):
        if line.lstrip('"').startswith("#"):
            continue
        for separator in sorted(_SEPARATORS, key=line.count, reverse=True):
            row = next(csv.reader([line[:50_000]], delimiter=separator, skipinitialspace=True), [])
            cells = [cell.strip() for cell in row if cell.strip()]
            if len(cells) > 1 and any(header_key(cell) in keys for cell in cells):
                return number, separator
    first = next((line for line in lines if line.strip() and not line.startswith("#")), None)
    found = "is empty" if first is None else f"starts with {first[:80]!r}"
    raise InputError(
        f"{path} {found}. It needs a header line with a column {key_column[0]!r}, "
        "and commas, semicolons or tabs between the columns."
    )


def _cells(path: Path, header: list[str], rows: dict[int, list[str]]) -> pd.DataFrame:
    width = max(number for number, name in enumerate(header, start=1) if name)
    kept = {}
    for line, row in rows.items():
        if not any(row) or row == header:
            continue
        if _FOOTNOTE.match(row[0]) and (len(row) < width or not any(row[1:])):
            continue
        if len(row) < width or any(row[width:]):
            raise InputError(
                f"{path}, line {line} has {len(row)} cells but the header has {width}: "
                f"{listing(row, 8)}. The file may be cut short, or a cell holds an unquoted "
                "separator. Mend or remove the line."
            )
        kept[line] = row[:width]
    cells = pd.DataFrame(
        list(kept.values()), index=list(kept), columns=header[:width], dtype=object
    )
    # A column with no header is a spacer, or the row numbers that pandas and R write.
    for position, name in enumerate(header[:width]):
        if not name and position > 0 and cells.iloc[:, position].any():
            raise InputError(f"{path}: column {position + 1} has values but no header. Name it.")
    cells = cells.loc[:, cells.columns != ""]
    _refuse_repeated_columns(str(path), cells)
    for name in cells:
        if any(text.startswith("'") for text in cells[name].unique()):
            cells[name] = cells[name].str.replace(_FORMULA_GUARD, "", regex=True)
    return cells


def _from_frame(frame: pd.DataFrame, source: str) -> Table:
    if any(frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    frame = frame.rename(columns=lambda name: str(name).strip())
    _refuse_repeated_columns(source, frame)
    cells = pd.DataFrame(
        {name: [cell_text(value) for value in frame[name]] for name in frame},
        index=range(1, len(frame) + 1),
        dtype=object,
    )
    return Table(source, cells)


def cell_text(value: object) -> str:
    """A value as a file would hold it: nothing for a missing one, and 23 for 23.0."""
    if pd.isna(value) is True:
        return ""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value).strip()


def _refuse_repeated_columns(source: str, cells: pd.DataFrame) -> None:
    repeated = cells.columns[cells.columns.duplicated()]
    if len(repeated):
        raise InputError(f"{source} has more than one column {repeated[0]!r}. Keep one.")


def source_label(source: object, what: str) -> str:
    """What to call an input in a message. None stands for the built-in one."""
    if source is None:
        return f"the built-in {what} table"
    return f"the {what} table" if isinstance(source, pd.DataFrame) else str(source)
