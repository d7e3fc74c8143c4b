"""From a job to the study of each of its parts."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import geopandas as gpd
import pandas as pd

from strawgrid.analysis.coefficients import read_coefficients
from strawgrid.common.names import fold
from strawgrid.common.seasons import WHOLE_YEAR, OwnSeasons, dates_of, own_seasons
from strawgrid.countries import DEFAULT_YEAR
from strawgrid.countries.country import Country
from strawgrid.countries.naming import Territory, region_id
from strawgrid.countries.world.evidence import reported_shares
from strawgrid.emissions.allocate import burning_keys
from strawgrid.emissions.scaling import Scope
from strawgrid.errors import (
    InputError,
    NoFigures,
    Note,
    collected_warnings,
    listing,
    no_effect,
    warn,
)
from strawgrid.inventory.burning_rates import BEST, CRITICAL, MEAN, REPORTED, SATELLITE, SCENARIOS
from strawgrid.inventory.chain import Chain, Tables, read_chain
from strawgrid.inventory.factors.built_in import STOVE_SETS
from strawgrid.inventory.factors.library import FactorSource
from strawgrid.inventory.national import (
    last_year_of_statistics,
    national_production,
    note_strange_totals,
)
from strawgrid.inventory.national_rates import OWN_RATES, national_chain
from strawgrid.inventory.sector import read_activity
from strawgrid.inventory.totals import read_totals
from strawgrid.readers.regions.boundaries import RegionSource
from strawgrid.readers.tables.delimited import TableSource, source_label
from strawgrid.study.job import Job, Part, resolve
from strawgrid.study.nation import ground_of
from strawgrid.study.needs import note_idle_options
from strawgrid.study.rate_trend import with_rates_of_its_year
from strawgrid.study.regions import chosen_ids, country_as_it_serves, located, repeat_for
from strawgrid.study.study import Study

# With more countries, their shares burnt stand only in the table.
_MOST_CAVEATS = 10


class NoRows(NoFigures):
    """The user's totals leave out one of the job's countries."""


def build_inventory(
    *,
    year: int = DEFAULT_YEAR,
    scenario: str | None = None,
    species: str | Iterable[str] | None = None,
    production: TableSource | None = None,
    burning_rates: TableSource | None = None,
    crop_parameters: TableSource | None = None,
    factors: FactorSource | None = None,
    seasons: OwnSeasons | None = None,
    regions: RegionSource | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Work out each region's emissions from crop statistics.

    Mass = production in the season × residue ratio × dry matter × burning rate × burning
    efficiency × emission factor.

    Parameters
    ----------
    scenario
        As the option `--scenario` lists them, or one in `burning_rates`. By default `mean` in
        China, and `best` elsewhere.
    species
        Names, or `all`. By default the ten main species, and all of a user's `factors`.
    production, burning_rates, crop_parameters
        A file or DataFrame in place of the built-in table for China.
    factors
        As for `read_factors`.
    seasons
        Your own, by their first and last month: `"rabi=4-5,dry=11-2"`.
    regions
        Needed only for `CRC` outside China's provinces.
    **options
        Other options of `strawgrid inventory`, such as `country`, `only` and `rate_trend`.

    Returns
    -------
    DataFrame
        Columns `scenario`, `year`, `region`, `season`, `crop`, `species`, `mass_kg`, `country` and
        `timing`.

    Examples
    --------
    >>> inventory = build_inventory(scenario="NDRC", species="PM2.5")
    >>> round(inventory["mass_kg"].sum() / 1e6)
    1262
    """
    if species is not None and not isinstance(species, str):
        species = list(species)
    options |= {
        "year": year,
        "scenario": scenario,
        "species": species,
        "production": production,
        "burning_rates": burning_rates,
        "crop_parameters": crop_parameters,
        "factors": factors,
        "seasons": seasons,
        "regions": regions,
    }
    return joined_inventory(studies_of(resolve("inventory", None, options), placed=False))


