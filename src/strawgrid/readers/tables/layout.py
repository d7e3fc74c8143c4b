"""From the rows of a sheet to a header and cells: stacked headers, rows of units and footnotes."""

import re
from itertools import islice, zip_longest
from pathlib import Path

import pandas as pd

from strawgrid.common.account import understood
from strawgrid.common.names import fold
from strawgrid.common.units import is_unit
from strawgrid.errors import InputError, listing
from strawgrid.readers.tables.headers import header_key, split_header
from strawgrid.readers.tables.table import UNIT

_FOOTNOTE = re.compile(r"[#*]|(notes?|sources?|data sources?)\b|注|数据来源|资料来源", re.I)
_NOTE_GOES_ON = re.compile(r"[(（]?\d+[.．、)）]\D*\S|.{30,}")
# What `storage.tables` puts before text that a spreadsheet would run as a formula.
_FORMULA_GUARD = re.compile(r"^'(?=[-=+@])")
_NUMBER = re.compile(r"[-+]?[\d.,' ]*\d(?:[eE][-+]?\d+)?\s*%?")


def whole_header(
    above: list[str], header: list[str], rows: dict[int, list[str]], keys: set[str]
) -> list[str]:
    """The header with its further lines, which are taken out of `rows`.

    Yearbooks set a crop under its group, so the lowest name in a column is that column's own.
    """
    key_at = next(n for n, cell in enumerate(header) if header_key(cell) in keys)
    lines = [header]
    for number, row in list(islice(rows.items(), 6)):
        texts = [cell for n, cell in enumerate(row) if cell and n != key_at]
        first = row[key_at] if key_at < len(row) else ""
        is_label = not first or header_key(first) in (*keys, *UNIT) or not first.strip("-–()")
        if not is_label or any(_NUMBER.fullmatch(text) and not _unit_in(text) for text in texts):
            break
        if texts and not first and len(rows) == 1:
            break
        lines.append(rows.pop(number))
    body = list(islice(rows.values(), 50))
    names = []
    for n, cells in enumerate(zip_longest(*lines, fillvalue="")):
        if not any(cells) and n < len(above) and n and any(any(row[n : n + 1]) for row in body):
            cells = (above[n],)
        units = [unit for cell in cells[1:] if (unit := _unit_in(cell))]
        texts = [cells[0], *(cell for cell in cells[1:] if not _unit_in(cell) and cell.strip("-–"))]
        name = header[n] if n == key_at else next(filter(None, reversed(texts)), "")
        units += [unit for text in texts if text != name and (unit := split_header(text)[1])]
        own = split_header(name)[1]
        if own and units and fold(own) != fold(units[0]):
            raise InputError(f"the column {name!r} also has the unit {units[0]!r}. Keep one.")
        names.append(f"{name} ({units[0]})" if name and units and not own else name)
    return names


def _unit_in(cell: str) -> str | None:
    bare = cell.strip("()[]（） ")
    is_bracketed = bare != cell and cell[0] in "([（"
    return (
        bare
        if (bare and (is_bracketed or (is_unit(bare) and not bare.isdigit())))
        or re.fullmatch(r"\w+/\w+|ha", bare)
        else None
    )


def cells_of(path: Path, header: list[str], rows: dict[int, list[str]]) -> pd.DataFrame:
    width = max(number for number, name in enumerate(header, start=1) if name)
    kept, notes, in_notes = {}, [], False
    for line, row in rows.items():
        if not any(row) or row == header:
            continue
        is_lone = not any(row[1:])
        # A note may run on over further lines, numbered or not.
        in_notes = (bool(_FOOTNOTE.match(row[0])) and (len(row) < width or is_lone)) or (
            in_notes and is_lone and bool(_NOTE_GOES_ON.match(row[0]))
        )
        if in_notes:
            notes.append(line)
            continue
        if len(row) < width or any(row[width:]):
            raise InputError(
                f"{path}, line {line} has {len(row)} cells but the header has {width}: "
                f"{listing(row, 8)}. The file may be cut short, or a cell holds an unquoted "
                "separator. Mend or remove the line."
            )
        kept[line] = row[:width]
    understood(str(path), lines_skipped_as_notes=listing(notes))
    cells = pd.DataFrame(
        list(kept.values()), index=list(kept), columns=header[:width], dtype=object
    )
    # A column with no header is a spacer, or the row numbers that pandas and R write.
    for position, name in enumerate(header[:width]):
        if not name and position > 0 and cells.iloc[:, position].any():
            raise InputError(f"{path}: column {position + 1} has values but no header. Name it.")
    cells = cells.loc[:, cells.columns != ""]
    refuse_repeated_columns(str(path), cells)
    for name in cells:
        if any(text.startswith("'") for text in cells[name].unique()):
            cells[name] = cells[name].str.replace(_FORMULA_GUARD, "", regex=True)
    return cells


def refuse_repeated_columns(source: str, cells: pd.DataFrame) -> None:
    repeated = cells.columns[cells.columns.duplicated()]
    if len(repeated):
        raise InputError(f"{source} has more than one column {repeated[0]!r}. Keep one.")
