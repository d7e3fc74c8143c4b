"""The parts of the year that a total can belong to.

A season is `summer`, `autumn`, `year`, a month's name, or one that carries its own months, as
`rabi (Apr-May)`, so that a table of totals needs no key.
"""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from strawgrid.common.names import fold
from strawgrid.errors import InputError

WHOLE_YEAR = "year"
MONTH_NAMES = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
MONTH_NUMBERS = {
    spelling: number
    for number, name in enumerate(MONTH_NAMES, start=1)
    for spelling in (name, name[:3], f"{number}", f"{number:02}", f"{number}.0", f"{number}月")
}
NAMED_SEASONS: dict[str, tuple[int, ...]] = {
    "summer": (5, 6, 7),
    "autumn": (9, 10, 11),
    WHOLE_YEAR: tuple(range(1, 13)),
    **{name: (number,) for number, name in enumerate(MONTH_NAMES, start=1)},
}

# "rabi=4-5,kharif=10-11", a list of such items, or {"rabi": "4-5"}.
OwnSeasons: TypeAlias = str | Iterable[str] | Mapping[str, str]


@cache
def months_of(season: str) -> tuple[int, ...]:
    """A season's months; none if it is no season.

    >>> months_of("summer"), months_of("dry (Nov-Feb)"), months_of("Jun-Jul"), months_of("wet")
    ((5, 6, 7), (11, 12, 1, 2), (6, 7), ())
    """
    span = re.fullmatch(r"(?:.+\()?([A-Za-z]+-[A-Za-z]+)\)?", str(season))
    return NAMED_SEASONS.get(season) or (_span(span[1]) if span else ())


def own_seasons(seasons: OwnSeasons | None) -> dict[str, str]:
    """The label of each season that a user defines, by its folded name.

    >>> own_seasons("Rabi=4-5,dry=nov-feb")
    {'rabi': 'Rabi (Apr-May)', 'dry': 'dry (Nov-Feb)'}
    """
    items = seasons.split(",") if isinstance(seasons, str) else seasons or []
    if isinstance(items, Mapping):
        items = [f"{name}={span}" for name, span in items.items()]
    labels: dict[str, str] = {}
    for item in items:
        name, _, span = item.partition("=")
        months = _span(span)
        if not (months and fold(name)) or fold(name) in (*labels, WHOLE_YEAR, *MONTH_NAMES):
            raise InputError(
                f"--seasons cannot have {item!r}. Give each its own name and its first and last "
                "month, as rabi=4-5,dry=11-2."
            )
        first, last = (MONTH_NAMES[month - 1][:3].capitalize() for month in (months[0], months[-1]))
        labels[fold(name)] = f"{name.strip()} ({first}-{last})"
    return labels


@dataclass(frozen=True)
class SeasonNames:
    """The label that each word for a season gets, by the folded word.

    The user or the country defines those that are `known`. Those that are `assumed` have no agreed
    months in the place, so a table that uses one gets a warning.
    """

    known: Mapping[str, str] = field(default_factory=dict)
    assumed: Mapping[str, str] = field(default_factory=dict)

    def with_own(self, seasons: OwnSeasons | None) -> "SeasonNames":
        return SeasonNames({**self.known, **own_seasons(seasons)}, self.assumed)


def seasons_of_the_weather(latitude: float) -> dict[str, str]:
    """The four seasons of three months each, as meteorologists have them in that hemisphere."""
    if latitude >= 0:
        return own_seasons("spring=3-5,summer=6-8,autumn=9-11,winter=12-2")
    return own_seasons("spring=9-11,summer=12-2,autumn=3-5,winter=6-8")


def season_windows(seasons: Iterable[str], harvests: Iterable[str]) -> dict[str, tuple[int, ...]]:
    """The seasons to show apart: those named, if some are the user's own, and else the harvests."""
    named = {
        season: months_of(season) for season in seasons if season not in (WHOLE_YEAR, *MONTH_NAMES)
    }
    usual = {season: months_of(season) for season in harvests}
    return named if set(named) - set(usual) else usual