def joined_inventory(studies: Iterable[Study]) -> pd.DataFrame:
    return pd.concat([study.inventory for study in studies], ignore_index=True)


def study_of(job: Job, *, placed: bool = True) -> Study:
    """The study of a job that has one part."""
    return studies_of(job, placed=placed)[0]


def studies_of(job: Job, *, placed: bool = True) -> list[Study]:
    """A study for each country and year of a job, cut to its study area.

    With `placed` false, the regions get polygons only if the inventory itself needs them.
    """
    settings = job.settings
    job.log.repeat()
    note_idle_options(job)
    read_coefficients(settings.coefficients)  # so that a wrong one stops any command
    needs_polygons = job.is_critical or job.follows_fire_counts or settings.only
    placed = placed or bool(needs_polygons) or settings.regions is not None

    wholes = _whole_studies(job, placed)
    chosen = None
    if settings.only is not None:
        chosen = chosen_ids(settings.only, [territory_of(study) for study, _ in wholes])

    studies = []
    for study, messages in wholes:
        if chosen is not None:
            names = study.regions["region"]
            kept = [name for name in names if region_id(study.country.iso3, name) in chosen]
            if not kept:
                continue
            study = study.select(kept)
        repeat_for(study, messages)
        study.source.note_gaps(study.species)
        studies.append(study)
    return studies


def _whole_studies(job: Job, placed: bool) -> list[tuple[Study, list[str]]]:
    """The study of each part that has figures, with its messages. The others are named once."""
    settings = job.settings
    wholes = []
    lacking: dict[str, NoFigures] = {}
    defaulted = []
    for part in job.parts:
        own = job
        if len(job.countries) > 1 and not _has_scenario(job, part):
            own = job.changed(scenario=None)
            defaulted.append(part.country.name)
        try:
            with collected_warnings() as messages:
                study = _whole_study(own, part, placed)
            wholes.append((replace(study, job=job), messages))
        except NoFigures as lack:
            # The hours of a period in UTC may only touch the next year.
            if part.year != settings.year and settings.step == "hour":
                continue
            if len(job.countries) == 1 or not (job.takes_all_countries or isinstance(lack, NoRows)):
                raise
            lacking[part.country.name] = lack
    if not wholes:
        raise next(iter(lacking.values()))
    if lacking:
        warn(f"These countries have no figures, and emit nothing: {listing(lacking, 40)}.")
    if names := list(dict.fromkeys(name for name in defaulted if name not in lacking)):
        if len(names) == len({study.country.name for study, _ in wholes}):
            _whole_study(job, job.parts[0], placed)  # it is no one's scenario, and this says so
        warn(f"There is no scenario {settings.scenario} for {listing(names)}. The default serves.")
    return wholes


def _has_scenario(job: Job, part: Part) -> bool:
    name = job.settings.scenario
    country = part.country
    has_own_table = job.settings.emissions is not None or job.table("burning_rates", country)
    if name is None or job.is_critical or has_own_table:
        return True
    offered = [*SCENARIOS, MEAN, SATELLITE]
    if country.national is not None:
        offered = [*country.national.burnt_shares, MEAN, SATELLITE, BEST]
        if reported_shares(country.iso3, part.year) is not None:
            offered.append(REPORTED)
    return fold(name) in map(fold, offered)


def territory_of(study: Study) -> Territory:
    return Territory(study.country, study.regions)


def check_rules(job: Job, studies: Iterable[Study]) -> None:
    """Check the rules of --scale against all the regions and years of the job."""
    if job.settings.scale is None:
        return
    scopes = []
    for study in studies:
        whole = study.whole or study
        keys = burning_keys(whole.inventory)
        scopes.append(Scope(territory_of(whole), keys, dates_of(study.year)))
    job.inputs.rules.get().check(scopes)


