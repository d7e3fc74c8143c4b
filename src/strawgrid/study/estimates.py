"""Uncertainty and impacts, from settings."""

import os
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from strawgrid.analysis.cancer import region_risks
from strawgrid.analysis.distributions import read_distributions
from strawgrid.analysis.exposure import exposure
from strawgrid.analysis.health import health_table, read_population
from strawgrid.analysis.uncertainty import (
    Sampler,
    Uncertainty,
    bounding_rows,
    most_draws,
    summarise,
)
from strawgrid.common.seasons import dates_of
from strawgrid.countries.catalogue import DEFAULT_COUNTRY
from strawgrid.emissions.allocate import allocate
from strawgrid.errors import InputError, listing, warn
from strawgrid.geometry.grid import Grid
from strawgrid.geometry.sphere import Floats
from strawgrid.inventory.burning_rates import CRITICAL
from strawgrid.inventory.chain import Chain
from strawgrid.study.domain import grid_of
from strawgrid.study.inventories import studies_of, study_of
from strawgrid.study.job import Job, resolve
from strawgrid.study.study import Study
from strawgrid.weights.weighting import weights_for

SCREENING = (
    "These are screening figures, from a box model with no transport, chemistry or removal. "
    "The ranges leave out the box model's own error."
)


@dataclass(frozen=True, eq=False)
class Impacts:
    """What `estimate_impacts` returns. All are screening figures.

    Attributes
    ----------
    health
        Cases and cost in USD with their 95 % ranges, by scenario, region and outcome, and what
        CRC would avoid. Rows with the region `all` are totals.
    risk
        By scenario and region: PM2.5, its concentration, the cancer risk and the burning rate.
    limits
        Each crop's cancer risk per µg/m³ of smoke, and the concentration that is just acceptable.
    exposure
        With a population raster: the mean concentration that each region's people breathe.
    """

    health: pd.DataFrame = field(repr=False)
    risk: pd.DataFrame = field(repr=False)
    limits: pd.DataFrame = field(repr=False)
    exposure: pd.DataFrame | None = field(default=None, repr=False)
    exposure_field: tuple[Grid, Floats] | None = field(default=None, repr=False)


def estimate_uncertainty(
    config: str | os.PathLike[str] | None = None, **options: Any
) -> Uncertainty:
    """Draw the whole chain many times. The options are those of `strawgrid uncertainty`, with
    underscores for hyphens; tables may be DataFrames.

    Examples
    --------
    >>> ranges = sg.estimate_uncertainty(species="PM25", draws=200).ranges
    >>> (ranges["lower_kg"] <= ranges["upper_kg"]).all().item()
    True
    """
    return uncertainty_by_country(studies_of(resolve("uncertainty", config, options), placed=False))


def estimate_impacts(config: str | os.PathLike[str] | None = None, **options: Any) -> Impacts:
    """Cancer risk, cases and cost. The options are those of `strawgrid impacts`, with underscores
    for hyphens; tables may be DataFrames.

    Examples
    --------
    >>> impacts = sg.estimate_impacts(only="Anhui", scenario="NDRC", draws=200)
    >>> impacts.risk["scenario"].tolist()
    ['NDRC', 'CRC']
    """
    return impacts_of(study_of(resolve("impacts", config, options | {"species": "PM25"})))


def uncertainty_by_country(studies: list[Study]) -> Uncertainty:
    """The ranges of each country, with its code. They are not drawn together, so have no sum."""
    found = {study.country.iso3: uncertainty_of(study) for study in studies}
    ranges = [each.ranges.assign(country=code) for code, each in found.items()]
    variance = [each.variance.assign(country=code) for code, each in found.items()]
    return Uncertainty(pd.concat(ranges, ignore_index=True), pd.concat(variance, ignore_index=True))


def uncertainty_of(study: Study, species: list[str] | None = None) -> Uncertainty:
    return summarise(
        sampler_of(study, study.require_chain("Uncertainty")), species or study.species
    )


def bounds_of(study: Study) -> pd.DataFrame:
    """The rows that --uncertainty adds to a run: for the species named, or else the main one."""
    if not study.settings.uncertainty:
        return study.inventory.head(0)
    chain = study.require_chain("--uncertainty")
    species = study.species
    if not study.settings.species:
        species = species[:1]
    warn(
        "The lower and upper grids scale each region and season by its own range. They leave out "
        "the uncertainty of placement, and their sum over regions is wider than the total's range."
    )
    return study.labelled(
        bounding_rows(chain, uncertainty_of(study, species), species).reset_index()
    )


def sampler_of(study: Study, chain: Chain) -> Sampler:
    settings = study.settings
    distributions = read_distributions(settings.distributions, settings.correlation)
    return Sampler(
        chain,
        distributions,
        draws_of(study.job, len(chain.rows)),
        settings.seed,
        settings.paper_ranges,
    )


def draws_of(job: Job, rows: int) -> int:
    settings = job.settings
    draws, most = settings.draws, most_draws(rows)
    if draws > most >= 100 and "draws" not in job.given:
        warn(f"An inventory this large gets {most:,} draws, in place of {draws:,}.")
        return most
    if not 100 <= draws <= most or settings.seed < 0:
        raise InputError(
            f"--draws cannot be {draws:,} with --seed {settings.seed}. Give 100 to {most:,} draws "
            "for this inventory, and a seed of 0 or more."
        )
    return draws


