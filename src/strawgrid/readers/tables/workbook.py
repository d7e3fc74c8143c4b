"""Spreadsheets and Parquet files, as rows of text."""

import io
import re
import warnings
import zipfile
import zlib
from datetime import date, datetime, time
from pathlib import Path

import pandas as pd
from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from strawgrid.common.units import is_unit
from strawgrid.errors import InputError
from strawgrid.readers.files.archives import starts_with


def is_workbook(path: Path) -> bool:
    return starts_with(path, b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_sheets(path: Path) -> dict[str, list[list[str]]]:
    """The sheets that are not hidden."""
    try:
        # From its bytes, so that its content and not its name tells the format.
        book = CalamineWorkbook.from_filelike(io.BytesIO(path.read_bytes()))
        sheets = {
            sheet.name: [
                [cell_text(value) for value in row]
                for row in book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
            ]
            for sheet in book.sheets_metadata
            if sheet.visible == SheetVisibleEnum.Visible
        }
    except BaseException as error:
        # Damage can make the Rust reader panic, which is no ordinary exception.
        if (
            not isinstance(error, CalamineError | OverflowError)
            and type(error).__name__ != "PanicException"
        ):
            raise
        raise InputError(
            f"{path} cannot be read as a workbook ({error}). Save it again as XLSX or CSV."
        ) from error
    if is_xlsx(path):
        _show_formats(path, sheets)
    return sheets


def is_xlsx(path: Path) -> bool:
    return bool(_styles(path))


def _styles(path: Path) -> bytes:
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.read("xl/styles.xml")
    except (zipfile.BadZipFile, KeyError, zlib.error):
        return b""


def _show_formats(path: Path, sheets: dict[str, list[list[str]]]) -> None:
    """Write a number with the percent sign or the unit that its cell shows."""
    if not re.search(rb'numFmtId="(9|10)"|formatCode="[^"]*(%|&quot;|\\)', _styles(path)):
        return
    import openpyxl  # slow, and most workbooks never need it

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # its remarks on features that we never use
        book = openpyxl.load_workbook(io.BytesIO(path.read_bytes()), read_only=True, data_only=True)
        for name, rows in sheets.items():
            book[name].reset_dimensions()
            for texts, cells in zip(rows, book[name].iter_rows(min_row=1, min_col=1), strict=False):
                for at, cell in enumerate(cells[: len(texts)]):
                    if isinstance(cell.value, int | float):
                        texts[at] = _shown(cell.value, cell.number_format) or texts[at]


def _shown(value: float, layout: str) -> str | None:
    """
    >>> _shown(0.2, "0.0%"), _shown(20, '0"%"'), _shown(5, '#,##0 "kt"'), _shown(5, "0.00")
    ('20%', '20 %', '5 kt', None)
    """
    layout, literal = layout.split(";")[0], r'"([^"]*)"|\\(.)'
    code = re.sub(literal, "", layout)
    if "%" in code:
        return f"{cell_text(round(float(value) * 100, 12))}%"
    unit = "".join(map("".join, re.findall(literal, layout))).strip()
    is_scaled = code.strip().endswith(",")  # shown in thousands, so the unit is not the value's
    return f"{cell_text(value)} {unit}" if is_unit(unit) and not is_scaled else None


def read_parquet(path: Path) -> pd.DataFrame:
    try:
        return pd.read_parquet(path)
    except ImportError:
        raise InputError(
            f'{path} is Parquet. Install its reader: pip install "strawgrid[parquet]".'
        ) from None
    except (ValueError, OSError) as error:
        raise InputError(f"{path} is cut short or damaged ({error}). Get it again.") from error


def cell_text(value: object) -> str:
    """A value as a file would hold it: nothing for a missing one, and 23 for 23.0."""
    if pd.isna(value) is True:
        return ""
    if isinstance(value, float):
        text = str(int(value)) if value.is_integer() else str(value)
        # A true number has no doubtful mark: 1.234 must not be taken for a thousand.
        return text + "0" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text) else text
    if isinstance(value, datetime) and value.tzinfo is not None:
        value = pd.Timestamp(value).tz_convert(None)
    return value.isoformat() if isinstance(value, date | time) else str(value).strip()
