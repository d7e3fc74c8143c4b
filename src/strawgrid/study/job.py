"""A job: the settings, resolved once into what will really be used."""

import os
import re
from calendar import isleap
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple, Self

from strawgrid.common.account import Log, logged
from strawgrid.common.choices import DIURNAL_PROFILES, SECTORS
from strawgrid.common.seasons import check_year, dates_of
from strawgrid.countries.catalogue import country_named
from strawgrid.countries.country import Country
from strawgrid.countries.naming import iso_code
from strawgrid.emissions.steps import DAY, STEPS, parse_date
from strawgrid.errors import InputError, choose, listing
from strawgrid.inventory.burning_rates import CRITICAL
from strawgrid.inventory.columns import TIMINGS
from strawgrid.inventory.factors.built_in import DEFAULT_SET, STOVE_SETS
from strawgrid.inventory.factors.library import is_set
from strawgrid.study.config import given_options, one_year, with_absolute_paths
from strawgrid.study.inputs import Inputs
from strawgrid.study.settings import OPTIONS, Settings

# A longer period is better run as a folder for each year.
_MOST_YEARS_IN_A_PERIOD = 3
# A period of hours that is longer, and passes New Year by a day at most, is one year's.
_NEARLY_A_YEAR = 300 * DAY


class Part(NamedTuple):
    """One country in one year. A job's result is the sum of its parts."""

    country: Country
    year: int


@dataclass(frozen=True, eq=False)
class Job:
    """What a command is to do.

    Attributes
    ----------
    settings
        The options as they will be used, and not as they were typed.
    given
        The options that the user gave, even if only to repeat a default.
    years
        The years that each get a run of their own. A period across New Year is one run.
    log
        What the reading of the inputs said while the job was resolved.
    """

    command: str
    settings: Settings
    given: Mapping[str, Any]
    countries: tuple[Country, ...]
    years: tuple[int, ...]
    inputs: Inputs
    log: Log

    @property
    def out(self) -> Path:
        return Path(self.settings.out)

    @property
    def parts(self) -> list[Part]:
        """Each country, in each year that the dates reach."""
        years = _years_of_period(self.settings)
        return [Part(country, year) for year in years for country in self.countries]

    @property
    def products(self) -> set[str]:
        return {name.casefold() for name in self.settings.write}

    @property
    def is_critical(self) -> bool:
        return str(self.settings.scenario).upper() == CRITICAL

    def of_year(self, year: int) -> Self:
        """One of several years, with the same dates and a folder of its own."""
        settings = replace(
            self.settings,
            year=year,
            start=_moved(self.settings.start, year),
            end=_moved(self.settings.end, year),
            out=str(self.out / str(year)),
        )
        return replace(self, settings=settings, years=(year,))

    def changed(self, **settings: Any) -> Self:
        """The same job with other values of some options that name no input."""
        return replace(self, settings=replace(self.settings, **settings))


def resolve(
    command: str, config: str | os.PathLike[str] | None, options: Mapping[str, object]
) -> Job:
    """The job that a TOML file and some options ask for. The options win."""
    given = given_options(config, options)
    # A switch that is off was never typed, but a program may pass it.
    given = {
        name: value
        for name, value in given.items()
        if not (OPTIONS[name].kind == "switch" and value == OPTIONS[name].default)
    }
    values = dict(given)
    if "regions" not in values and hasattr(values.get("emissions"), "crs"):
        values["regions"] = values["emissions"]  # totals that come with their shapes
    years = _years(values.pop("year", ()), values.get("start"), values.get("end"))
    if command != "run":
        one_year(years)
    settings = _with_standard_words(Settings(**values, year=years[0]))
    settings = _for_its_sector(settings, given)
    if settings.scheduler is not None and len(years) > 1:
        settings = with_absolute_paths(settings)

    country = country_named(settings.country)
    inputs = Inputs(settings, country)
    with logged() as log:
        if settings.country is None:
            country = _country_of_the_totals(settings, inputs) or country
    return Job(command, _for_country(settings, country), given, (country,), years, inputs, log)