def impacts_of(study: Study) -> Impacts:
    settings, box, terms = study.settings, study.box, study.terms
    if settings.emissions is None and "PM25" not in study.source.species:
        raise InputError(
            f"Impacts follow PM2.5, and the factors have only {listing(study.source.species, 6)}. "
            "Give --factors a set with PM25."
        )
    names = list(study.inventory["region"].unique())
    people = _people(study, names)
    days, area = (
        box.yearly_days(study.inventory)[names].to_numpy(),
        box.area_km2[names].to_numpy() * 1e6,
    )
    has_risks = study.inventory["crop"].isin(study.crop_risks.dropna().index).all()
    if not has_risks:
        warn(
            "Not every crop has a cancer risk, so there is neither risk nor CRC. "
            "Give --composition."
        )
    inventories, chain, sampler = (
        {study.inventory["scenario"].iloc[0]: study.inventory},
        study.chain,
        None,
    )
    if chain is None:
        warn(
            "The totals have no known uncertainty, so the ranges hold only that of the health "
            "coefficients."
        )
    else:
        chain = study.with_critical_rates() if has_risks else chain
        scenarios = (
            list(chain.rates.table)
            if settings.scenario is None
            else [chain.rates.chosen, *[CRITICAL] * int(has_risks)]
        )
        inventories, sampler = (
            {name: chain.inventory("PM25", name) for name in scenarios},
            sampler_of(study, chain),
        )

    health, risk = [], []
    for scenario, rows in inventories.items():
        kg = rows.groupby("region")["mass_kg"].sum()[names].to_numpy()
        drawn = (
            np.tile(kg, (draws_of(study.job, len(names)), 1))
            if sampler is None
            else sampler.by_region("PM25", scenario)[names].to_numpy()
        )
        central = box.over(kg, area, days)
        health.append(
            health_table(
                people, central, box.over(drawn, area, days), days, terms, settings.seed
            ).assign(scenario=scenario)
        )
        columns = {"mass_kg": kg, "fire_days": days, "concentration_ug_m3": central}
        if has_risks:
            columns["cancer_risk"] = region_risks(rows, study.crop_risks, box)[names].to_numpy()
        if chain is not None:
            columns["burning_rate"] = chain.rates.table[scenario][names].to_numpy()
        risk.append(pd.DataFrame({"scenario": scenario, "region": names, **columns}))
    if CRITICAL in inventories and len(inventories) > 1:
        critical = health[list(inventories).index(CRITICAL)]
        health = [
            t.assign(
                **{f"{name}_avoided": t[name] - critical[name] for name in ("cases", "cost_usd")}
            )
            for t in health
        ]
    table = pd.concat(health, ignore_index=True)
    table.insert(0, "scenario", table.pop("scenario"))
    risks = study.crop_risks.dropna().rename_axis("crop")
    limits = pd.DataFrame(
        {"cancer_risk_per_ug_m3": risks, "limit_ug_m3": terms.acceptable_risk / risks}
    ).reset_index()
    code = study.country.iso3
    by_region = pd.concat(risk, ignore_index=True).assign(country=code)
    return Impacts(table.assign(country=code), by_region, limits, *_exposure(study))


def _people(study: Study, names: list[str]) -> pd.DataFrame:
    source = study.settings.population
    table = study.country.population if source is None else source
    if table is None:
        raise InputError(f"No population of {study.country.name} is built in. Give --population.")
    if source is None and study.settings.year != study.country.year:
        warn(
            f"Population and GDP are those of {study.country.year}. "
            f"Give --population for {study.settings.year}."
        )
    if source is not None and study.settings.coefficients is None:
        warn(
            f"Baseline rates and costs are {DEFAULT_COUNTRY.name}'s of {DEFAULT_COUNTRY.year}. "
            "Set --coefficients for elsewhere."
        )
    try:
        return read_population(
            table,
            names,
            study.settings.year,
            study.terms,
            study.country.gazetteer,
        )
    except InputError as error:
        raise InputError(
            str(error).replace(str(study.country.population), "the built-in population table")
        ) from error


def _exposure(study: Study) -> tuple[pd.DataFrame | None, tuple[Grid, Floats] | None]:
    raster = study.settings.population_raster
    if raster is None:
        return None, None
    grid = grid_of(study.job, [study])
    surrogates = study.job.inputs.surrogates
    cache = study.settings.weights_cache
    weights = weights_for(study.country, study.regions, grid, study.year, surrogates, cache)
    emissions = allocate(study.inventory, weights, step="year")
    days = study.box.days_in(
        study.inventory, np.ones(len(dates_of(study.settings.year)), dtype=bool), {}
    )
    concentration = study.box.over(emissions.total("PM25"), grid.cell_area(), days)
    table, by_cell = exposure(emissions, concentration, days, raster, study.terms)
    return table.assign(country=study.country.iso3), (grid, by_cell)
