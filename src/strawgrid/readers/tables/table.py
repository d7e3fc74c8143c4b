"""A table of text cells, which turns columns into checked values and words its own errors."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from strawgrid.common.account import is_built_in, understood
from strawgrid.common.names import fold
from strawgrid.common.units import (
    MASS_UNITS,
    doubt_about,
    is_unit,
    kilograms_per,
    share_per,
)
from strawgrid.errors import InputError, NoFigures, listing, warn
from strawgrid.geometry.sphere import Floats
from strawgrid.readers.tables.headers import (
    header_key,
    is_like_a_mass,
    split_header,
    stated_units,
    title_units,
)
from strawgrid.readers.tables.numbers import (
    decimal_mark,
    parse_number,
    reads_either_way,
    tidy_number,
)

UNIT = ("unit", "units", "单位")
YEAR = ("year", "年份", "年度", "crop_year", "harvest_year", "yr", "time_period")
# Columns that describe a row and hold no quantity.
REMARKS = (
    "source", "note", "notes", "remark", "remarks", "comment", "comments", "status", "zone",
    "code", "adcode", "name_zh", "备注", "no", "no.", "s.no", "s.no.", "sl.no", "sl.no.", "#", "id",
    "index", "rank", "序号", "编号", "reference", "references", "flag", "country", "来源",
    "数据来源",
)  # fmt: skip
# A dash is none of something. The others are what was not reported.
_DASHES = ("-", "–", "—", "－", "--", "——", "nil")
_NOT_GIVEN = ("", "..", "...", "…", "na", "n/a", "n.a.", "#n/a", "nan", "null")
_WITH_UNIT = re.compile(r"([-+]?[\d.,'’ ]*\d(?:[eE][-+]?\d+)?)\s*([^\d\s.,].*)")


SizeOf = Callable[[str], float | None]


def _is_gas(header: str) -> bool:
    name, unit = split_header(header)
    return fold(name) == "no" and (name == "NO" or unit is not None)


@dataclass(frozen=True)
class Table:
    """Cells as trimmed text, indexed by their line in the source."""

    source: str
    cells: pd.DataFrame
    separator: str = ","
    preamble: str = ""
    # The columns that a reader has asked for, and what it took each to be. Copies share it.
    roles: dict[str, str] = field(default_factory=dict)
    # In XLS and ODS files we cannot see that 0.2 is shown as 20%.
    hides_percent: bool = False
    # Columns whose values are the names of the user's polygons, whatever their headers say.
    places: tuple[str, ...] = ()
    # An agency's download lists every crop, and not only those that burn.
    is_download: bool = False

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
                self.roles.setdefault(found[0], names[0])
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
        """The cure depends on why the rows differ, so the message says in what they do."""
        is_repeat = keys.duplicated().to_numpy()
        if not is_repeat.any():
            return
        alike = self.cells[(keys == keys[is_repeat].iloc[0]).all(axis=1).to_numpy()]
        differing = [name for name in alike if alike[name].nunique() > 1]
        labels = [name for name in differing if not alike[name].str.match(r"[-\d.]").all()]
        rule = f"An earlier row has the same {listing(keys)}. "
        if labels:
            rule += (
                f"They differ in {labels[0]!r}, with {listing(alike[labels[0]].unique(), 3)}. What "
                "does that column mean? Add the rows up only if they are parts of one quantity."
            )
        elif differing:
            rule += (
                f"They differ in {listing(differing, 4)}. Are they parts of one total, or two "
                "versions of it? Give one row with the right value."
            )
        else:
            rule += "The rows are alike. Keep one."
        self.refuse(is_repeat, column, rule)

    def text(self, column: str) -> pd.Series:
        values = self.cells[column]
        self.refuse(
            values == "", column, "Fill it in. If the row is a total or a remark, remove it."
        )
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
        is_empty = [text.casefold() in (*_NOT_GIVEN, *_DASHES) for text in texts]
        empty = np.array(is_empty, dtype=bool)[codes] & (blank is not None)
        rule = f"It must be a number, with {mark!r} as the decimal mark. Correct it."
        self.refuse(~np.isfinite(values) & ~empty, column, rule)
        low, high = between
        limits = f"be {low:g} or more" if high == np.inf else f"lie from {low:g} to {high:g}"
        self.refuse((values < low) | (values > high), column, f"It must {limits}. {cure}")
        if whole:
            self.refuse(values % 1 > 0, column, f"It must be a whole number. {cure}")
        return values if blank is None else np.where(empty, blank, values)

    def ratios(self, column: str, *, blank: float | None = None, titled: bool = False) -> Floats:
        """Pure numbers, written as 0.2 or 20 %, or as 20 under (%) in the header, in a unit column
        or, if `titled`, in the title."""
        table, in_cells = self._less_units(column, share_per)
        values, unit = table.numbers(column, blank=blank), split_header(column)[1] or ""
        in_title = {share_per(text) for text in title_units(self.preamble)} - {None}
        size = share_per(unit) or (in_title.pop() if titled and len(in_title) == 1 else None)
        if size is None and is_unit(unit):
            raise InputError(
                f"{self.source}: {column!r} is a pure number. Give it in % or with no unit."
            )
        sizes = np.full(len(self), size or 1.0)
        if titled and (unit_column := self.find(*UNIT)):
            sizes = (
                self.cells[unit_column]
                .map(lambda text: share_per(text) or size or 1.0)
                .to_numpy(float)
            )
            rule = "The header gives another unit. Which is right? State only that one."
            self.refuse(bool(share_per(unit)) & (sizes != size), unit_column, rule)
        if self.hides_percent and size == 0.01 and 0 < np.nanmax(values, initial=0) <= 1:
            raise InputError(
                f"{self.source}: {column!r} is in percent and runs only up to 1. Its cells may "
                "show "
                "0.2 as 20%. Save it as XLSX or CSV."
            )
        self._enter_unit(column, "%" if size == 0.01 else unit)
        return values * np.where(np.isnan(in_cells), sizes, in_cells)

    def shares(self, column: str, *, blank: float | None = None) -> Floats:
        """Ratios from 0 to 1."""
        values = self.ratios(column, blank=blank, titled=True)
        rule = (
            "A share must lie from 0 to 1. Write a fifth as 0.2 or 20%, or add (%) to the header."
        )
        self.refuse(values > 1, column, rule)
        return values

    def unit_sizes(
        self, column: str, size_of: SizeOf, known: str, usual: float | None = None
    ) -> Floats:
        """The size of each row's unit: from the header, a unit column, the title or `usual`."""
        unit, unit_column = split_header(column)[1], self.find(*UNIT)
        size = None if unit is None else size_of(unit)
        if unit is not None and size is None:
            raise InputError(
                f"{self.source}: the unit of the column {column!r} is not known. Use {known}."
            )
        if unit_column is not None:
            sizes = self.converted(unit_column, size_of, f"Use {known}.").to_numpy(dtype=float)
            if size is not None:
                rule = f"The header {column!r} gives another unit. State only the right one."
                self.refuse(~np.isclose(sizes, size, atol=0), unit_column, rule)
            for each in self.cells[unit_column].unique():
                self._enter_unit(column, each)
            self._refuse_other_title(size_of, set(sizes))
            return sizes
        if unit is None:
            unit = self._title_unit(column, size_of)
            size = usual if unit is None else size_of(unit)
        elif not any(self._wants_unit(other) for other in self.cells):
            self._refuse_other_title(
                size_of, {size_of(split_header(h)[1] or "?") for h in self.cells}
            )
        if size is None:
            raise InputError(
                f"{self.source}: the column {column!r} has no unit. If all its rows have one "
                "unit, put that in the header, as "
                f"'{column} ({known.split(',')[0]})', or else add a column 'unit'. "
                f"Use {known}."
            )
        self._enter_unit(column, unit or "")
        return np.full(len(self), size)

    def quantities(
        self,
        column: str,
        size_of: SizeOf,
        known: str,
        *,
        blank: float | None = None,
        usual: float | None = None,
    ) -> Floats:
        """Numbers times their units, which may also stand in the cells."""
        table, sizes = self._less_units(column, size_of)
        values, bare = table.numbers(column, blank=blank), np.isnan(sizes)
        if (in_header := size_of(split_header(column)[1] or "?")) is not None:
            rule = "The header gives another unit. Which is right? State only that one."
            self.refuse(~bare & (sizes != in_header), column, rule)
        if bare.all() or np.nan_to_num(values[bare]).any():
            sizes[bare] = self.rows(bare).unit_sizes(column, size_of, known, usual)
        return values * np.nan_to_num(sizes, nan=1)

    def header_unit(self, column: str, size_of: Callable[[str], float | None], known: str) -> float:
        """The size of the unit in a header, for tables whose columns have different ones."""
        size = size_of(split_header(column)[1] or "?")
        if size is None:
            raise InputError(
                f"{self.source}: the column {column!r} needs a unit in its header. Use {known}."
            )
        return size

    def kilograms(self, column: str, *, blank: float | None = None) -> Floats:
        texts = self.cells[column]
        table = self.with_column(column, texts.mask(texts.isin(_DASHES), "0"))
        return table.quantities(column, kilograms_per, MASS_UNITS, blank=blank)

    def of_year(self, year: int) -> Self:
        """The rows of one year, or all rows if the table has no year column."""
        column = self.find(*YEAR)
        if column is None:
            return self
        # A crop year, 2012-13, goes by its first.
        firsts = self.cells[column].str.replace(
            r"^(\d{4})(年|[-/–](\d\d|\d{4}))$", r"\1", regex=True
        )
        years = self.with_column(column, firsts).numbers(column, whole=True).astype(int)
        if year not in years:
            raise NoFigures(
                f"{'The built-in table' if is_built_in(self.source) else self.source} has no "
                f"rows for {year}, only for {listing(np.unique(years))}. "
                "Set --year to one of those, or give a table for that year."
            )
        others = np.count_nonzero(years != year)
        understood(self.source, year=f"{year}; {others:,} rows of other years are skipped")
        return self.rows(years == year)

    def other_columns(self, taken: Iterable[str]) -> list[str]:
        """Those with no role yet. NO in capitals is nitric oxide, and no running number."""
        keys = {fold(name) for name in taken}
        return [
            header
            for header in self.cells
            if header not in self.roles and (header_key(header) not in keys or _is_gas(header))
        ]

    def with_column(self, name: str, texts: object) -> Self:
        return replace(self, cells=self.cells.assign(**{name: texts}))

    def _less_units(self, column: str, size_of: SizeOf) -> tuple[Self, Floats]:
        """With the units taken out of a column's cells; and their sizes, or NaN."""
        codes, texts = pd.factorize(self.cells[column])
        matches = [_WITH_UNIT.fullmatch(tidy_number(text)) for text in texts]
        sizes = [(match and size_of(match[2])) or np.nan for match in matches]
        bare = [
            m[1] if m and size > 0 else t for m, size, t in zip(matches, sizes, texts, strict=True)
        ]
        return self.with_column(column, np.array(bare, dtype=object)[codes]), np.array(
            sizes, float
        )[codes]

    def _title_unit(self, column: str, size_of: SizeOf) -> str | None:
        units = title_units(self.preamble)
        sizes = {size_of(unit): unit for unit in units if size_of(unit)}
        unknown = [
            unit for unit in units if is_like_a_mass(unit) and not is_unit(unit) and "/" not in unit
        ]
        if len(sizes) > 1 or (sizes and unknown):
            raise InputError(
                f"{self.source} has the units {listing([*sizes.values(), *unknown])} in its title. "
                f"Put that of {column!r} in its header."
            )
        return next(iter(sizes.values()), None)

    def _wants_unit(self, header: str) -> bool:
        """Whether the title's unit could be meant for this column, and not for its neighbours."""
        is_label = header_key(header) in map(fold, (*YEAR, *REMARKS))
        return (
            not (split_header(header)[1] or is_label) and self.cells[header].str.match(r"\d").any()
        )

    def _refuse_other_title(self, size_of: SizeOf, sizes: set[float | None]) -> None:
        stated = {size_of(unit): unit for unit in stated_units(self.preamble) if size_of(unit)}
        if stated and not set(stated) & sizes:
            raise InputError(
                f"{self.source} has the unit {listing(stated.values())} in its title, and another "
                "in its columns. Which is right? State only that one."
            )

    def _enter_unit(self, column: str, unit: str) -> None:
        role = self.roles.setdefault(column, "value")
        if unit and ", in " not in role:
            self.roles[column] = f"{role}, in {unit}"
        if doubt := doubt_about(unit):
            warn(f"{self.source}: {doubt}")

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
