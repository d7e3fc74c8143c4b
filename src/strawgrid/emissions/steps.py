"""The time steps of a result, in local solar dates or in UTC."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np

from strawgrid.common.seasons import WHOLE_YEAR, dates_of, month_numbers, months_of
from strawgrid.errors import InputError, choose, warn
from strawgrid.geometry.sphere import Floats

STEPS = ("month", "year", "season", "day", "hour")
HOUR, DAY = np.timedelta64(1, "h"), np.timedelta64(1, "D")

DateLike = str | date | np.datetime64


@dataclass(frozen=True, eq=False)
class Step:
    """From `start` up to but not including `end`.

    `days` marks the year's local days that lie wholly in it. `shared_days` numbers those of which
    a step in UTC holds a part that depends on longitude.
    """

    start: np.datetime64
    end: np.datetime64
    days: np.ndarray
    shared_days: tuple[int, ...] = ()


@dataclass(frozen=True, eq=False)
class Timeline:
    """`period` is all the steps as one. `diurnal` is the share of a day in each local hour.
    `offsets` is the least and the most hours that local time is ahead of UTC."""

    year: int
    unit: str
    steps: list[Step]
    period: Step
    in_utc: bool
    diurnal: Floats
    offsets: tuple[float, float]

    @property
    def dates(self) -> np.ndarray:
        """The local days that steps mark: those of `year`, and of later ones if the period
        crosses."""
        return np.datetime64(f"{self.year}-01-01") + np.arange(len(self.period.days))

    @cached_property
    def months(self) -> np.ndarray:
        """The month of each of the `dates`, counted from 0."""
        return month_numbers(self.dates) - 1

    def in_utc_between(self, edges: Iterable[np.datetime64], unit: str = "hour") -> Self:
        """Steps in UTC from each of the sorted edges to the next."""
        hours = np.array(list(edges), dtype="datetime64[h]")
        steps = [self._utc_step(start, end) for start, end in pairwise(hours)]
        period = self._utc_step(hours[0], hours[-1])
        return replace(self, unit=unit, steps=steps, period=period, in_utc=True)

    def part_of_day(self, step: Step, day: int, lon: Floats) -> Floats:
        """The share of a local day's mass, at each longitude, that falls in a UTC step."""
        shift = hours_ahead(lon) - 24 * day
        so_far = np.concatenate([[0], np.cumsum(self.diurnal)])
        before, until = (
            np.interp(self._hours(moment) + shift, np.arange(25), so_far / so_far[-1])
            for moment in (step.start, step.end)
        )
        return np.maximum(until - before, 0)

    def _hours(self, moment: np.datetime64) -> float:
        return float((moment - np.datetime64(f"{self.year}-01-01")) / HOUR)

    def _utc_step(self, start: np.datetime64, end: np.datetime64) -> Step:
        first, last, (least, most) = self._hours(start), self._hours(end), self.offsets
        midnights = 24 * np.arange(len(self.period.days))
        whole = (midnights >= first + most) & (midnights + 24 <= last + least)
        touched = (midnights + 24 > first + least) & (midnights < last + most)
        return Step(start, end, whole, tuple(np.flatnonzero(touched & ~whole).tolist()))


def hours_ahead(lon: Floats) -> Floats:
    """Of local solar time, against UTC."""
    return ((lon + 180) % 360 - 180) / 15


def make_timeline(
    step: str,
    years: Sequence[int],
    start: DateLike | None,
    end: DateLike | None,
    diurnal: Floats,
    seasons: Collection[str],
    offsets: tuple[float, float] = (-12, 12),
) -> Timeline:
    """The steps of some years, cut to the dates from `start` to `end` inclusive. `seasons` are the
    steps of that name."""
    step = choose("--step", step, STEPS)
    year, dates = years[0], np.concatenate([dates_of(each) for each in years])
    first = dates[0] if start is None else parse_date(start, "--start", year)
    last = dates[-1] if end is None else parse_date(end, "--end", year)
    _check_dates(first, last, dates, may_cross_new_year=step == "hour")
    period = (dates >= first) & (dates <= last)
    if step == "hour":
        local = Timeline(year, step, [], Step(first, last + DAY, period), False, diurnal, offsets)
        return local.in_utc_between(np.arange(first, last + DAY + HOUR, HOUR))

    if step == "season":
        # A step is a run of days, so New Year, or the start of another season, ends one.
        member = np.array(
            [np.isin(month_numbers(dates), months_of(s)) for s in seasons or [WHOLE_YEAR]]
        )
        run = np.cumsum(np.append(True, (member[:, 1:] != member[:, :-1]).any(axis=0)))
        groups = [run == number for number in np.unique(run[member.any(axis=0)])]
    else:
        label = {"year": period, "month": dates.astype("datetime64[M]"), "day": dates}[step]
        groups = [label == value for value in np.unique(label[period])]
    chosen = [days & period for days in groups if (days & period).any()]
    if not chosen:
        raise InputError(
            f"No season lies between {first} and {last}. Choose other dates, or --step month."
        )
    steps = [Step(dates[days][0], dates[days][-1] + DAY, days) for days in chosen]
    whole = Step(first, last + DAY, np.any(chosen, axis=0))
    return Timeline(year, step, steps, whole, False, diurnal, offsets)


def parse_date(value: DateLike, flag: str, year: int) -> np.datetime64:
    try:
        day = date.fromisoformat(str(value).replace("T00:00:00", "").removesuffix(" 00:00:00"))
    except ValueError:
        raise InputError(f"{flag} cannot be {str(value)!r}. Give a date as {year}-06-08.") from None
    return np.datetime64(day)


def _check_dates(
    first: np.datetime64, last: np.datetime64, dates: np.ndarray, may_cross_new_year: bool
) -> None:
    year = str(dates[0])[:4]
    near = may_cross_new_year and first <= dates[-1] + DAY and last >= dates[0] - DAY
    margin = 366 * DAY * int(near)
    for flag, day in (("--start", first), ("--end", last)):
        if not dates[0] - margin <= day <= dates[-1] + margin:
            raise InputError(
                f"{flag} {day} is not in the inventory's year, {year}. Change it, or set --year."
            )
    if last < first:
        raise InputError(f"--end {last} is before --start {first}. Swap them.")
    if first < dates[0] or last > dates[-1]:
        warn(f"The inventory is of {year}, so local days of other years have no emissions.")
