"""A table of emission factors."""

from dataclasses import replace

import numpy as np
import pandas as pd

from strawgrid.common.names import fold
from strawgrid.common.units import mass_ratio, share_per
from strawgrid.errors import InputError
from strawgrid.geometry.sphere import Floats
from strawgrid.inventory.crops import CROP, less_residue, parameter_crops
from strawgrid.inventory.species_column import SPECIES, species_column
from strawgrid.readers.tables.headers import header_key, split_header, title_units
from strawgrid.readers.tables.leftovers import PLACES, account_for, quantity_columns
from strawgrid.readers.tables.table import REMARKS, UNIT, Table

COLUMNS = ["species", "crop", "factor", "sd", "unit", "status", "source"]
G_PER_KG = "g/kg"
# The crop whose rows serve any that has none of its own.
OTHER = "other"
MEASURED, NOT_DETECTED, NOT_MEASURED, DERIVED = (
    "measured",
    "not detected",
    "not measured",
    "derived",
)

_FACTOR = ("factor", "emission_factor", "mean", "ef", "value", "排放因子")
_NOT_DETECTED = {"nd", "n.d.", "notdetected", "bdl", "未检出"}
_NOT_MEASURED = {"", "na", "n/a", "n.a.", "nm", "n.m.", "notmeasured", "未测"}
# Combustion efficiency, and the number of particles.
_NOT_MASSES = ("MCE", "PN")
_OF_PM25 = "%ofpm2.5"


def parse_factors(table: Table, source: str, species: pd.Series | None = None) -> pd.DataFrame:
    """Rows with `COLUMNS`. What was not detected is zero; what was not measured has no row."""
    table = table.with_rows() if table.find(*SPECIES) else _lengthened(table.with_rows())
    column = table.require(*_FACTOR)
    table = _with_sd_apart(table, column)
    species = species_column(table) if species is None else species
    measured = ~table.cells[column].map(fold).isin(_NOT_MEASURED)
    table, species = table.rows(measured).with_rows(), species[measured]
    crops = parameter_crops(table) if table.find(*CROP) else pd.Series(OTHER, species.index)
    crops = crops.replace(dict.fromkeys(["all", "composite", "others"], OTHER))
    bare = crops.map(less_residue)
    crops = bare if bare.nunique() == crops.nunique() else crops
    if (technology := table.find("technology")) is not None:
        crops = with_technology(crops, table.cells[technology])
    rows = pd.DataFrame({"species": species, "crop": crops})
    table.refuse_repeats(rows, table.require(*SPECIES))

    undetected = table.cells[column].map(fold).isin(_NOT_DETECTED)
    rows["factor"] = 0.0
    rows.loc[~undetected, "factor"] = table.rows(~undetected).numbers(column)
    sd_column = table.find("sd", "std", "stdev", "standard_deviation", "标准差")
    for remark in filter(None, [table.find("note"), table.find("status")]):
        undetected |= table.cells[remark] == NOT_DETECTED
    rows = rows.assign(status=np.where(undetected, NOT_DETECTED, MEASURED), source=source)
    rows = _in_grams(rows, table, column, sd_column)[COLUMNS].reset_index(drop=True)
    table.find("source")
    account_for(table, ("season", *PLACES))
    return rows


def _lengthened(table: Table) -> Table:
    """From a column for each species, as papers print them."""
    crop, technology = table.require(*CROP), table.find("technology")
    columns = quantity_columns(table, [*REMARKS, *UNIT, "n"])
    names = [split_header(column)[0] for column in columns]
    if not columns or any(header_key(name) in (*_FACTOR, "sd") for name in names):
        table.require(*SPECIES)
    unit_column, in_title = table.find(*UNIT), list(filter(mass_ratio, title_units(table.preamble)))
    usual = table.cells[unit_column] if unit_column else in_title[0] if len(in_title) == 1 else ""
    keys = table.cells[list(filter(None, [crop, technology]))]
    parts = [
        keys.assign(species=name, factor=table.cells[column], unit=split_header(column)[1] or usual)
        for name, column in zip(names, columns, strict=True)
    ]
    table.roles.update(zip(columns, names, strict=True))
    account_for(table, ("season", *PLACES))
    cells = pd.concat(parts)
    cells.index = pd.Index([f"line {n}, {name}" for n, name in cells["species"].items()])
    return replace(table, cells=cells, preamble="")


