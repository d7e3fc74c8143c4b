"""From settings to a study: the totals, their regions, and the burning rates of their year."""

import warnings
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from strawgrid.analysis.coefficients import read_coefficients
from strawgrid.common.seasons import WHOLE_YEAR, OwnSeasons, own_seasons
from strawgrid.countries import DEFAULT_YEAR
from strawgrid.countries.catalogue import country_named
from strawgrid.countries.country import Country
from strawgrid.errors import InputError, Note, StrawgridWarning, choose, listing, warn
from strawgrid.inventory.burning_rates import CRITICAL, MEAN
from strawgrid.inventory.carried_rates import scaled_by_fires
from strawgrid.inventory.chain import Chain, read_chain
from strawgrid.inventory.factors.library import (
    DEFAULT_SET,
    WORLD_SET,
    FactorSource,
    is_set,
    offered_species,
)
from strawgrid.inventory.national import FIRST_ESTIMATE, national_chain
from strawgrid.inventory.production import production_years
from strawgrid.inventory.sector import burnt_inventory
from strawgrid.inventory.totals import Totals, read_totals
from strawgrid.readers.regions.boundaries import Boundaries, RegionSource
from strawgrid.readers.tables.delimited import TableSource
from strawgrid.study.config import load_settings
from strawgrid.study.inventory.matching import located, narrowed
from strawgrid.study.inventory.nation import pieces_of
from strawgrid.study.inventory.sector_settings import for_sector
from strawgrid.study.preparation import boundaries_of
from strawgrid.study.settings import Settings, changed_flags
from strawgrid.study.study import Study
from strawgrid.weights.counting import fires_by_region

_OF_THE_CHAIN = ("--production", "--burning-rates", "--crop-parameters", "--rate-trend")


