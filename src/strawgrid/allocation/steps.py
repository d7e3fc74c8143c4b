"""The time steps of a result."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from strawgrid.errors import InputError, choose
from strawgrid.seasons import HARVEST_SEASONS, dates_of, month_numbers, season_days

STEPS = ("month", "year", "season", "day")

DateLike = str | date | np.datetime64


@dataclass(frozen=True, eq=False)
class Step:
    """From `start` up to but not including `end`. `days` marks them among the year's days."""

    start: np.datetime64
    end: np.datetime64
    days: np.ndarray


def make_steps(step: str, year: int, start: DateLike | None, end: DateLike | None) -> list[Step]:
    """The steps of a year, cut to the dates from `start` to `end` inclusive."""
    step = choose("--step", step, STEPS)
    dates = dates_of(year)
    first = dates[0] if start is None else _date_in(year, start, "--start")
    last = dates[-1] if end is None else _date_in(year, end, "--end")
    if last < first:
        raise InputError(f"--end {last} is before --start {first}. Swap them.")
    period = (dates >= first) & (dates <= last)

    if step == "season":
        groups = [season_days(season, year) for season in HARVEST_SEASONS]
    else:
        label = {"year": period, "month": month_numbers(dates), "day": dates}[step]
        groups = [label == value for value in np.unique(label[period])]
    chosen = [days & period for days in groups if (days & period).any()]
    if not chosen:
        raise InputError(
            f"No season lies between {first} and {last}: summer is May to July, and autumn "
            "September to November. Choose other dates, or --step month."
        )
    return [Step(dates[days][0], dates[days][-1] + 1, days) for days in chosen]


def _date_in(year: int, value: DateLike, flag: str) -> np.datetime64:
    try:
        day = date.fromisoformat(str(value).replace("T00:00:00", "").removesuffix(" 00:00:00"))
    except ValueError:
        raise InputError(f"{flag} cannot be {str(value)!r}. Give a date as {year}-06-08.") from None
    if day.year != year:
        raise InputError(
            f"{flag} {day} is not in the inventory's year, {year}. Change it, or set --year."
        )
    return np.datetime64(day)
