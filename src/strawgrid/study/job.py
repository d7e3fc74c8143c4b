"""A job: the settings, resolved once into what will really be used."""

import os
import re
from calendar import isleap
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple, Self

import shapely
from affine import Affine

from strawgrid.common.account import Log, logged
from strawgrid.common.choices import DIURNAL_PROFILES, SECTORS
from strawgrid.common.packaged import DOWNLOAD, is_word
from strawgrid.common.seasons import check_year, dates_of
from strawgrid.countries.catalogue import country_named
from strawgrid.countries.country import Country
from strawgrid.countries.several import EVERY_COUNTRY, countries_named, countries_with_fields
from strawgrid.emissions.steps import DAY, STEPS, parse_date
from strawgrid.errors import InputError, Note, choose, listing, warn
from strawgrid.geometry.footprint import footprint
from strawgrid.geometry.grid import Grid, checked_bounds
from strawgrid.inventory.burning_rates import CRITICAL, SATELLITE
from strawgrid.inventory.columns import TIMINGS
from strawgrid.inventory.factors.built_in import DEFAULT_SET, STOVE_SETS
from strawgrid.inventory.factors.library import is_set
from strawgrid.readers.regions.region_table import has_places, place_columns
from strawgrid.readers.tables.dates import standard_date
from strawgrid.readers.tables.table import Table
from strawgrid.study.config import given_options, is_cell_size, one_year, with_absolute_paths
from strawgrid.study.country_rows import named_countries, rows_of
from strawgrid.study.downloads import with_downloaded_fires
from strawgrid.study.inputs import Inputs
from strawgrid.study.settings import OPTIONS, Settings

_FOR_SEVERAL_COUNTRIES = ("run", "inventory", "uncertainty", "fires trim-finn")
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
    is_one_of_years: bool = False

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

    @property
    def is_satellite(self) -> bool:
        """Whether the scenario is the one that follows the fires, and no table's of that name."""
        is_named = str(self.settings.scenario).casefold() == SATELLITE
        return is_named and self.settings.burning_rates is None and self.settings.emissions is None

    @property
    def follows_fire_counts(self) -> bool:
        return self.is_satellite or self.settings.rate_trend == "fires"

    @property
    def takes_all_countries(self) -> bool:
        return self.settings.country == EVERY_COUNTRY

    def table(self, option: str, country: Country) -> Table | None:
        """One country's rows of the table that an option gives. None if there are none."""
        table = self.inputs.table(option)
        if table is None or option == "crop_parameters" or self.settings.country is None:
            return table
        return rows_of(table, country, self.countries, may_hold_others=self.takes_all_countries)

    def totals_table(self, country: Country) -> Table | None:
        """One country's rows of the user's table that names the regions and gives their amounts."""
        for option in ("emissions", "activity", "production"):
            if getattr(self.settings, option) is not None:
                return self.table(option, country)
        return None

    def of_year(self, year: int) -> Self:
        """One of several years, with the same dates and a folder of its own."""
        settings = replace(
            self.settings,
            year=year,
            start=_moved(self.settings.start, year),
            end=_moved(self.settings.end, year),
            out=str(self.out / str(year)),
        )
        return replace(self, settings=settings, years=(year,), is_one_of_years=True)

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
    for name in ("start", "end"):
        if isinstance(values.get(name), str):
            values[name] = standard_date(values[name], f"--{name}")
    years = _years(values.pop("year", ()), values.get("start"), values.get("end"))
    if command != "run":
        one_year(years)
    settings = _with_standard_words(Settings(**values, year=years[0]))
    settings = _for_its_sector(settings, given)
    if settings.scheduler is not None:
        settings = with_absolute_paths(settings)

    takes_all = str(settings.country).casefold() == EVERY_COUNTRY
    countries = countries_named(None if takes_all else settings.country)
    inputs = Inputs(settings, countries[0], is_shared=takes_all or len(countries) > 1)
    with logged() as log:
        if takes_all:
            countries = _every_country(settings, inputs)
        elif settings.country is None and (named := _countries_of_the_totals(settings, inputs)):
            countries = named
            settings = replace(settings, country=listing(each.name for each in named))
    if len(countries) > 1 and command not in _FOR_SEVERAL_COUNTRIES:
        raise InputError(f"strawgrid {command} takes one country. Give --country one name.")
    settings = _for_countries(settings, countries)
    if len(countries) == 1 and (level := _level_of_the_totals(settings, inputs, countries[0])):
        settings = replace(settings, regions=level)
        inputs = Inputs(settings, countries[0], is_shared=False)
        log.messages.append(
            Note(f"The totals are placed in {countries[0].name}'s built-in {level}.")
        )
    if is_word(settings.fires, DOWNLOAD):
        with logged() as log_of_download:
            log.repeat()
            settings = with_downloaded_fires(settings, inputs, countries, years)
        log = log_of_download
        inputs = Inputs(settings, countries[0], inputs.fires.is_shared)
    return Job(command, settings, given, countries, years, inputs, log)


def _level_of_the_totals(settings: Settings, inputs: Inputs, country: Country) -> str | None:
    """The built-in units, finer than provinces, that the user's totals are for."""
    if settings.regions is not None or not country.levels:
        return None
    with logged():
        table = inputs.totals_table()
    if table is None or not has_places(table):
        return None
    names = set(table.cells[place_columns(replace(table, roles={}))[0]])
    if sum(country.gazetteer.standard(name) is not None for name in names) >= len(names) / 2:
        return None
    if not any(re.search(country.script or "$^", name) for name in names):
        return None
    for level, units in country.levels.items():
        if len(names & set(units()["region"])) > len(names) / 2:
            return level
    return None


def _every_country(settings: Settings, inputs: Inputs) -> tuple[Country, ...]:
    ground = None
    if not is_cell_size(settings.grid):
        ground = footprint(inputs.named_grid.get())
    elif settings.bounds is not None:
        west, south, east, north = checked_bounds(settings.bounds)
        ground = footprint(Grid((1, 1), Affine(east - west, 0, west, 0, north - south, south)))
    elif settings.regions is not None:
        ground = shapely.union_all(shapely.envelope(inputs.boundaries.get().shapes))
    names, unlisted = countries_with_fields(ground)
    if not names:
        raise InputError("No country has fields on the grid. Check --grid and --bounds.")
    if unlisted:
        warn(
            "These territories have fields but no statistics, and emit nothing: "
            f"{listing(unlisted, 30)}."
        )
    return tuple(map(country_named, names))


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


def _countries_of_the_totals(settings: Settings, inputs: Inputs) -> tuple[Country, ...]:
    """An inventory that strawgrid wrote names its countries, and so may a user's table."""
    table = inputs.totals_table()
    if table is None or (settings.regions is not None and table.find("timing") is None):
        return ()
    codes = named_countries(table).unique()
    if not all(codes):
        return ()
    return tuple(map(country_named, codes))


def _for_countries(settings: Settings, countries: tuple[Country, ...]) -> Settings:
    """The settings with the countries' usual names, and their factors if they share a set."""
    sets = {country.factor_set for country in countries}
    factors = list(settings.factors)
    for number, layer in enumerate(factors):
        if is_set(layer) and layer == DEFAULT_SET and settings.emissions is None and len(sets) == 1:
            factors[number] = countries[0].factor_set
    settings = replace(settings, factors=tuple(factors))
    if settings.country is None:
        return settings
    if settings.country.casefold() == EVERY_COUNTRY:
        return replace(settings, country=EVERY_COUNTRY)
    return replace(settings, country=",".join(country.name for country in countries))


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