def build_inventory(
    *,
    year: int = DEFAULT_YEAR,
    scenario: str = MEAN,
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
        `BAU-I`, `BAU-II`, `EM-I`, `EM-II`, `NDRC`, their `mean`, `CRC`, or one in `burning_rates`.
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
        Columns `scenario`, `year`, `region`, `season`, `crop`, `species` and `mass_kg`.

    Examples
    --------
    >>> inventory = build_inventory(scenario="NDRC", species="PM2.5")
    >>> round(inventory["mass_kg"].sum() / 1e6)
    1262
    """
    tables = {
        "production": production,
        "burning_rates": burning_rates,
        "crop_parameters": crop_parameters,
    }
    options |= {
        "year": year,
        "scenario": scenario,
        "factors": factors,
        "seasons": seasons,
        "regions": regions,
    }
    options["species"] = species if species is None or isinstance(species, str) else list(species)
    return study_of(load_settings(None, options | tables), placed=False).inventory


def study_of(settings: Settings, *, placed: bool = True) -> Study:
    """Unless `placed`, the regions need no boundaries."""
    settings, country = for_sector(settings), country_named(settings.country)
    if country.national is not None:
        layers = (
            WORLD_SET if is_set(each) and each == DEFAULT_SET else each for each in settings.factors
        )
        settings = replace(
            settings, factors=settings.factors if settings.emissions is not None else tuple(layers)
        )
    read_coefficients(settings.coefficients)  # so that a wrong one stops any command
    is_critical = str(settings.scenario).upper() == CRITICAL
    follows_fires = choose("--rate-trend", settings.rate_trend, ["keep", "fires"]) == "fires"

    boundaries = boundaries_of(settings, country)
    country = country if boundaries is None else country.for_shapes(boundaries.shapes)
    study = Study(settings, country, _source(settings, country, boundaries, is_critical))
    if placed or is_critical or follows_fires or boundaries is not None or settings.only:
        study = located(study, boundaries)
    _note_unused_seasons(study)
    study = _with_rates_of_its_year(study, follows_fires)
    if is_critical and study.chain is not None:
        chain = study.with_critical_rates()
        study = replace(study, source=replace(chain, rates=replace(chain.rates, chosen=CRITICAL)))
    if study.is_first_estimate:
        warn(Note(f"{FIRST_ESTIMATE}: it rests on national statistics and published shares burnt."))
    return study if settings.only is None else narrowed(study, settings.only)


def _source(
    settings: Settings, country: Country, boundaries: Boundaries | None, is_critical: bool
) -> Chain | Totals:
    year, seasons, gazetteer = settings.year, settings.seasons, country.gazetteer
    if settings.emissions is not None:
        _note_idle("--emissions", [*_OF_THE_CHAIN, "--factors", "--activity"], settings)
        read = partial(read_totals, settings.emissions, year, settings.scenario, seasons, gazetteer)
        return Totals(read, lambda: list(read(["all"])["species"].unique()))
    if settings.activity is not None:
        _note_idle("--activity", [*_OF_THE_CHAIN, "--scenario"], settings)
        read = partial(
            burnt_inventory, settings.activity, settings.factors, year, seasons, gazetteer
        )
        return Totals(read, partial(offered_species, settings.factors))
    scenario = MEAN if is_critical else settings.scenario or MEAN
    tables = settings.production, settings.burning_rates, settings.crop_parameters
    if country.national is None:
        chain = read_chain(country, year, scenario, *tables, settings.factors, seasons)
    else:
        pieces = partial(pieces_of, settings, country, boundaries)
        chain = national_chain(country, year, scenario, *tables, settings.factors, seasons, pieces)
    if settings.sector != "stoves":
        return chain
    keys = [name for name in chain.rows if name not in ("season", "production_kg")]
    rows = chain.rows.groupby(keys, sort=False, dropna=False, as_index=False)["production_kg"].sum()
    return replace(chain, rows=rows.assign(season=WHOLE_YEAR))  # stoves burn all year


def _note_idle(flag: str, others: list[str], settings: Settings) -> None:
    unused = [other for other in others if other in changed_flags(settings)]
    if rivals := [other for other in unused if other in ("--production", "--activity")]:
        raise InputError(
            f"{flag} and {listing(rivals)} both give the totals. Leave out one or the other."
        )
    if unused:
        warn(f"With {flag}, {listing(unused)} has no effect.")


def _note_unused_seasons(study: Study) -> None:
    used = set(study.rows["season"])
    if unused := [
        name for name in own_seasons(study.settings.seasons).values() if name not in used
    ]:
        warn(
            f"--seasons has no effect for {listing(unused)}: the totals have only "
            f"{listing(sorted(used))}."
        )


def _with_other_crops(chain: Chain, built_in: Chain) -> Chain:
    """The fires are those of all crops, so the crops that a user leaves out still count."""
    keys = [pd.MultiIndex.from_frame(c.rows[["region", "crop"]]) for c in (built_in, chain)]
    return replace(
        chain,
        rows=pd.concat([chain.rows, built_in.rows[~keys[0].isin(keys[1])]], ignore_index=True),
    )


def _with_rates_of_its_year(study: Study, follows_fires: bool) -> Study:
    settings, country, chain = study.settings, study.country, study.chain
    if country.national is not None:
        if follows_fires:
            warn(f"--rate-trend fires has no effect: {country.name}'s burnt share has no year.")
        return study
    if follows_fires and settings.burning_rates is not None:
        warn("--rate-trend fires has no effect with --burning-rates: it carries the built-in ones.")
    elif follows_fires and settings.year == country.year:
        warn(f"--rate-trend fires has no effect in {country.year}, the year of the built-in rates.")
    if chain is None or settings.burning_rates is not None or settings.year == country.year:
        return study
    if not follows_fires:
        warn(
            f"There are no built-in burning rates for {settings.year}, so those of {country.year} "
            "are kept. Later burning bans are not reflected; use --rate-trend fires, or give "
            "--burning-rates."
        )
        return replace(study, rates_note=f"burning rates of {country.year} kept")

    def built_in(year: int) -> Chain:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", StrawgridWarning)
            return read_chain(country, year, MEAN, None, None, parameters, settings.factors, None)

    is_own = settings.production is not None
    parameters = None if is_own else settings.crop_parameters
    base = built_in(country.year)
    names = country.gazetteer.match(
        study.regions["region"],
        base.rates.table.index,
        source="The inventory",
        target=f"{country.name}'s provinces",
        cure=f"The built-in fires of {country.year} are by province.",
    )
    counts = fires_by_region(
        country, study.regions, settings.fires, settings.year, settings.fire_cover
    )
    spelling, whole = {old: new for new, old in names.items()}, chain
    if is_own:
        # The fires are those of all crops, so the trend is that of the built-in production.
        years = production_years(country)
        nearest = min(years, key=lambda year: abs(year - settings.year))
        whole = replace(built_in(nearest).renamed(spelling), rates=chain.rates)
        if settings.year not in years:
            whole = _with_other_crops(chain, whole)
    chain = replace(chain, rates=scaled_by_fires(whole, base.renamed(spelling), *counts).rates)
    note = f"burning rates of {country.year} scaled by fire counts"
    warn(f"These are the {note}. Cloud and the satellites' drift change the counts too.")
    return replace(study, source=chain, rates_note=note)
