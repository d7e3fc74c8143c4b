"""Speciation tables: how an inventory's species become a model's variables."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from strawgrid.common.species import DERIVED_SPECIES, species_name
from strawgrid.errors import InputError, choose, suggestion
from strawgrid.export.catalogue import MECHANISMS, mechanism_folder, table_name
from strawgrid.readers.tables.delimited import TableSource, read_table
from strawgrid.readers.tables.leftovers import account_for
from strawgrid.readers.tables.table import Table

MECHANISM_FORMAT = 1
# What is left of PM2.5 after the table's other aerosols, and PM10 less PM2.5.
REST, COARSE = "PM25_rest", "PM_coarse"
NOX_NAMES = ("NOx", "NOx_as_NO", "NOx_as_NO2")

_STANDS_FOR = {REST: ["PM25"], COARSE: ["PM10", "PM25"]}
_STANDS_FOR |= {oxide: ["NO", "NO2", *NOX_NAMES] for oxide in ("NO", "NO2")}


@dataclass(frozen=True, eq=False)
class Mechanism:
    """`factors` is kg of each variable (columns) per kg of each species (rows).

    `g_per_mol` has an entry for each gas; the other variables are aerosols. `declared` is what
    the lines above the table's header set. `weights` say how much a variable counts in the model's
    PM2.5 or in its organic gases, where that is not 1.
    """

    name: str
    factors: pd.DataFrame
    g_per_mol: dict[str, float]
    declared: dict[str, str]
    weights: dict[str, float]

    def counted_in(self, total: str) -> dict[str, float]:
        """The weight of each variable in the model's `PM25`, `NMOC` or coarse particles."""
        made = self.factors.reindex([COARSE, "NMOC"], fill_value=0.0) > 0
        is_gas = self.factors.columns.isin(list(self.g_per_mol))
        members = made.loc[total] if total in made.index else ~is_gas & ~made.loc[COARSE]
        return {name: self.weights.get(name, 1.0) for name in self.factors.columns[members]}

    @property
    def variables(self) -> list[str]:
        return list(self.factors.columns)

    @property
    def wanted_species(self) -> list[str]:
        rows = [*self.factors.index, COARSE, "NMOC"]  # the last two, to say what is left out
        return [name for row in rows for name in _STANDS_FOR.get(row, [row])]


def mechanism_file(
    source: TableSource | None, model: str, folders: Sequence[str] = ("",)
) -> TableSource:
    """The built-in table of that name, in the first of `folders` with one; or else the source."""
    names = MECHANISMS[model]
    source = names[0] if source is None else source
    if not isinstance(source, str) or (source.casefold() not in names and Path(source).is_file()):
        return source
    if source.casefold() not in names:
        raise InputError(
            f"--mechanism cannot be {source!r} for {model}{suggestion(Path(source).name, names)}. "
            f"Give a speciation table, or one of {', '.join(names)}."
        )
    for folder in folders:
        if (path := mechanism_folder(model) / folder / f"{table_name(model, source)}.csv").exists():
            return path
    raise InputError(f"{source} has no variables in {folders[0]}. Leave out --{folders[0]}.")


def declared_model(source: TableSource) -> str | None:
    """The model that a name belongs to, or that a table says it is for."""
    for model, names in MECHANISMS.items():
        if isinstance(source, str) and source.casefold() in names:
            return model
    if isinstance(source, str) and not Path(source).is_file():
        return None
    named = _declared(read_table(source, ["variable"], "mechanism")).get("model")
    return None if named is None else choose(f"{source}: model", named, list(MECHANISMS))


def read_mechanism(
    source: TableSource | None, model: str, *, longest_name: int = 31, in_moles: bool = True
) -> Mechanism:
    return parse_mechanism(mechanism_table(source, model), longest_name, in_moles)


def mechanism_table(
    source: TableSource | None, model: str, folders: Sequence[str] = ("",)
) -> Table:
    table = read_table(mechanism_file(source, model, folders), ["variable"], "mechanism")
    named = _declared(table).get("model", model)
    if named.casefold() != model:
        raise InputError(f"{table.source} is for {named}, not {model}. Give another.")
    return table


