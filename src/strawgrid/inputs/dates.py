"""A column of dates, as programs and spreadsheets write them."""

import re
from datetime import date

import numpy as np

from strawgrid.inputs.table import Table

_MIDNIGHT = r"(?:[ T]00?:00(?::00)?)?"
_YEAR_FIRST = re.compile(rf"(\d{{4}})(?:[-/.](\d\d?)[-/.](\d\d?)|(\d\d)(\d\d)){_MIDNIGHT}")
_YEAR_LAST = re.compile(rf"(\d\d?)[-/.](\d\d?)[-/.](\d{{4}}){_MIDNIGHT}")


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
            year, month, day = (int(part) for part in match.groups() if part)
        elif text in year_last:
            month, day, year = (int(part) for part in year_last[text].groups())
            month, day = (day, month) if day_first else (month, day)
        else:
            return None
        try:
            return (date(year, month, day) - date(1970, 1, 1)).days
        except ValueError:
            return None

    days = table.converted(column, day_number, "It must be a date as YYYY-MM-DD.")
    return days.to_numpy(dtype=np.int64).astype("datetime64[D]")
