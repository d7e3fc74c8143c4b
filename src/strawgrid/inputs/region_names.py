"""Matching the regions of one input to those of another. A near miss is never guessed."""

from collections.abc import Iterable

import pandas as pd

from strawgrid.errors import InputError, listing, suggestion, warn
from strawgrid.inputs.delimited import TableSource, read_table
from strawgrid.inputs.provinces import province_name
from strawgrid.inputs.table import Table
from strawgrid.names import fold

REGION = ("region", "province", "state", "name", "地区", "省份", "省")
_TOTAL_ROWS = {"total", "nationaltotal", "grandtotal", "sum", "全国", "合计", "总计"}


def read_region_table(source: TableSource, what: str) -> Table:
    """Read a table with a row or more for each region, less any row of totals."""
    table = read_table(source, REGION, what)
    names = table.text(table.require(*REGION))
    is_total = names.map(fold).isin(_TOTAL_ROWS)
    if is_total.any() and not is_total.all():
        warn(f"{table.source}: rows named {names[is_total].iloc[0]!r} are totals and are left out.")
        table = table.rows(~is_total)
    if not len(table):
        raise InputError(f"{table.source} has a header but no rows. Add a row for each region.")
    return table


def region_column(table: Table) -> pd.Series:
    """Each row's region, with the first spelling for all rows that mean the same one."""
    names = table.text(table.require(*REGION))
    first: dict[str, str] = {}
    spelling = {
        name: first.setdefault(province_name(name) or fold(name), name) for name in names.unique()
    }
    return names.map(spelling)


def find_regions(names: Iterable[str], known: Iterable[str]) -> dict[str, str]:
    """Map each name that has a match to its spelling in `known`."""
    known = list(known)
    by_folded = {fold(name): name for name in known}
    by_province = {province_name(name): name for name in known}
    by_province.pop(None, None)
    matches = {
        name: by_folded.get(fold(name)) or by_province.get(province_name(name)) for name in names
    }
    return {name: match for name, match in matches.items() if match is not None}


def match_regions(
    names: Iterable[str], known: Iterable[str], *, source: str, target: str, cure: str
) -> dict[str, str]:
    """Map every name to its spelling in `known`, or refuse with those that have no match."""
    names, known = list(dict.fromkeys(names)), list(known)
    matches = find_regions(names, known)
    missing = [f"{name!r}{suggestion(str(name), known)}" for name in names if name not in matches]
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
