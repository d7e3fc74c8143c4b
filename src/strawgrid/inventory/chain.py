"""The inventory equation."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self

import pandas as pd

from strawgrid.common.seasons import OwnSeasons, check_year, own_seasons
from strawgrid.countries.country import Country
from strawgrid.errors import InputError, listing, suggestion
from strawgrid.inventory.burning_rates import Rates, rate_weights, read_burning_rates
from strawgrid.inventory.columns import FROM_PRODUCTION, INVENTORY_COLUMNS
from strawgrid.inventory.crops import read_crop_parameters
from strawgrid.inventory.factors.library import (
    FactorSource,
    factors_for,
    offered_species,
)
from strawgrid.inventory.production import read_production
from strawgrid.readers.regions.gazetteer import Gazetteer
from strawgrid.readers.tables.delimited import TableSource, source_label

# Their product is the dry straw.
STRAW_TERMS = ["production_kg", "residue_ratio", "dry_matter"]


@dataclass(frozen=True, eq=False)
class Chain:
    """The terms of the equation. `rows` has a region, season and crop, and all but the rate and
    the factor."""

    year: int
    rows: pd.DataFrame
    rates: Rates
    factors: FactorSource

    @property
    def crops(self) -> list[str]:
        return list(self.rows["crop"].unique())

    @property
    def species(self) -> list[str]:
        """All that the factors have."""
        return offered_species(self.factors)

    @property
    def straw_kg(self) -> pd.Series:
        return self.rows[STRAW_TERMS].prod(axis=1)

    @property
    def burnable_kg(self) -> pd.Series:
        """What would burn at a rate of 1."""
        return self.straw_kg * self.rows["burn_efficiency"] * self.rows.get("rate_weight", 1)

    def inventory(
        self, species: str | Iterable[str] | None, scenario: str | None = None
    ) -> pd.DataFrame:
        scenario = scenario or self.rates.chosen
        burnt = self.burnable_kg * self.rows["region"].map(self.rates.table[scenario])
        rows = emitted(
            self.rows.assign(burnt_kg=burnt, scenario=scenario, year=self.year),
            self.factors,
            species,
        )
        rows.attrs[FROM_PRODUCTION] = True
        return rows

    def renamed(self, spelling: dict[str, str]) -> Self:
        """Only these regions, under their new names."""
        rows = self.rows[self.rows["region"].isin(list(spelling))].reset_index(drop=True)
        table = self.rates.table.loc[list(spelling)].rename(index=spelling)
        return replace(
            self,
            rows=rows.assign(region=rows["region"].map(spelling)),
            rates=replace(self.rates, table=table),
        )


def emitted(
    rows: pd.DataFrame, factors: FactorSource, species: str | Iterable[str] | None
) -> pd.DataFrame:
    """An inventory, from rows that have `burnt_kg`."""
    chosen = factors_for(factors, species, list(rows["crop"].unique()))
    rows = rows.merge(chosen[["species", "crop", "factor"]], on="crop", how="left")
    return rows.assign(mass_kg=rows["burnt_kg"] * rows["factor"] / 1e3)[INVENTORY_COLUMNS]


def read_chain(
    country: Country,
    year: int,
    scenario: str,
    production: TableSource | None,
    burning_rates: TableSource | None,
    crop_parameters: TableSource | None,
    factors: FactorSource,
    seasons: OwnSeasons | None,
) -> Chain:
    """None stands for a built-in table."""
    check_year(year)
    parameters = read_crop_parameters(
        country.crop_parameters if crop_parameters is None else crop_parameters
    )
    rows = read_production(production, year, parameters.index, own_seasons(seasons), country)
    rates = read_burning_rates(
        country.burning_rates if burning_rates is None else burning_rates,
        scenario,
        year,
        country.gazetteer,
        seasons,
    )
    given = production, burning_rates, crop_parameters
    return joined_chain(year, rows, rates, parameters, factors, country.gazetteer, *given)


def joined_chain(
    year: int,
    rows: pd.DataFrame,
    rates: Rates,
    parameters: pd.DataFrame,
    factors: FactorSource,
    gazetteer: Gazetteer,
    production: TableSource | None,
    burning_rates: TableSource | None,
    crop_parameters: TableSource | None,
) -> Chain:
    """The last three are the tables' sources, for messages."""
    rows = rows[rows.groupby("crop")["production_kg"].transform("sum") > 0].reset_index(drop=True)
    if rows.empty:
        raise InputError(f"{source_label(production, 'production')} holds only zeros. Fill it in.")

    spelling = gazetteer.match(
        rows["region"],
        rates.table.index,
        source=source_label(production, "production"),
        target=source_label(burning_rates, "burning rates"),
        cure="Correct the names, or give --burning-rates a row for each.",
    )
    rates = replace(rates, table=rates.table.loc[list(spelling.values())].set_axis(list(spelling)))

    if rates.detail is not None:
        as_named = rows.assign(region=rows["region"].map(spelling))
        label = source_label(burning_rates, "burning rates")
        rows = rows.assign(rate_weight=rate_weights(as_named, rates.detail, label))
    missing = [
        f"{crop!r}{suggestion(crop, parameters.index)}"
        for crop in rows["crop"].unique()
        if crop not in parameters.index
    ]
    if missing:
        raise InputError(
            f"{source_label(crop_parameters, 'crop parameters')} has no row for the crop "
            f"{listing(missing)}. Every crop with production needs one; "
            "`strawgrid init --tables DIR` writes tables to start from."
        )
    return Chain(year, rows.join(parameters, on="crop"), rates, factors)
