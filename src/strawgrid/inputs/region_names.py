"""Matching the regions of one input to those of another. A near miss is never guessed."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

import pandas as pd

from strawgrid.errors import InputError, listing, suggestion, warn
from strawgrid.inputs.bureau import INDICATOR, is_export, joined_exports
from strawgrid.inputs.delimited import TableSource, read_table
from strawgrid.inputs.paths import files_at
from strawgrid.inputs.provinces import province_name
from strawgrid.inputs.table import Table, header_key
from strawgrid.names import fold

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


def read_region_table(source: TableSource, what: str) -> Table:
    """Read a table with a row or more for each region, less any row of totals."""
    table = _from_statistics(source, what)
    names = table.text(table.require(*REGION))
    is_total = names.map(header_key).isin(_TOTAL_ROWS)
    if is_total.any() and not is_total.all():
        warn(f"{table.source}: rows named {names[is_total].iloc[0]!r} are totals and are left out.")
        table = table.rows(~is_total)
    if not len(table):
        raise InputError(f"{table.source} has a header but no rows. Add a row for each region.")
    return table


def _from_statistics(source: TableSource, what: str) -> Table:
    """One table, from a DataFrame, a file, or the files of a folder."""
    if isinstance(source, pd.DataFrame):
        return read_table(source, REGION, what)
    tables = [read_table(path, [*REGION, INDICATOR], what) for path in table_files(source)]
    if all(is_export(table) for table in tables):
        return joined_exports(tables, str(source))
    if len(tables) > 1:
        raise InputError(
            f"{source} has {len(tables)} tables, and not all are exports of the statistics "
            "bureau, with a column for each year. Join them into one."
        )
    return tables[0]


def table_files(source: str | os.PathLike[str]) -> list[Path]:
    suffixes = (".csv", ".tsv", ".txt", ".xls", ".xlsx", ".gz")
    return files_at(source, lambda name: name.endswith(suffixes), "Check the path.")


def region_column(table: Table) -> pd.Series:
    """Each row's region, with the first spelling for all rows that mean the same one."""
    names = table.text(table.require(*REGION))
    first: dict[str, str] = {}
    spelling = {
        name: first.setdefault(province_name(name) or fold(name), name) for name in names.unique()
    }
    return names.map(spelling)


def find_regions(
    names: Iterable[str], known: Iterable[str], codes: Mapping[str, str] | None = None
) -> dict[str, str]:
    """Map each name that has a match to its spelling in `known`, which `codes` also lead to."""
    known = list(known)
    by_folded = {fold(code): name for code, name in (codes or {}).items()}
    by_folded |= {fold(name): name for name in known}
    by_province = {province_name(name): name for name in known}
    by_province.pop(None, None)
    matches = {
        name: by_folded.get(fold(name)) or by_province.get(province_name(name)) for name in names
    }
    return {name: match for name, match in matches.items() if match is not None}


def match_regions(
    names: Iterable[str],
    known: Iterable[str],
    *,
    source: str,
    target: str,
    cure: str,
    codes: Mapping[str, str] | None = None,
) -> dict[str, str]:
    """Map every name to its spelling in `known`, or refuse with those that have no match."""
    names, known = list(dict.fromkeys(names)), list(known)
    matches = find_regions(names, known, codes)
    missing = [name for name in names if name not in matches]
    missing[:12] = [f"{name!r}{_near(str(name), known)}" for name in missing[:12]]
    if missing:
        raise InputError(
            f"{source} has regions that are not in {target}: {listing(missing)}. {cure}"
        )
    first: dict[str, str] = {}
    for name, match in matches.items():
        if first.setdefault(match, name) != name:
            raise InputError(
                f"{source} has both {first[match]!r} and {name!r}, which are one region. Keep one."
            )
    return matches


def _near(name: str, known: list[str]) -> str:
    namesakes = [other for other in known if other.startswith(f"{name} ")]
    return (
        f" (did you mean {' or '.join(namesakes[:4])}?)" if namesakes else suggestion(name, known)
    )
