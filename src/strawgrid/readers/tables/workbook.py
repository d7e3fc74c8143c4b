"""Spreadsheets and Parquet files, as rows of text."""

import io
import re
from datetime import date, datetime, time
from pathlib import Path

import pandas as pd
from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from strawgrid.errors import InputError
from strawgrid.readers.files.archives import starts_with


def is_workbook(path: Path) -> bool:
    return starts_with(path, b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_sheets(path: Path) -> dict[str, list[list[str]]]:
    """The sheets that are not hidden."""
    try:
        # From its bytes, so that its content and not its name tells the format.
        book = CalamineWorkbook.from_filelike(io.BytesIO(path.read_bytes()))
        return {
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
