"""Tables with a row or more for each region."""

import os
from pathlib import Path

import pandas as pd

from strawgrid.errors import InputError, warn
from strawgrid.readers.files.paths import files_at
from strawgrid.readers.regions.bureau import INDICATOR, is_export, joined_exports
from strawgrid.readers.regions.gazetteer import Gazetteer
from strawgrid.readers.tables.delimited import TableSource, read_table
from strawgrid.readers.tables.table import Table, header_key

REGION = (
    "region",
    "province",
    "state",
    "name",
    "地区",
    "省份",
    "省",
    "county",
    "district",
    "城市",
    "区县",
)


_TOTAL_ROWS = {
    "total",
    "nationaltotal",
    "grandtotal",
    "sum",
    "全国",
    "合计",
    "总计",
    "全国总计",
    "全国合计",
}


def read_region_table(source: TableSource, what: str, gazetteer: Gazetteer) -> Table:
    """Read a table with a row or more for each region, less any row of totals."""
    table = _from_statistics(source, what, gazetteer)
    names = table.text(table.require(*REGION))
    is_total = names.map(header_key).isin(_TOTAL_ROWS)
    if is_total.any() and not is_total.all():
        warn(f"{table.source}: rows named {names[is_total].iloc[0]!r} are totals and are left out.")
        table = table.rows(~is_total)
    if not len(table):
        raise InputError(f"{table.source} has a header but no rows. Add a row for each region.")
    return table


def _from_statistics(source: TableSource, what: str, gazetteer: Gazetteer) -> Table:
    """One table, from a DataFrame, a file, or the files of a folder."""
    if isinstance(source, pd.DataFrame):
        return read_table(source, REGION, what)
    tables = [read_table(path, [*REGION, INDICATOR], what) for path in table_files(source)]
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
    names = table.text(table.require(*REGION))
    first: dict[str, str] = {}
    spelling = {name: first.setdefault(gazetteer.key(name), name) for name in names.unique()}
    return names.map(spelling)
