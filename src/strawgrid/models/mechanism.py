"""Speciation tables: how an inventory's species become a model's variables."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from strawgrid import builtin
from strawgrid.errors import InputError, choose, listing, suggestion
from strawgrid.inputs.delimited import TableSource, read_table
from strawgrid.inputs.table import Table
from strawgrid.options import MECHANISMS
from strawgrid.species import DERIVED_SPECIES, species_name

MECHANISM_FORMAT = 1
# What is left of PM2.5 after the table's other aerosols, and PM10 less PM2.5.
REST, COARSE = "PM25_rest", "PM_coarse"
NOX_NAMES = ("NOx", "NOx_as_NO", "NOx_as_NO2")
WRF_OPTIONS = {"biomass_burn_opt": "wrffirechemi", "emiss_opt": "wrfchemi"}

_STANDS_FOR = {REST: ["PM25"], COARSE: ["PM10", "PM25"]}
_STANDS_FOR |= {oxide: ["NO", "NO2", *NOX_NAMES] for oxide in ("NO", "NO2")}


@dataclass(frozen=True, eq=False)
class Mechanism:
    """`factors` is kg of each variable (columns) per kg of each species (rows).

    `g_per_mol` has an entry for each gas; the other variables are aerosols. `option` is the
    name and value of WRF's namelist option.
    """

    name: str
    factors: pd.DataFrame
    g_per_mol: dict[str, float]
    option: tuple[str, int] | None

    @property
    def variables(self) -> list[str]:
        return list(self.factors.columns)

    @property
    def wanted_species(self) -> list[str]:
        return [name for row in self.factors.index for name in _STANDS_FOR.get(row, [row])]


def mechanism_file(source: TableSource, model: str, *, wrfchemi: bool = False) -> TableSource:
    """The built-in table of that name, or else the source itself."""
    if not isinstance(source, str) or (
        source.casefold() not in MECHANISMS[model] and Path(source).is_file()
    ):
        return source
    if source.casefold() not in MECHANISMS[model]:
        raise InputError(
            f"--mechanism cannot be {source!r} for {model}"
            f"{suggestion(Path(source).name, MECHANISMS[model])}. "
            f"Give a speciation table, or one of {', '.join(MECHANISMS[model])}."
        )
    folders = [model] if model != "wrfchem" else list(WRF_OPTIONS.values())[wrfchemi:]
    for folder in folders:
        if (path := builtin.MECHANISMS / folder / f"{source.casefold()}.csv").exists():
            return path
    raise InputError(f"{source} has no variables in wrfchemi. Leave out --wrfchemi.")


def declared_model(source: TableSource) -> str | None:
    """The model that a name belongs to, or that a table says it is for."""
    for model, names in MECHANISMS.items():
        if isinstance(source, str) and source.casefold() in names:
            return model
    if isinstance(source, str) and not Path(source).is_file():
        return None
    named = _settings(read_table(source, ["variable"], "mechanism")).get("model")
    return None if named is None else choose(f"{source}: model", named, list(MECHANISMS))


def read_mechanism(source: TableSource, model: str, *, wrfchemi: bool = False) -> Mechanism:
    source = mechanism_file(source, model, wrfchemi=wrfchemi)
    table = read_table(source, ["variable"], "mechanism")
    settings = _settings(table)
    if settings.get("model", model).casefold() != model:
        raise InputError(f"{table.source} is for {settings['model']}, not {model}. Give another.")
    rows = _rows(table, longest_name=16 if model == "cmaq" else 31)
    factors = rows[rows["factor"] > 0].pivot_table(
        "factor", "from", "variable", "sum", 0.0, sort=False
    )
    variables = list(rows["variable"].unique())
    g_per_mol = dict(rows[rows["is_gas"]].groupby("variable")["g_per_mol"].first().fillna(1.0))
    option = None
    if model == "wrfchem":
        option, gases, aerosols = _wrf_option(table, settings, rows)
        variables = gases + aerosols
        g_per_mol = {name: g_per_mol.get(name, 1.0) for name in gases}
    if model != "hemco":
        rule = "The model takes moles, so a gas needs its molar mass."
        lacks = rows["is_gas"] & rows["g_per_mol"].isna() & (rows["factor"] > 0)
        table.refuse(lacks, table.require("g_per_mol"), rule)
    factors = factors.reindex(columns=variables, fill_value=0.0)
    return Mechanism(Path(table.source).stem, factors, g_per_mol, option)


def _settings(table: Table) -> dict[str, str]:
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


def _wrf_option(
    table: Table, settings: dict[str, str], rows: pd.DataFrame
) -> tuple[tuple[str, int], list[str], list[str]]:
    """The option, and all its gases and aerosols. WRF skips a misspelt variable in silence."""
    registry = pd.read_csv(builtin.WRFCHEM_VARIABLES, comment="#", dtype=str).fillna("")
    chosen = registry[registry["value"] == registry["option"].map(settings)]
    if len(chosen) != 1:
        known = registry.groupby("option")["value"].agg(", ".join)
        raise InputError(
            f"{table.source} must name one WRF option above its header, as '# emiss_opt = 4': "
            f"{' or '.join(f'{option} ({values})' for option, values in known.items())}."
        )
    option, value, *lists = chosen.iloc[0]
    gases, aerosols = (names.split() for names in lists)
    for names, in_phase in ((gases, rows["is_gas"]), (aerosols, ~rows["is_gas"])):
        rule = f"In that phase {option} = {value} has only {listing(names, 60) or 'nothing'}."
        table.refuse(in_phase & ~rows["variable"].isin(names), table.require("variable"), rule)
    return (option, int(value)), gases, aerosols