def parse_mechanism(table: Table, longest_name: int = 31, in_moles: bool = True) -> Mechanism:
    rows = _rows(table, longest_name)
    if in_moles:
        rule = "The model takes moles, so a gas needs its molar mass."
        lacks = rows["is_gas"] & rows["g_per_mol"].isna() & (rows["factor"] > 0)
        table.refuse(lacks, table.require("g_per_mol"), rule)
    factors = rows[rows["factor"] > 0].pivot_table(
        "factor", "from", "variable", "sum", 0.0, sort=False
    )
    factors = factors.reindex(columns=rows["variable"].unique(), fill_value=0.0)
    g_per_mol = dict(rows[rows["is_gas"]].groupby("variable")["g_per_mol"].first().fillna(1.0))
    weights = {}
    if (column := table.find("weight")) is not None:
        given = pd.Series(table.numbers(column, between=(0, 5), blank=np.nan), rows["variable"])
        weights = given.dropna().to_dict()
    table.find("note")
    account_for(table)
    return Mechanism(Path(table.source).stem, factors, g_per_mol, _declared(table), weights)


def _declared(table: Table) -> dict[str, str]:
    settings = dict(re.findall(r"^\W*(\w+)\s*=\s*([\w-]+)\W*$", table.preamble, flags=re.M))
    if settings.get("strawgrid_format", "1") != str(MECHANISM_FORMAT):
        raise InputError(f"{table.source} is of a newer format. Upgrade strawgrid.")
    return settings


def _rows(table: Table, longest_name: int) -> pd.DataFrame:
    """With `factor` in kg per kg."""
    name_column, mass_column = table.require("variable"), table.require("g_per_mol")
    names = table.text(name_column)
    rule = f"Use up to {longest_name} letters, digits and underscores, starting with a letter."
    table.refuse(
        ~names.str.fullmatch(rf"[A-Za-z][A-Za-z0-9_]{{0,{longest_name - 1}}}"), name_column, rule
    )
    table.refuse(
        names.isin(["TFLAG", "time", "lat", "lon"]), name_column, "The file needs that name."
    )
    phases, units = {"gas": True, "aerosol": False}, {"mol/kg": True, "kg/kg": False}
    is_gas = table.converted(
        table.require("phase"), lambda text: phases.get(text.lower()), "It must be gas or aerosol."
    ).astype(bool)
    in_moles = table.converted(
        table.require("unit"), lambda text: units.get(text.lower()), "It must be mol/kg or kg/kg."
    ).astype(bool)
    g_per_mol = table.numbers(mass_column, between=(1, 2e3), blank=np.nan)
    table.refuse(in_moles & np.isnan(g_per_mol), mass_column, "A factor in mol/kg needs it.")
    factors = table.numbers(table.require("factor")) * np.where(in_moles, g_per_mol / 1e3, 1)
    table.refuse(
        factors > 10, table.require("factor"), "That is over 10 kg per kg. Check the unit."
    )

    special = {name.casefold(): name for name in (REST, COARSE)}
    source_column = table.require("from")
    species = table.cells[source_column].map(
        lambda text: special.get(text.casefold()) or species_name(text)
    )
    table.refuse(species.isna() & (factors > 0), source_column, "Name a species of the inventory.")
    table.refuse(
        species.isin(DERIVED_SPECIES),
        source_column,
        "That is not emitted; the model forms it. Leave it out.",
    )
    rows = pd.DataFrame(
        {
            "variable": names,
            "from": species,
            "factor": factors,
            "is_gas": is_gas,
            "g_per_mol": g_per_mol,
        }
    )
    differs = rows.groupby("variable")[["is_gas", "g_per_mol"]].transform("nunique").max(axis=1) > 1
    table.refuse(differs, name_column, "Its rows must agree in phase and g_per_mol.")
    return rows