def _span(text: str) -> tuple[int, ...]:
    ends = [MONTH_NUMBERS.get(fold(part), 0) for part in re.split("[-–~]", text)]
    if len(ends) > 2 or not all(ends):
        return ()
    return tuple((ends[0] - 1 + step) % 12 + 1 for step in range((ends[-1] - ends[0]) % 12 + 1))


def check_year(year: int) -> None:
    if not isinstance(year, int | np.integer) or not 1900 <= year <= 2200:
        raise InputError(f"--year cannot be {year!r}. Give a year from 1900 to 2200, such as 2012.")


def dates_of(year: int) -> NDArray[np.datetime64]:
    return np.arange(f"{year}-01-01", f"{year + 1}-01-01", dtype="datetime64[D]")


def month_numbers(dates: NDArray[np.datetime64]) -> NDArray[np.int64]:
    return _by_day(dates, lambda days: days.astype("datetime64[M]").astype(np.int64) % 12 + 1)


def year_numbers(dates: NDArray[np.datetime64]) -> NDArray[np.int64]:
    return _by_day(dates, lambda days: days.astype("datetime64[Y]").astype(np.int64) + 1970)


def years_in(dates: NDArray[np.datetime64]) -> NDArray[np.int64]:
    """The distinct years, in order."""
    ends = year_numbers(np.array([dates.min(), dates.max()])) if len(dates) else np.zeros(0, int)
    if len(set(ends)) < 2:
        return ends[:1]
    return np.flatnonzero(np.bincount(year_numbers(dates)))


def _by_day(dates: np.ndarray, convert: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    """Calendar arithmetic is slow, so for many dates it is done once for each day."""
    if dates.size < 10_000:
        return convert(dates)
    days = dates.astype("datetime64[D]").view(np.int64)
    days -= (first := days.min())
    return convert((first + np.arange(days.max() + 1)).astype("datetime64[D]"))[days]


@cache
def season_days(season: str, year: int) -> NDArray[np.bool_]:
    """For each day of the year, whether it lies in the season.

    >>> int(season_days("summer", 2012).sum()), int(season_days("february", 2012).sum())
    (92, 29)
    """
    days = np.isin(month_numbers(dates_of(year)), months_of(season))
    days.flags.writeable = False
    return days


def same_day_in(year: int, dates: np.ndarray) -> np.ndarray:
    """Move dates to another year. 29 February becomes the 28th where it must."""
    day = dates.astype("datetime64[D]") - dates.astype("datetime64[M]")
    month = np.datetime64(f"{year}-01") + (month_numbers(dates) - 1)
    last_day = (month + 1).astype("datetime64[D]") - 1
    return np.minimum(month + day, last_day).astype("datetime64[s]")


def after_harvest(harvests: Collection[str]) -> dict[str, str]:
    """The months in which the straw of each of a region's harvests can burn: until the next.

    >>> after_harvest(["summer", "autumn"]), after_harvest(["autumn"])
    ({'summer': 'May-Aug', 'autumn': 'Sep-Apr'}, {'autumn': 'Sep-Aug'})
    """
    starts = {months_of(season)[0] for season in harvests if season != WHOLE_YEAR}
    windows = {}
    for season in harvests:
        months = months_of(season)
        gap = min(((start - months[0] - 1) % 12 + 1 for start in starts), default=12)
        ends = months[0] - 1, (months[0] + max(gap, len(months)) - 2) % 12
        windows[season] = "-".join(MONTH_NAMES[month][:3].capitalize() for month in ends)
    return windows


@cache
def month_of_day(days_in_year: int) -> NDArray[np.int64]:
    """The month of each day of a year of 365 or 366 days, counted from 0."""
    year = {365: 2001, 366: 2000}[days_in_year]
    return month_numbers(dates_of(year)) - 1


def harvest_name(season: str) -> str:
    """What a title calls the mass of a season, so that no one takes it for the months of burning.

    >>> harvest_name("autumn"), harvest_name("year")
    ('autumn harvest', 'crops of all year')
    """
    return "crops of all year" if season == WHOLE_YEAR else f"{season} harvest"