def _with_standard_words(settings: Settings) -> Settings:
    timing = settings.timing
    if timing is not None:
        timing = choose("--timing", timing, TIMINGS)
    return replace(
        settings,
        sector=choose("--sector", settings.sector, list(SECTORS)),
        rate_trend=choose("--rate-trend", settings.rate_trend, ["keep", "fires"]),
        step=choose("--step", settings.step, STEPS),
        timing=timing,
    )


def _for_its_sector(settings: Settings, given: Mapping[str, Any]) -> Settings:
    sources = [f"--{name}" for name in ("emissions", "activity", "production") if name in given]
    if len(sources) > 1:
        raise InputError(
            f"{sources[0]} and {listing(sources[1:])} both give the totals. Leave out one or the "
            "other."
        )
    # The hours of field fires are not those of stoves or furnaces.
    if settings.sector == "field":
        return replace(settings, diurnal=given.get("diurnal", DIURNAL_PROFILES[0]))
    settings = replace(settings, fires=("none",), diurnal=given.get("diurnal", "flat"))
    if "emissions" in given:
        return settings
    if settings.sector == "other":
        if "activity" not in given or "factors" not in given:
            raise InputError(
                "--sector other needs --activity and --factors, or else --emissions. Give those."
            )
        return settings
    if "burning_rates" not in given and "activity" not in given:
        raise InputError(
            "--sector stoves needs the share of straw burnt at home. Give it as --burning-rates."
        )
    return replace(settings, factors=given.get("factors", STOVE_SETS[:1]))


def _country_of_the_totals(settings: Settings, inputs: Inputs) -> Country | None:
    """An inventory that strawgrid wrote names its country, and so may a user's table."""
    table = inputs.totals_table()
    if table is None or (column := table.find("country")) is None:
        return None
    if settings.regions is not None and table.find("timing") is None:
        return None
    codes = set(map(iso_code, table.cells[column].unique()))
    if len(codes) != 1 or None in codes:
        return None
    return country_named(codes.pop())


def _for_country(settings: Settings, country: Country) -> Settings:
    factors = list(settings.factors)
    for number, layer in enumerate(factors):
        if is_set(layer) and layer == DEFAULT_SET and settings.emissions is None:
            factors[number] = country.factor_set
    settings = replace(settings, factors=tuple(factors))
    if settings.country is None and country.national is None:
        return settings
    return replace(settings, country=country.name)


def _years(asked: tuple[int, ...], start: str | None, end: str | None) -> tuple[int, ...]:
    dated = _years_of_dates(start, end)
    if not asked or (len(dated) > 1 and tuple(dated) == asked):
        if not dated or Settings.year in dated:
            return (Settings.year,)
        asked = (dated[0],)
    if len(asked) > 1 and len(dated) > 1:
        raise InputError(
            "With several years, --start and --end pick the same dates in each, and must lie in "
            "one. Leave out --year for a period that crosses New Year."
        )
    for year in asked:
        check_year(year)
    return asked


def _years_of_dates(*days: str | None) -> range:
    years = [int(day[:4]) for day in days if day and re.match(r"\d{4}-?\d\d-?\d\d", day)]
    if not years:
        return range(0)
    return range(min(years), max(years) + 1)


def _years_of_period(settings: Settings) -> list[int]:
    year = settings.year
    start = parse_date(settings.start or f"{year}-01-01", "--start", year)
    end = parse_date(settings.end or f"{year}-12-31", "--end", year)
    years = _years_of_dates(str(start), str(end))
    if year not in years or end < start:
        return [year]  # the timeline then says what is wrong
    # A day more at each end is how all of a year's local days are kept in UTC.
    first, last = dates_of(year)[[0, -1]]
    is_padded = start >= first - DAY and end <= last + DAY and end - start > _NEARLY_A_YEAR
    if settings.step == "hour" and is_padded:
        return [year]
    if len(years) > _MOST_YEARS_IN_A_PERIOD:
        raise InputError(
            f"--start and --end reach over {len(years)} years, and the limit is "
            f"{_MOST_YEARS_IN_A_PERIOD}. Give --year {years[0]}-{years[-1]} for a run of each."
        )
    return list(years)


def _moved(day: str | None, year: int) -> str | None:
    if day is None:
        return None
    moved = f"{year}{day[4:]}"
    if isleap(year):
        return moved
    return moved.replace("-02-29", "-02-28")
