"""Tables with a row or more for each region."""

import os
import re
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from strawgrid.common.account import understood
from strawgrid.common.names import fold, is_sum
from strawgrid.errors import InputError, listing, warn
from strawgrid.readers.files.paths import files_at
from strawgrid.readers.files.text import read_text
from strawgrid.readers.regions.bureau import INDICATOR, is_export, joined_exports
from strawgrid.readers.regions.gazetteer import PARENT, Gazetteer
from strawgrid.readers.tables.delimited import NoHeader, TableSource, as_table, read_table
from strawgrid.readers.tables.headers import header_key
from strawgrid.readers.tables.quantities import production_only, with_unit_column
from strawgrid.readers.tables.table import REMARKS, YEAR, Table

# From the largest unit down. The first line's names can stand for any level.
_LEVELS = (
    ("region", "地区", "地區", "name"),
    ("province", "state", "state_name", "state/ut", "省份", "省"),
    (
        "district",
        "district_name",
        "dist",
        "dist_name",
        "prefecture",
        "city",
        "城市",
        "市",
        "地级市",
    ),
    ("county", "county_name", "municipality", "区县", "县"),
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
    found += [(len(_LEVELS), column) for column in table.places if column in table.cells]
    found = [pair for pair in found if table.cells[pair[1]].any()] or found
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
    source: TableSource,
    what: str,
    gazetteer: Gazetteer,
    other_keys: Sequence[str] = (),
    polygon_names: Callable[[], Iterable[Collection[str]]] = list,
) -> Table:
    """One table, from a DataFrame, a file, or the files of a folder.

    A header that has one of the `other_keys` needs no column of regions. `polygon_names` gives the
    folded names in each field of the user's polygons.
    """
    if isinstance(source := as_table(source, what), Table):
        return read_table(source, REGION, what)
    if isinstance(source, pd.DataFrame):
        tables = [read_table(source, REGION, what)]
    else:
        keys = [*REGION, INDICATOR, *other_keys]
        tables = [
            _read_file(path, keys, what, gazetteer, polygon_names) for path in table_files(source)
        ]
        if all(is_export(table) for table in tables):
            return joined_exports(tables, str(source), gazetteer)
    if len(tables) > 1:
        raise InputError(
            f"{source} has {len(tables)} tables, and not all are exports of the statistics "
            "bureau, with a column for each year. Join them into one."
        )
    table = production_only(tables[0]) if what == "production" else tables[0]
    return _with_places(with_unit_column(table), gazetteer, polygon_names)


def _read_file(
    path: Path,
    keys: Sequence[str],
    what: str,
    gazetteer: Gazetteer,
    polygon_names: Callable[[], Iterable[Collection[str]]],
) -> Table:
    """If no header is known, the first line is the header, so long as places stand below it."""
    try:
        return read_table(path, keys, what)
    except NoHeader as error:
        first = re.split(r"[,;\t]", read_text(path).lstrip().partition("\n")[0])
        if len(first) < 2:
            raise
        try:
            table = read_table(path, [header_key(cell.strip('" \r')) for cell in first], what)
        except InputError:
            raise error from None
        if not has_places(_with_places(table, gazetteer, polygon_names)):
            raise
        return table


def has_places(table: Table) -> bool:
    return bool(table.places) or any(header_key(name) in map(fold, REGION) for name in table.cells)


def _with_places(
    table: Table, gazetteer: Gazetteer, polygon_names: Callable[[], Iterable[Collection[str]]]
) -> Table:
    """With any column of another name that holds finer places than the known columns do."""
    known = [name for name in table.cells if header_key(name) in map(fold, REGION)]
    known = [name for name in known if table.cells[name].any()]
    texts = [
        name
        for name in table.other_columns([*REGION, *REMARKS, *YEAR, "crop", "season", "species"])
        if table.cells[name].str.match(r"[^\W\d]").all()
    ]
    if not (texts and len(table)):
        return table
    fields = list(polygon_names())

    def fineness(column: str) -> int:
        """How many places there are of the kind that a column names; 0 if it names none."""
        values = table.cells[column].unique()
        fitting = [
            len(names) for names in fields if np.mean([fold(v) in names for v in values]) > 0.7
        ]
        is_province = np.mean([gazetteer.standard(value) is not None for value in values]) > 0.7
        return max(fitting, default=int(is_province))

    finest = max(texts, key=fineness)
    has_more = all(table.cells[finest].nunique() >= table.cells[name].nunique() for name in known)
    if has_more and fineness(finest) > max((max(fineness(name), 1) for name in known), default=0):
        return replace(table, places=(finest,))
    return table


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
