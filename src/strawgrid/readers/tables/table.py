"""A table of text cells, which turns columns into checked values and words its own errors."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from strawgrid.common.names import fold
from strawgrid.common.units import MASS_UNITS, kilograms_per, mass_ratio
from strawgrid.errors import InputError, listing
from strawgrid.geometry.sphere import Floats
from strawgrid.readers.tables.numbers import (
    decimal_mark,
    parse_number,
    reads_either_way,
    tidy_number,
)

UNIT = ("unit", "units", "单位")
YEAR = ("year", "年份")
# Columns that describe a row and hold no quantity.
REMARKS = (
    "source", "note", "notes", "remark", "remarks", "comment", "comments", "status", "zone",
    "code", "adcode", "name_zh", "备注",
)  # fmt: skip
# A yearbook gives its unit above the table, as "单位：万吨" or "(10 000 tons)".
_TITLE_UNIT = re.compile(r"(?:(?:单位|units?)\s*[:：]|[(（])([^()（）,;\t\n\"]+)", re.I)


def split_header(header: str) -> tuple[str, str | None]:
    """A header's name and its unit, if it has one.

    >>> split_header("PM2.5 (Gg)"), split_header("mass_kg"), split_header("winter_wheat")
    (('PM2.5', 'Gg'), ('mass', 'kg'), ('winter_wheat', None))
    """
    bracketed = re.fullmatch(r"(.+?)\s*[(\[（]([^()\[\]]+)[)\]）]", header, flags=re.S)
    if bracketed:
        return bracketed[1], bracketed[2].strip()
    for gap in re.finditer(r"[\s_/,]+", header):
        name, unit = header[: gap.start()], header[gap.end() :]
        if name and (unit == "%" or kilograms_per(unit) or mass_ratio(unit)):
            return name, unit
    return header, None


def header_key(header: str) -> str:
    """Of a header in Chinese and English, as yearbooks have, the Chinese is taken."""
    name = fold(split_header(header)[0])
    both = re.fullmatch(r"([\u4e00-\u9fff]+)[a-z]+", name)
    return both[1] if both else name


@dataclass(frozen=True)
class Table:
    """Cells as trimmed text, indexed by their line in the source."""

    source: str
    cells: pd.DataFrame
    separator: str = ","
    preamble: str = ""

    def __len__(self) -> int:
        return len(self.cells)

    def rows(self, keep: ArrayLike) -> Self:
        return replace(self, cells=self.cells[np.asarray(keep, dtype=bool)])

    def with_rows(self) -> Self:
        if not len(self):
            raise InputError(f"{self.source} has a header but no rows with values. Add some.")
        return self

    def find(self, *names: str) -> str | None:
        """The header of the first of `names` that the table has, whatever its case or unit."""
        for name in names:
            found = [header for header in self.cells if header_key(header) == fold(name)]
            if len(found) > 1:
                raise InputError(f"{self.source} has the columns {listing(found)}. Keep one.")
            if found:
                return found[0]
        return None

    def require(self, *names: str) -> str:
        header = self.find(*names)
        if header is None:
            raise InputError(
                f"{self.source} has no column {names[0]!r}, only {listing(self.cells, 20)}. "
                "Add or rename one."
            )
        return header

    def refuse(self, wrong: ArrayLike, column: str, rule: str) -> None:
        """Raise an error for the first row where `wrong` holds, if any."""
        lines = self.cells.index[np.asarray(wrong, dtype=bool)]
        if len(lines):
            value = self.cells.at[lines[0], column]
            place = lines[0] if isinstance(lines[0], str) else f"line {lines[0]}"
            more = f" (and {len(lines) - 1} more)" if len(lines) > 1 else ""
            raise InputError(
                f"{self.source}, {place}{more}: {column} is "
                f"{repr(value) if value else 'blank'}. {rule}"
            )

    def refuse_repeats(self, keys: pd.DataFrame, column: str) -> None:
        rule = f"An earlier row has the same {listing(keys)}. Remove one or add them up."
        self.refuse(keys.duplicated(), column, rule)

    def text(self, column: str) -> pd.Series:
        values = self.cells[column]
        self.refuse(values == "", column, "Fill it in or remove the row.")
        return values

    def converted(self, column: str, convert: Callable[[str], object], rule: str) -> pd.Series:
        """Apply `convert` to each cell, refusing those for which it returns None."""
        values = self.cells[column]
        results = values.map({value: convert(value) for value in values.unique()})
        self.refuse(results.isna(), column, rule)
        return results

    def numbers(
        self,
        column: str,
        *,
        between: tuple[float, float] = (0, np.inf),
        blank: float | None = None,
        whole: bool = False,
        cure: str = "Correct it.",
    ) -> Floats:
        """A column's numbers. A blank cell is refused unless `blank` gives its value."""
        codes, distinct = pd.factorize(self.cells[column])
        texts = [tidy_number(text) for text in distinct]
        mark = self._decimal_mark(column, texts, codes)
        values = np.array([parse_number(text, mark) for text in texts], dtype=float)[codes]
        empty = (self.cells[column] == "").to_numpy() & (blank is not None)
        rule = f"It must be a number, with {mark!r} as the decimal mark. Correct it."
        self.refuse(~np.isfinite(values) & ~empty, column, rule)
        low, high = between
        limits = f"be {low:g} or more" if high == np.inf else f"lie from {low:g} to {high:g}"
        self.refuse((values < low) | (values > high), column, f"It must {limits}. {cure}")
        if whole:
            self.refuse(values % 1 > 0, column, f"It must be a whole number. {cure}")
        return values if blank is None else np.where(empty, blank, values)

    def shares(self, column: str) -> Floats:
        """Shares from 0 to 1, written as 0.2 or 20 %, or as 20 under a header with (%)."""
        texts = self.cells[column].map(lambda text: unicodedata.normalize("NFKC", text))
        percent = texts.str.endswith("%").to_numpy(dtype=bool) | (split_header(column)[1] == "%")
        bare = replace(self, cells=self.cells.assign(**{column: texts.str.rstrip("% ")}))
        values = bare.numbers(column) / np.where(percent, 100, 1)
        rule = (
            "A share must lie from 0 to 1. Write a fifth as 0.2 or 20%, or add (%) to the header."
        )
        self.refuse(values > 1, column, rule)
        return values

    def unit_sizes(self, column: str, size_of: Callable[[str], float | None], known: str) -> Floats:
        """The size of each row's unit, which is in `column`'s header or in a unit column."""
        in_header, unit_column = split_header(column)[1], self.find(*UNIT)
        header_size = None if in_header is None else size_of(in_header)
        if in_header is not None and header_size is None:
            raise InputError(
                f"{self.source}: the unit of the column {column!r} is not known. Use {known}."
            )
        if unit_column is not None:
            sizes = self.converted(unit_column, size_of, f"Use {known}.").to_numpy(dtype=float)
            if header_size is not None:
                rule = f"The header {column!r} gives another unit. Remove one of the two."
                self.refuse(~np.isclose(sizes, header_size, atol=0), unit_column, rule)
            return sizes
        if header_size is None:
            in_title = {size_of(text.strip()) for text in _TITLE_UNIT.findall(self.preamble)} - {
                None
            }
            header_size = in_title.pop() if len(in_title) == 1 else None
        if header_size is None:
            raise InputError(
                f"{self.source}: the column {column!r} has no unit. Put it in the header, as "
                f"'{column} ({known.split(',')[0]})', or add a column 'unit'. Use {known}."
            )
        return np.full(len(self), header_size)

    def header_unit(self, column: str, size_of: Callable[[str], float | None], known: str) -> float:
        """The size of the unit in a header, for tables whose columns have different ones."""
        size = size_of(split_header(column)[1] or "?")
        if size is None:
            raise InputError(
                f"{self.source}: the column {column!r} needs a unit in its header. Use {known}."
            )
        return size

    def kilograms(self, column: str, *, blank: float | None = None) -> Floats:
        sizes = self.unit_sizes(column, kilograms_per, MASS_UNITS)
        return self.numbers(column, blank=blank) * sizes

    def of_year(self, year: int) -> Self:
        """The rows of one year, or all rows if the table has no year column."""
        column = self.find(*YEAR)
        if column is None:
            return self
        years = self.numbers(column, whole=True).astype(int)
        if year not in years:
            raise InputError(
                f"{self.source} has no rows for {year}, only for {listing(np.unique(years))}. "
                "Set --year to one of those, or give a table for that year."
            )
        return self.rows(years == year)

    def other_columns(self, taken: Iterable[str]) -> list[str]:
        keys = {fold(name) for name in taken}
        return [header for header in self.cells if header_key(header) not in keys]

    def _decimal_mark(self, column: str, texts: list[str], codes: np.ndarray) -> str:
        mark = decimal_mark(texts)
        if mark is not None:
            return mark
        doubtful = np.array([reads_either_way(text) for text in texts], dtype=bool)
        if not doubtful.any():
            return "."
        mark = decimal_mark(tidy_number(text) for text in self.cells.to_numpy().ravel())
        # Semicolons are what spreadsheets write where the decimal mark is a comma.
        if mark is None and (self.separator == ";" or any("," in text for text in texts)):
            rule = (
                "Its mark could be a decimal mark or a thousands separator. "
                "Save the table with commas between cells, decimal points and no such separators."
            )
            self.refuse(doubtful[codes], column, rule)
        return mark or "."
