"""The parts of the year that a total can belong to."""

import numpy as np
from numpy.typing import NDArray

from strawgrid.errors import InputError

WHOLE_YEAR = "year"
HARVEST_SEASONS = {"summer": (5, 6, 7), "autumn": (9, 10, 11)}
MONTH_NAMES = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
MONTHS_OF_SEASON: dict[str, tuple[int, ...]] = {
    **HARVEST_SEASONS,
    WHOLE_YEAR: tuple(range(1, 13)),
    **{name: (number,) for number, name in enumerate(MONTH_NAMES, start=1)},
}


def check_year(year: int) -> None:
    if not isinstance(year, int | np.integer) or not 1900 <= year <= 2200:
        raise InputError(f"--year cannot be {year!r}. Give a year from 1900 to 2200, such as 2012.")


def dates_of(year: int) -> NDArray[np.datetime64]:
    return np.arange(f"{year}-01-01", f"{year + 1}-01-01", dtype="datetime64[D]")


def month_numbers(dates: NDArray[np.datetime64]) -> NDArray[np.int64]:
    return dates.astype("datetime64[M]").astype(np.int64) % 12 + 1


def year_numbers(dates: NDArray[np.datetime64]) -> NDArray[np.int64]:
    return dates.astype("datetime64[Y]").astype(np.int64) + 1970


def season_days(season: str, year: int) -> NDArray[np.bool_]:
    """For each day of the year, whether it lies in the season.

    >>> int(season_days("summer", 2012).sum()), int(season_days("february", 2012).sum())
    (92, 29)
    """
    return np.isin(month_numbers(dates_of(year)), MONTHS_OF_SEASON[season])
