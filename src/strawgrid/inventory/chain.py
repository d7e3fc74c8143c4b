"""The inventory equation."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple, Self

import pandas as pd

from strawgrid.common.seasons import SeasonNames
from strawgrid.countries.country import Country
from strawgrid.errors import InputError, listing, suggestion
from strawgrid.inventory.burning_rates import Rates, rate_weights, read_burning_rates
from strawgrid.inventory.columns import (
    AFTER_HARVEST,
    MASS_COLUMNS,
)
from strawgrid.inventory.crops import read_crop_parameters
from strawgrid.inventory.factors.library import (
    Factors,
)
from strawgrid.inventory.production import production_years, read_production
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
    factors: Factors
    # The year whose production stands in, if `year` has none.
    production_year: int | None = None
    # For a nation: its share burnt, with the evidence and the range, by crop and in all.
    shares_burnt: pd.DataFrame | None = None

    @property
    def crops(self) -> list[str]:
        return list(self.rows["crop"].unique())

    @property
    def species(self) -> list[str]:
        """All that the factors have."""
        return self.factors.species

    @property
    def straw_kg(self) -> pd.Series:
        return self.rows[STRAW_TERMS].prod(axis=1)

    @property
    def burnable_kg(self) -> pd.Series:
        return self.burnable_under(self.rates.chosen)

    def burnable_under(self, scenario: str) -> pd.Series:
        """What each row would burn if its region's rate were 1.

        Where the crops of a region have rates of their own, a weight says how they stand to it.
        """
        weight = self.rows.get(weight_column(scenario), self.rows.get("rate_weight", 1))
        return self.straw_kg * self.rows["burn_efficiency"] * weight

    def inventory(
        self, species: str | Iterable[str] | None, scenario: str | None = None
    ) -> pd.DataFrame:
        scenario = scenario or self.rates.chosen
        burnt = self.burnable_under(scenario) * self.rows["region"].map(self.rates.table[scenario])
        rows = self.rows.assign(burnt_kg=burnt, scenario=scenario, year=self.year)
        return emitted(rows, self.factors, species).assign(timing=AFTER_HARVEST)

    def note_gaps(self, species: Sequence[str]) -> None:
        self.factors.note_unused(species, self.crops)

    def renamed(self, spelling: dict[str, str]) -> Self:
        """Only these regions, under their new names."""
        rows = self.rows[self.rows["region"].isin(list(spelling))].reset_index(drop=True)
        table = self.rates.table.loc[list(spelling)].rename(index=spelling)
        return replace(
            self,
            rows=rows.assign(region=rows["region"].map(spelling)),
            rates=replace(self.rates, table=table),
        )


def weight_column(scenario: str) -> str:
    return f"rate_weight of {scenario}"


def emitted(
    rows: pd.DataFrame, factors: Factors, species: str | Iterable[str] | None
) -> pd.DataFrame:
    """The mass of each species, from rows that have `burnt_kg`."""
    chosen = factors.chosen(species, list(rows["crop"].unique()))
    rows = rows.merge(chosen[["species", "crop", "factor"]], on="crop", how="left")
    return rows.assign(mass_kg=rows["burnt_kg"] * rows["factor"] / 1e3)[MASS_COLUMNS]


class Tables(NamedTuple):
    """The tables of the inventory equation. None stands for a built-in one."""

    factors: Factors
    seasons: SeasonNames
    production: TableSource | None = None
    burning_rates: TableSource | None = None
    crop_parameters: TableSource | None = None


def read_chain(country: Country, year: int, scenario: str, tables: Tables) -> Chain:
    """The chain of a country whose production and burning rates are known by province."""
    parameters = read_crop_parameters(_or_built_in(tables.crop_parameters, country.crop_parameters))
    rows = read_production(tables.production, year, parameters.index, tables.seasons, country)
    rates_table = _or_built_in(tables.burning_rates, country.burning_rates)
    rates = read_burning_rates(rates_table, scenario, year, country.gazetteer, tables.seasons)
    chain = joined_chain(year, rows, rates, parameters, tables, country.gazetteer)
    if tables.production is None and year > (last := production_years(country)[-1]):
        return replace(chain, production_year=last)
    return chain


def _or_built_in(own: TableSource | None, built_in: Path) -> TableSource:
    if own is None:
        return built_in
    return own


def joined_chain(
    year: int,
    rows: pd.DataFrame,
    rates: Rates,
    parameters: pd.DataFrame,
    tables: Tables,
    gazetteer: Gazetteer,
) -> Chain:
    """Production with the rate of each region and the parameters of each crop."""
    rows = with_parameters(rows, parameters, tables)
    spelling = gazetteer.match(
        rows["region"],
        rates.table.index,
        source=source_label(tables.production, "production"),
        target=source_label(tables.burning_rates, "burning rates"),
        cure="Correct the names, or give --burning-rates a row for each.",
    )
    rates = replace(rates, table=rates.table.loc[list(spelling.values())].set_axis(list(spelling)))

    if rates.detail is not None:
        as_named = rows.assign(region=rows["region"].map(spelling))
        label = source_label(tables.burning_rates, "burning rates")
        rows = rows.assign(rate_weight=rate_weights(as_named, rates.detail, label))
    return Chain(year, rows, rates, tables.factors)


def with_parameters(rows: pd.DataFrame, parameters: pd.DataFrame, tables: Tables) -> pd.DataFrame:
    """The rows of the crops that have any production, each with its crop's parameters."""
    rows = rows[rows.groupby("crop")["production_kg"].transform("sum") > 0].reset_index(drop=True)
    if rows.empty:
        label = source_label(tables.production, "production")
        raise InputError(f"{label} holds only zeros. Fill it in.")
    missing = [
        f"{crop!r}{suggestion(crop, parameters.index)}"
        for crop in rows["crop"].unique()
        if crop not in parameters.index
    ]
    if missing:
        raise InputError(
            f"{source_label(tables.crop_parameters, 'crop parameters')} has no row for the crop "
            f"{listing(missing)}. Every crop with production needs one; "
            "`strawgrid init --tables DIR` writes tables to start from."
        )
    return rows.join(parameters, on="crop")
