"""CSV files."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from strawgrid.errors import InputError
from strawgrid.readers.fires.count_table import COUNT_FORMAT, COUNT_STAMP
from strawgrid.storage.atomic import whole_file

_FIRMS_CREDIT = (
    "Counted from active-fire detections of NASA FIRMS (Fire Information for Resource "
    "Management System)."
)


_MASSES = [
    f"{name}_kg"
    for name in ("mass", "input", "gridded", "outside_grid", "outside_period", "removed")
]


def write_table(table: pd.DataFrame, path: Path, comments: Sequence[str] = ()) -> None:
    """Write CSV that a spreadsheet opens as it was meant: no formulas, no garbled names."""
    guarded = {
        name: _as_text(table[name]) for name in table if table[name].dtype.kind not in "biufM"
    }
    text = "".join(f"# {line}\n" for line in comments)
    text += table.assign(**guarded).to_csv(index=False, float_format="%.15g", lineterminator="\n")
    with whole_file(path) as scratch:
        # Excel takes a file for UTF-8 only if it starts with a byte-order mark.
        scratch.write_bytes(text.encode("utf-8" if text.isascii() else "utf-8-sig"))


def _as_text(column: pd.Series) -> pd.Series:
    """With a mark before any value that a spreadsheet would take for a formula."""
    values = pd.Series(column.unique())
    if not values.str.match("[-=+@]", na=False).any():
        return column
    return column.str.replace(r"^(?=[-=+@])", "'", regex=True)


def write_count_table(table: pd.DataFrame, path: Path) -> None:
    comments = [
        f"{COUNT_STAMP} {COUNT_FORMAT}",
        "Fires that passed the filters by local month and cell. lon and lat are cell centres.",
        _FIRMS_CREDIT,
    ]
    write_table(table, path, comments)


def read_result_table(path: Path, year: int | None = None) -> pd.DataFrame:
    """A table that `write_table` wrote. `year` fills a column that it lacks."""
    if not path.is_file():
        raise InputError(f"{path.parent} has no {path.name}. Run strawgrid again to get one.")
    texts = dict.fromkeys(["scenario", "region", "season", "crop", "species", "country"], str)
    rows = pd.read_csv(path, keep_default_na=False, dtype=texts | dict.fromkeys(_MASSES, float))
    for name in rows.columns.intersection(list(texts)):
        rows[name] = rows[name].str.replace(r"^'(?=[-=+@])", "", regex=True)
    return rows if year is None or "year" in rows else rows.assign(year=year)