def _whole_study(job: Job, part: Part, placed: bool) -> Study:
    country = country_as_it_serves(job, part.country)
    study = _unplaced_study(job, country, part.year)
    if placed:
        study = located(study)
    _note_unused_seasons(study)
    study = with_rates_of_its_year(study)
    if job.is_critical and study.chain is not None:
        chain = study.with_critical_rates()
        study = replace(study, source=replace(chain, rates=replace(chain.rates, chosen=CRITICAL)))
    if study.caveat and len(job.countries) <= _MOST_CAVEATS:
        warn(Note(f"{study.caveat}."))
    return study


def _unplaced_study(job: Job, country: Country, year: int) -> Study:
    settings = job.settings
    inputs = job.inputs
    if job.totals_table(country) is None:
        if settings.emissions is not None or settings.activity is not None:
            raise NoRows(f"Your table has no row of {country.name}.")
        if settings.production is not None:
            warn(Note("A country that your production table lacks keeps its built-in production."))
    seasons = country.seasons.with_own(settings.seasons)
    if (totals := job.table("emissions", country)) is not None:
        masses = read_totals(totals, year, settings.scenario, seasons, country.gazetteer)
        return Study(job, country, year, masses)

    factors = inputs.factors.get().with_default(country.factor_set)
    stove_sets = [layer.label for layer in factors.layers if layer.label in STOVE_SETS]
    if stove_sets and settings.sector == "field":
        warn(f"{listing(stove_sets)} is for household stoves, and is used here for field fires.")
    if (activity := job.table("activity", country)) is not None:
        return Study(
            job, country, year, read_activity(activity, factors, year, seasons, country.gazetteer)
        )

    names = ("production", "burning_rates", "crop_parameters")
    tables = Tables(factors, seasons, *(job.table(name, country) for name in names))
    regions = None
    if country.national is not None:
        chain, regions = _of_a_nation(job, country, year, tables)
    elif job.is_critical or job.is_satellite:
        chain = read_chain(country, year, MEAN, tables)
    else:
        chain = read_chain(country, year, settings.scenario or MEAN, tables)
    if settings.sector == "stoves":
        chain = _all_year(chain, tables)
    return Study(job, country, year, chain, regions)


def _of_a_nation(
    job: Job, country: Country, year: int, tables: Tables
) -> tuple[Chain, gpd.GeoDataFrame | None]:
    """The chain of a country with national figures, and the user's regions if they share it."""
    rows = national_production(country, year, tables)
    ground, regions = ground_of(job, country, year, rows["region"])
    if tables.production is not None:
        note_strange_totals(rows, country, year, tables, ground)
    follows_trend = job.settings.rate_trend == "fires" and ground.own_fires is not None
    scenario = job.settings.scenario
    if job.is_critical:
        scenario = None
    chain = national_chain(country, year, scenario, tables, rows, ground, follows_trend)
    if tables.production is None and year > last_year_of_statistics(country):
        chain = replace(chain, production_year=last_year_of_statistics(country))
    return chain, regions


def _all_year(chain: Chain, tables: Tables) -> Chain:
    """The chain with each region's harvests added up, since stoves burn all year."""
    if chain.shares_burnt is not None:
        filled = chain.shares_burnt[chain.shares_burnt["evidence"] != OWN_RATES]
        if len(filled):
            raise InputError(
                f"{source_label(tables.burning_rates, 'burning rates')} lacks some regions or "
                "crops, and no share burnt at home is built in. Give a rate for each."
            )
    keys = [name for name in chain.rows if name not in ("season", "production_kg")]
    rows = chain.rows.groupby(keys, sort=False, dropna=False, as_index=False)["production_kg"].sum()
    return replace(chain, rows=rows.assign(season=WHOLE_YEAR), shares_burnt=None)


def _note_unused_seasons(study: Study) -> None:
    used = set(study.source.rows["season"])
    unused = [name for name in own_seasons(study.settings.seasons).values() if name not in used]
    if unused:
        reason = f"for {listing(unused)}: the totals have only {listing(sorted(used))}"
        no_effect("--seasons", reason)
