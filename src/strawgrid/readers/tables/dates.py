"""A column of dates, as programs and spreadsheets write them."""

import re
from datetime import date

import numpy as np
import pandas as pd

from strawgrid.common.seasons import MONTH_NAMES
from strawgrid.errors import InputError
from strawgrid.readers.tables.table import Table

_MONTH = "|".join(f"{name[:3]}(?:{name[3:]})?" for name in MONTH_NAMES)
_ZONE = r"(?: ?(?:Z|UTC|GMT|[-+]\d\d(?::?\d\d)?))?"
_CLOCK = rf"(?:[ T]+(?P<clock>\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[AP]M)?){_ZONE})?"
_NAMED = re.compile(rf"(?:(\d\d?)[- ]({_MONTH})|({_MONTH}) (\d\d?),?)[- ](\d{{4}}){_CLOCK}", re.I)
_YEAR_FIRST = re.compile(rf"(\d{{4}})(?:[-/.年](\d\d?)[-/.月](\d\d?)日?|(\d\d)(\d\d)){_CLOCK}")
_YEAR_LAST = re.compile(rf"(\d\d?)[-/.](\d\d?)[-/.](\d{{4}}){_CLOCK}")
_SPREADSHEET_1970 = 25_569


def read_dates(table: Table, column: str) -> np.ndarray:
    texts = table.cells[column]
    year_last = {text: match for text in texts.unique() if (match := _YEAR_LAST.fullmatch(text))}
    day_first = any(int(match[1]) > 12 for match in year_last.values())
    if not day_first and not any(int(match[2]) > 12 for match in year_last.values()):
        doubtful = [text for text, match in year_last.items() if int(match[1]) != int(match[2])]
        rule = "Day and month cannot be told apart. Save the dates as YYYY-MM-DD."
        table.refuse(texts.isin(doubtful), column, rule)

    def day_number(text: str) -> int | None:
        if match := _YEAR_FIRST.fullmatch(text):
            year, month, day = (int(part) for part in match.groups()[:-1] if part)
        elif text in year_last:
            month, day, year = (int(part) for part in year_last[text].groups()[:3])
            month, day = (day, month) if day_first else (month, day)
        elif match := _NAMED.fullmatch(text):
            name = (match[2] or match[3]).lower()
            month = [full[:3] for full in MONTH_NAMES].index(name[:3]) + 1
            day, year = int(match[1] or match[4]), int(match[5])
        elif re.fullmatch(r"[345]\d{4}", text):  # a spreadsheet's day number
            return int(text) - _SPREADSHEET_1970
        else:
            return None
        try:
            return (
                None
                if not 1900 <= year <= 2200
                else (date(year, month, day) - date(1970, 1, 1)).days
            )
        except ValueError:
            return None

    days = table.converted(column, day_number, "It must be a date as YYYY-MM-DD.")
    return days.to_numpy(dtype=np.int64).astype("datetime64[D]")


def clock_in(text: str) -> str:
    """The time of day that follows a date, or nothing."""
    match = _YEAR_FIRST.fullmatch(text) or _YEAR_LAST.fullmatch(text) or _NAMED.fullmatch(text)
    return (match and match["clock"]) or ""


def minutes_of(text: str) -> int | None:
    """Minutes after midnight. FIRMS drops leading zeros, so 317 is 03:17.

    >>> [minutes_of(text) for text in ("317", "03:17:00", "3:17 PM", "12:05 AM", "2460")]
    [197, 197, 917, 5, None]
    """
    if clock := re.fullmatch(r"(\d\d?):(\d\d)(?::\d\d(?:\.\d+)?)? ?([AP]M)?", text, flags=re.I):
        hour, minute = int(clock[1]), int(clock[2])
        if clock[3]:
            hour = hour % 12 + 12 * (clock[3].upper() == "PM")
    elif re.fullmatch(r"\d{1,4}(\.0)?", text):
        hour, minute = divmod(int(float(text)), 100)
    else:
        return None
    return hour * 60 + minute if hour < 24 and minute < 60 else None


def standard_date(text: str, option: str) -> str:
    """A date in any spelling that a table may have, as YYYY-MM-DD. Other text is left as it is.

    >>> [standard_date(text, "--start") for text in ("2012/6/8", "8 June 2012", "2012年6月8日")]
    ['2012-06-08', '2012-06-08', '2012-06-08']
    """
    patterns = (_YEAR_FIRST, _YEAR_LAST, _NAMED)
    if clock_in(text) or not any(pattern.fullmatch(text) for pattern in patterns):
        return text
    try:
        return str(read_dates(Table(option, pd.DataFrame({"date": [text]})), "date")[0])
    except InputError:
        return text
