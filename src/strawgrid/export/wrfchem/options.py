"""WRF-Chem's namelist options, and the variables that each reads."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from strawgrid.errors import InputError, listing
from strawgrid.export.mechanism import Mechanism, mechanism_table, parse_mechanism
from strawgrid.readers.tables.delimited import TableSource

WRF_OPTIONS = {"biomass_burn_opt": "wrffirechemi", "emiss_opt": "wrfchemi"}
_REGISTRY = Path(__file__).with_name("wrfchem_variables.csv")


def read_wrf_mechanism(
    source: TableSource | None, wrfchemi: bool
) -> tuple[Mechanism, tuple[str, int]]:
    """The mechanism, with every variable of its option, and that option. WRF skips a misspelt
    variable in silence."""
    table = mechanism_table(source, "wrfchem", list(WRF_OPTIONS.values())[wrfchemi:])
    mechanism = parse_mechanism(table)
    registry = pd.read_csv(_REGISTRY, comment="#", dtype=str).fillna("")
    chosen = registry[registry["value"] == registry["option"].map(mechanism.declared)]
    if len(chosen) != 1:
        known = registry.groupby("option")["value"].agg(", ".join)
        raise InputError(
            f"{table.source} must name one WRF option above its header, as '# emiss_opt = 4': "
            f"{' or '.join(f'{option} ({values})' for option, values in known.items())}."
        )
    option, value, *lists = chosen.iloc[0]
    gases, aerosols = (names.split() for names in lists)

    variables = table.cells[table.require("variable")]
    is_gas = variables.isin(mechanism.g_per_mol)
    for names, in_phase in ((gases, is_gas), (aerosols, ~is_gas)):
        rule = f"In that phase {option} = {value} has only {listing(names, 60) or 'nothing'}."
        table.refuse(in_phase & ~variables.isin(names), table.require("variable"), rule)
    factors = mechanism.factors.reindex(columns=gases + aerosols, fill_value=0.0)
    g_per_mol = {name: mechanism.g_per_mol.get(name, 1.0) for name in gases}
    return replace(mechanism, factors=factors, g_per_mol=g_per_mol), (option, int(value))
