"""Emission factors by species and crop."""

from functools import cache

import pandas as pd

from strawgrid import builtin
from strawgrid.inputs.delimited import TableSource, read_table
from strawgrid.inputs.table import Table
from strawgrid.inventory.crops import parameter_crops
from strawgrid.species import species_name
from strawgrid.units import mass_ratio

DEFAULT_SET = "default"

_FACTOR = ("factor", "emission_factor", "mean", "ef", "value")
_FROM_FANG = ("CO2", "CO", "NOx", "NH3", "SO2")
_FROM_FINN = ("CH4", "NMOC")
_COLUMNS = ["species", "crop", "g_per_kg", "source"]


def read_factors(source: TableSource) -> pd.DataFrame:
    """Columns `species`, `crop`, `g_per_kg` (of dry matter burnt) and `source`."""
    if isinstance(source, str) and source.casefold() == DEFAULT_SET:
        return _default_set().copy()
    table = read_table(source, ["species"], "factors")
    rows = _rows(table, species_column(table), table.source)
    table.refuse_repeats(rows[["species", "crop"]], table.require("species"))
    return rows


def species_column(table: Table) -> pd.Series:
    """Standard species names, with the first spelling for those that differ only in case."""
    column = table.require("species")
    table.text(column)
    rule = "Name a species with Latin letters and digits, as PM25."
    names = table.converted(column, species_name, rule)
    return names.groupby(names.str.casefold()).transform("first")


def _grams_per_kg(table: Table) -> pd.Series:
    column = table.require(*_FACTOR)
    grams = (
        table.numbers(column) * table.unit_sizes(column, mass_ratio, "g/kg, mg/kg or kg/t") * 1e3
    )
    # Pure carbon gives 3,664 g of CO2 per kg.
    table.refuse(grams > 4_000, column, "No fuel emits that much. Check the unit.")
    return pd.Series(grams, index=table.cells.index)


def _rows(table: Table, species: pd.Series, source: str) -> pd.DataFrame:
    columns = [species, parameter_crops(table), _grams_per_kg(table), source]
    return pd.DataFrame(dict(zip(_COLUMNS, columns, strict=True)))


@cache
def _default_set() -> pd.DataFrame:
    """Particles from Li, gases from Fang, and from FINN what neither measured."""
    li = read_table(builtin.FACTORS_LI, ["species"], "factors")
    names = species_column(li)
    part_of_pm1 = (li.cells["size"] == "PM1") & (names != "PM1")
    particles = _rows(li, names.mask(part_of_pm1, "PM1_" + names), "Li et al. 2017")
    particles.loc[li.cells["note"] == "not detected", "source"] += ": not detected"
    crops = particles["crop"].unique()

    fang = read_table(builtin.FACTORS_FANG, ["species"], "factors")
    fang = fang.rows(fang.cells["species"].isin(_FROM_FANG))
    gases = _rows(fang, species_column(fang), "Fang et al. 2017")
    filled = [
        (name, crop, cereals.mean(), "Gap filled: mean of the three cereals of Fang et al. 2017")
        for name, cereals in gases.groupby("species")["g_per_kg"]
        for crop in crops
        if crop not in set(gases["crop"])
    ]

    finn = read_table(builtin.FACTORS_FINN, ["species"], "factors")
    generic = dict(zip(finn.cells["species"], _grams_per_kg(finn), strict=True))
    filled += [
        (name, crop, generic[name], "Gap filled: generic crop fires of FINN v2.5")
        for name in _FROM_FINN
        for crop in crops
    ]
    fine = particles[particles["species"] == "PM25"]
    coarse = fine.assign(
        species="PM10",
        g_per_kg=fine["g_per_kg"] * generic["PM10"] / generic["PM25"],
        source="Gap filled: PM2.5 of Li et al. 2017 times the PM10/PM2.5 ratio of FINN v2.5",
    )
    parts = [particles, coarse, gases, pd.DataFrame(filled, columns=_COLUMNS)]
    return pd.concat(parts, ignore_index=True)
