"""The inventory equation."""

from collections.abc import Iterable

import pandas as pd

from strawgrid import builtin
from strawgrid.errors import InputError, listing, suggestion, warn
from strawgrid.inputs.delimited import TableSource, source_label
from strawgrid.inputs.region_names import match_regions
from strawgrid.inventory.burning_rates import MEAN, read_burning_rates
from strawgrid.inventory.crops import read_crop_parameters
from strawgrid.inventory.factors import DEFAULT_SET, read_factors
from strawgrid.inventory.production import read_production
from strawgrid.seasons import OwnSeasons, check_year, own_seasons
from strawgrid.species import DEFAULT_SPECIES, select_species

INVENTORY_COLUMNS = ["scenario", "year", "region", "season", "crop", "species", "mass_kg"]
# Their products are the dry straw, and the dry straw that burns.
STRAW_TERMS = ["production_kg", "residue_ratio", "dry_matter"]
BURNT_TERMS = [*STRAW_TERMS, "burning_rate", "burn_efficiency"]


def build_inventory(
    *,
    year: int = builtin.YEAR,
    scenario: str = MEAN,
    species: str | Iterable[str] | None = None,
    production: TableSource | None = None,
    burning_rates: TableSource | None = None,
    crop_parameters: TableSource | None = None,
    factors: TableSource = DEFAULT_SET,
    seasons: OwnSeasons | None = None,
) -> pd.DataFrame:
    """Work out each region's emissions from crop statistics.

    Mass = production in the season × residue ratio × dry matter × burning rate × burning
    efficiency × emission factor.

    Parameters
    ----------
    scenario
        `BAU-I`, `BAU-II`, `EM-I`, `EM-II`, `NDRC`, their `mean`, or one in `burning_rates`.
    species
        Names, or `all`. By default the ten main species, or all of a user's `factors`.
    production, burning_rates, crop_parameters, factors
        A file or DataFrame in place of the built-in table for China.
    seasons
        Your own, by their first and last month: `"rabi=4-5,dry=11-2"`.

    Returns
    -------
    DataFrame
        Columns `scenario`, `year`, `region`, `season`, `crop`, `species` and `mass_kg`.

    Examples
    --------
    >>> inventory = build_inventory(scenario="NDRC", species="PM2.5")
    >>> round(inventory["mass_kg"].sum() / 1e6)
    1257
    """
    rows = read_activity(year, scenario, production, burning_rates, crop_parameters, seasons)
    return emissions_of(rows, factors, species)


def read_activity(
    year: int,
    scenario: str,
    production: TableSource | None,
    burning_rates: TableSource | None,
    crop_parameters: TableSource | None,
    seasons: OwnSeasons | None,
) -> pd.DataFrame:
    """A row for each region, season and crop, with `scenario`, `year` and the `BURNT_TERMS`."""
    check_year(year)
    parameters = read_crop_parameters(
        builtin.CROP_PARAMETERS if crop_parameters is None else crop_parameters
    )
    rows = read_production(production, year, parameters.index, own_seasons(seasons))
    rows = rows[rows.groupby("crop")["production_kg"].transform("sum") > 0]
    if rows.empty:
        raise InputError(f"{source_label(production, 'production')} holds only zeros. Fill it in.")
    crops = list(rows["crop"].unique())

    rates_source = builtin.BURNING_RATES if burning_rates is None else burning_rates
    rates = read_burning_rates(rates_source, scenario, year)
    if burning_rates is None and year != builtin.YEAR:
        warn(
            f"There are no built-in burning rates for {year}, so those of {builtin.YEAR} are kept. "
            "Later burning bans are not reflected; give --burning-rates if you have them."
        )
    rate_region = match_regions(
        rows["region"],
        rates.index,
        source=source_label(production, "production"),
        target=source_label(burning_rates, "burning rates"),
        cure="Correct the names, or give --burning-rates a row for each.",
    )

    _require_crops(crops, parameters.index, source_label(crop_parameters, "crop parameters"))
    rows = rows.assign(burning_rate=rows["region"].map(rate_region).map(rates))
    return rows.join(parameters, on="crop").assign(scenario=rates.name, year=year)


def emissions_of(
    activity: pd.DataFrame, factors: TableSource, species: str | Iterable[str] | None
) -> pd.DataFrame:
    chosen = _chosen_factors(factors, species, list(activity["crop"].unique()))
    rows = activity.merge(chosen, on="crop", how="left")
    rows["mass_kg"] = rows[BURNT_TERMS].prod(axis=1) * rows["g_per_kg"] / 1e3
    return rows[INVENTORY_COLUMNS]


def _chosen_factors(
    source: TableSource, species: str | Iterable[str] | None, crops: list[str]
) -> pd.DataFrame:
    factors = read_factors(source)
    is_default = isinstance(source, str) and source.casefold() == DEFAULT_SET
    label = source_label(None if is_default else source, "factors")
    if species is None:
        species = DEFAULT_SPECIES if is_default else "all"
    names = select_species(species, list(factors["species"].unique()), label)
    parts = [factors[factors["species"] == name] for name in names]
    for name, part in zip(names, parts, strict=True):
        _require_crops(crops, part["crop"], f"{label}, for {name},")
    return pd.concat(parts)


def _require_crops(crops: list[str], known: Iterable[str], label: str) -> None:
    known = list(known)
    missing = [f"{crop!r}{suggestion(crop, known)}" for crop in crops if crop not in known]
    if missing:
        raise InputError(
            f"{label} has no row for the crop {listing(missing)}. Every crop with production needs "
            "one in --crop-parameters and --factors; `strawgrid init --tables DIR` writes tables "
            "to start from."
        )
