"""Accounting for every column of a table: each is used, refused or named."""

import re
from collections.abc import Collection

from strawgrid.common.account import is_built_in, understood
from strawgrid.common.names import is_sum
from strawgrid.errors import InputError, listing, warn
from strawgrid.readers.tables.headers import split_header, words_of
from strawgrid.readers.tables.table import Table

# Words of a header that could change what a row's number means.
TIMES = (
    "year",
    "yr",
    "date",
    "day",
    "week",
    "month",
    "quarter",
    "season",
    "period",
    "time",
    "年份",
    "日期",
    "月份",
    "季节",
)
KINDS = ("crop", "fuel", "item", "commodity", "technology", "作物", "品种")
PARTS = (
    "share",
    "fraction",
    "proportion",
    "multiplier",
    "weight",
    "scale",
    "efficiency",
    "removal",
    "比例",
    "占比",
)
PLACES = (
    "region",
    "province",
    "state",
    "district",
    "county",
    "city",
    "village",
    "tehsil",
    "taluk",
    "block",
    "township",
    "地区",
    "省份",
)
_DESCRIBING = {
    "source",
    "note",
    "reference",
    "published",
    "publication",
    "updated",
    "accessed",
    "retrieved",
    "downloaded",
    "code",
    "id",
}


def could_matter(header: str, matters: Collection[str]) -> bool:
    words = words_of(header)
    singular = {re.sub("s$", "", word) for word in words}
    has_word = (words | singular) & set(matters) or any(
        w in header for w in matters if not w.isascii()
    )
    return bool(has_word) and not singular & _DESCRIBING


def account_for(table: Table, matters: Collection[str] = (), total: str = "") -> None:
    """Close the reading of a table. A column left over is refused if it has a word that
    `matters`."""
    unused = [name for name in table.cells if name not in table.roles and table.cells[name].any()]
    doubtful = [name for name in unused if could_matter(name, matters)]
    if doubtful:
        raise InputError(
            f"{table.source} has the column {doubtful[0]!r}, with "
            f"{listing(table.cells[doubtful[0]].unique(), 3)}. "
            "It could change what the numbers mean, and is not understood here. What does it "
            "hold? Rename it to one of the manual's columns. Remove it only if it changes no "
            "number."
        )
    if unused and not is_built_in(table.source):
        warn(f"{table.source}: not used: the column{'s' * (len(unused) > 1)} {listing(unused)}.")
    understood(
        table.source,
        columns="; ".join(
            f"{name}: {role}" for name, role in table.roles.items() if name in table.cells
        ),
        unused_columns=listing(unused, 30),
        rows_used=f"{len(table):,}",
        total=total,
    )


def quantity_columns(table: Table, taken: Collection[str]) -> list[str]:
    """In a table with a column for each crop or species: those columns, less totals and text."""
    columns = [
        name
        for name in table.other_columns(taken)
        if split_header(name)[1]
        or not (
            could_matter(name, (*TIMES, *PARTS))
            or words_of(name) & _DESCRIBING
            or _is_text(table, name)
        )
    ]
    # Total suspended particles and total carbon are species.
    sums = [
        name
        for name in columns
        if is_sum(split_header(name)[0])
        and not words_of(name) & {"carbon", "pm", "suspended", "voc"}
    ]
    return [name for name in columns if name not in sums] or columns


def _is_text(table: Table, column: str) -> bool:
    texts = table.cells[column]
    return bool(texts.str.contains(r"[^\W\d]{3}").any() and not texts.str.match(r"\d").any())
