"""Statistics that have a column for each year, as China's National Bureau of Statistics exports.

Their rows are provinces or indicators. The other of the two is in the title or the file's name.
"""

import re
from pathlib import Path

import pandas as pd

from strawgrid.errors import InputError, listing
from strawgrid.readers.regions.gazetteer import Gazetteer
from strawgrid.readers.tables.headers import header_key, split_header
from strawgrid.readers.tables.table import Table

INDICATOR = "指标"


def is_export(table: Table) -> bool:
    headers = list(table.cells)
    return len(headers) > 1 and all(re.fullmatch(r"(19|20)\d\d年?", name) for name in headers[1:])


def joined_exports(tables: list[Table], source: str, gazetteer: Gazetteer) -> Table:
    """A row for each region and year that has a value, and a column for each indicator."""
    rows = pd.concat([_long(table, gazetteer) for table in tables], ignore_index=True)
    given = rows[rows["value"] != ""].drop_duplicates(["region", "year", "indicator", "value"])
    clash = given[given.duplicated(["region", "year", "indicator"], keep=False)]
    if len(clash):
        region, year, indicator = clash.iloc[0][["region", "year", "indicator"]]
        raise InputError(
            f"{source} has more than one {indicator} for {region} in {year}. Keep one."
        )
    wide = given.pivot(index=["region", "year"], columns="indicator", values="value")
    wide = wide.reindex(columns=rows["indicator"].unique())
    order = rows[["region", "year"]].drop_duplicates()
    wide = wide.reindex(pd.MultiIndex.from_frame(order[order["year"].isin(given["year"])]))
    cells = wide.astype(object).fillna("").rename_axis(columns=None).reset_index().astype(object)
    cells.index = pd.Index(cells["region"] + " in " + cells["year"])
    return Table(source, cells, preamble="\n".join(table.preamble for table in tables))


def _long(table: Table, gazetteer: Gazetteer) -> pd.DataFrame:
    first = table.cells.columns[0]
    table.refuse_repeats(table.text(first).to_frame(first), first)
    rows = table.cells.rename(columns={first: "row"}).melt("row", var_name="year")
    rows["year"] = rows["year"].str[:4]
    if header_key(first) == INDICATOR:
        rows = rows.assign(region=_province(table, gazetteer), indicator=rows["row"])
    else:
        rows = rows.assign(
            region=rows["row"], indicator=_in_title(table, INDICATOR) or Path(table.source).stem
        )
    # "小麦产量 (万吨)" in one export is "小麦产量(万吨)" in another.
    names = {name: split_header(name) for name in rows["indicator"].unique()}
    return rows.assign(
        indicator=rows["indicator"].map(
            {k: f"{n} ({u})" if u else n for k, (n, u) in names.items()}
        )
    )


def _in_title(table: Table, key: str) -> str | None:
    found = re.search(rf"^\W*{key}[:：]\s*([^,;\t\n\"]+)", table.preamble, flags=re.M)
    return found[1].strip() if found else None


def _province(table: Table, gazetteer: Gazetteer) -> str:
    titled = _in_title(table, "地区")
    if titled is not None:
        return titled
    stem = Path(table.source).name.split(".")[0]
    words = [stem, *re.findall(r"[\u4e00-\u9fff]+|[A-Za-z]+", stem)]
    words += [word[:length] for word in words if not word.isascii() for length in (2, 3)]
    named = {gazetteer.standard(word): word for word in words[::-1] if not word.isdigit()}
    named.pop(None, None)
    if len(named) != 1:
        raise InputError(
            f"{table.source} does not say which province it is of, and its name has "
            f"{listing(named) or 'none'}. Name the file for its province, as 河南省.csv."
        )
    return next(iter(named.values()))
