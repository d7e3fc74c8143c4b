"""Tables with a row or more for each region."""

import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from strawgrid.common.account import understood
from strawgrid.common.names import fold, is_sum
from strawgrid.errors import InputError, listing, warn
from strawgrid.readers.files.paths import files_at
from strawgrid.readers.regions.bureau import INDICATOR, is_export, joined_exports
from strawgrid.readers.regions.gazetteer import PARENT, Gazetteer
from strawgrid.readers.tables.delimited import TableSource, as_table, read_table
from strawgrid.readers.tables.headers import header_key
from strawgrid.readers.tables.table import REMARKS, YEAR, Table

# From the largest unit down. The first line's names can stand for any level.
_LEVELS = (
    ("region", "地区", "地區", "name"),
    ("province", "state", "state_name", "state/ut", "省份", "省"),
    ("district", "district_name", "prefecture", "city", "城市", "市", "地级市"),
    ("county", "municipality", "区县", "县"),
    ("tehsil", "taluk", "block", "township", "乡镇"),
    ("village", "村"),
)
REGION = tuple(name for level in _LEVELS for name in level)
_NATION = ("all", "national", "nation", "allindia", "全国", "全國", "全省", "全市")


def read_region_table(source: TableSource, what: str, gazetteer: Gazetteer) -> Table:
    """Read a table with a row or more for each region, less any row of totals."""
    table = _less_national_years(read_statistics(source, what, gazetteer))
    column = place_columns(table)[0]
    names = table.text(column)
    is_total = names.map({n: is_total_row(n) for n in names.unique()})
    is_total = is_total.astype(bool) | _sums_of_provinces(table, names, gazetteer)
    if is_total.any() and not is_total.all():
        shown = listing(map(repr, names[is_total].unique()), 4)
        warn(f"{table.source}: rows named {shown} are totals and are left out.")
        understood(table.source, rows_skipped_as_totals=shown)
        table = table.rows(~is_total)
    if not len(table):
        raise InputError(f"{table.source} has a header but no rows. Add a row for each region.")
    return table


def is_total_row(name: str) -> bool:
    return is_sum(name) or header_key(name) in _NATION


def place_columns(table: Table) -> list[str]:
    """The column of the finest places, and that of their parents if there is one."""
    found = [
        (level, column)
        for level, names in enumerate(_LEVELS)
        for column in table.cells
        if header_key(column) in map(fold, names)
    ]
    if not found:
        table.require(*REGION)
    distinct = {column: table.cells[column].nunique() for _, column in found}
    levelled = [column for level, column in found if level and table.cells[column].any()]
    if len(levelled) > 1 and max(distinct.values()) <= max(distinct[name] for name in levelled):
        chosen = levelled[:-3:-1]
    else:
        by_use = sorted(distinct, key=lambda column: header_key(column) == "name")
        chosen = [max(by_use, key=distinct.__getitem__)]
    table.roles.update(zip(chosen, ("region", "the region's parent"), strict=False))
    for column in set(distinct) - set(chosen):
        table.roles[column] = "another name or a larger place, not used"
    return chosen


def _less_national_years(table: Table) -> Table:
    """A yearbook lists the nation's years, and then the provinces in the last of them."""
    names = table.cells[place_columns(table)[0]]
    is_year = names.str.fullmatch(r"(19[4-9]|20[0-9])\d年?").to_numpy(dtype=bool)
    count = int(is_year.sum())
    if (
        not count
        or not is_year[:count].all()
        or names[count:].str.isdigit().all()
        or table.find(*YEAR)
    ):
        return table
    understood(table.source, rows_skipped_as_national_years=listing(names[:count]))
    return table.rows(~is_year).with_column("year", max(names[:count])[:4])


def _sums_of_provinces(table: Table, names: pd.Series, gazetteer: Gazetteer) -> pd.Series:
    """Rows that are no province, and hold the sum of all provinces or of those next to them."""
    found = pd.Series(False, names.index)
    if not names.is_unique or len(names) > 200:
        return found
    known = names.map(gazetteer.standard).notna().to_numpy()
    columns = [
        c for c in table.other_columns([*YEAR, *REMARKS]) if table.cells[c].str.match(r"\d").any()
    ]
    values = table.cells[columns].apply(pd.to_numeric, errors="coerce").fillna(0).to_numpy(float)
    run = np.cumsum(~known)
    for row in np.flatnonzero(~known) if 2 * known.sum() > len(known) and columns else []:
        for parts in (known, known & (run == run[row]), known & (run == run[row] - 1)):
            if parts.sum() > 1 and values[row].any():
                found.iloc[row] |= np.allclose(values[parts].sum(axis=0), values[row], 0.005)
    return found


def read_statistics(
    source: TableSource, what: str, gazetteer: Gazetteer, other_keys: Sequence[str] = ()
) -> Table:
    """One table, from a DataFrame, a file, or the files of a folder.

    A header that has one of the `other_keys` needs no column of regions.
    """
    if isinstance(source := as_table(source, what), pd.DataFrame | Table):
        return read_table(source, REGION, what)
    tables = [
        read_table(path, [*REGION, INDICATOR, *other_keys], what) for path in table_files(source)
    ]
    if all(is_export(table) for table in tables):
        return joined_exports(tables, str(source), gazetteer)
    if len(tables) > 1:
        raise InputError(
            f"{source} has {len(tables)} tables, and not all are exports of the statistics "
            "bureau, with a column for each year. Join them into one."
        )
    return tables[0]


def table_files(source: str | os.PathLike[str]) -> list[Path]:
    suffixes = (".csv", ".tsv", ".txt", ".xls", ".xlsx", ".gz")
    return files_at(source, lambda name: name.endswith(suffixes), "Check the path.")


def region_column(table: Table, gazetteer: Gazetteer) -> pd.Series:
    """Each row's region, with the first spelling for all rows that mean the same one."""
    column, *parent = place_columns(table)
    names = table.text(column)
    if parent:  # merged cells leave it blank below its first row
        parents = table.cells[parent[0]].mask(lambda texts: texts == "").ffill()
        names = (names + PARENT + parents).fillna(names)
    first: dict[str, str] = {}
    spelling = {name: first.setdefault(gazetteer.key(name), name) for name in names.unique()}
    return names.map(spelling)