def _with_sd_apart(table: Table, column: str) -> Table:
    """From cells such as 7.6 ± 4.1."""
    parts = table.cells[column].str.extract(r"(.+?)\s*(?:±|\+/?-)\s*(.+)")
    if parts[0].isna().all() or table.find("sd"):
        return table
    return table.with_column(column, parts[0].fillna(table.cells[column])).with_column(
        "sd", parts[1].fillna("")
    )


def _sds(
    table: Table, column: str, factors: pd.Series, scale: pd.Series, is_profile: pd.Series
) -> Floats:
    """In the unit of their factors, in another mass ratio, or in percent of the factor."""
    unit, texts = split_header(column)[1] or "", table.cells[column]
    if unit and not (share_per(unit) or is_profile.any() or fold(unit) in ("1σ", "σ", "±")):
        raise InputError(
            f"{table.source}: the unit of {column!r} is not known. Use g/kg, mg/kg or %."
        )
    values = table.with_column(column, texts.str.rstrip("%％ ")).numbers(column, blank=np.nan)
    is_relative = (
        texts.str.contains("[%％]") | (share_per(unit) == 0.01 and not mass_ratio(unit))
    ) & ~is_profile
    ratio = mass_ratio(unit)
    return np.where(is_relative, values / 100 * factors, values * (ratio * 1e3 if ratio else scale))


def with_technology(crops: pd.Series, technologies: pd.Series) -> pd.Series:
    names = technologies.map(lambda text: "_".join(text.casefold().split()))
    return crops.where(names == "", crops + "/" + names)


def _in_grams(rows: pd.DataFrame, table: Table, column: str, sd_column: str | None) -> pd.DataFrame:
    unit_column = table.find(*UNIT)
    units = (
        table.cells[unit_column]
        if unit_column
        else pd.Series(split_header(column)[1] or "", rows.index)
    )
    is_profile = units.map(fold).str.replace("pm25", "pm2.5") == _OF_PM25
    is_mass = ~rows["species"].isin(_NOT_MASSES) & ~is_profile
    scale = pd.Series(1.0, rows.index)
    if is_mass.any():
        known = "g/kg, mg/kg, kg/t or % of PM2.5"
        scale[is_mass] = table.rows(is_mass).unit_sizes(column, mass_ratio, known) * 1e3
    # A source profile: each part's factor is PM2.5's times its mass fraction.
    fine = (rows["factor"] * scale)[rows["species"] == "PM25"].set_axis(
        rows["crop"][rows["species"] == "PM25"]
    )
    scale[is_profile] = fine.reindex(rows["crop"][is_profile]).to_numpy() / 100
    table.refuse(
        scale.isna(), table.require(*SPECIES), "A share of PM2.5 needs a row of PM25 for its crop."
    )
    rows = rows.assign(factor=rows["factor"] * scale, sd=np.nan)
    if sd_column is not None:
        rows["sd"] = _sds(table, sd_column, rows["factor"], scale, is_profile)
    rule = "Co is cobalt, and no fuel emits that much. Write CO for carbon monoxide."
    table.refuse((rows["species"] == "cobalt") & (rows["factor"] > 1), column, rule)
    # Pure carbon gives 3,664 g of CO2 per kg.
    table.refuse(rows["factor"] > 4_000, column, "No fuel emits that much. Check the unit.")
    return rows.assign(unit=units.mask(is_mass | is_profile, G_PER_KG))
