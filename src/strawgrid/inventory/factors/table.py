"""A table of emission factors."""

import numpy as np
import pandas as pd

from strawgrid.common.names import fold
from strawgrid.common.units import mass_ratio
from strawgrid.inventory.crops import CROP, parameter_crops
from strawgrid.inventory.species_column import SPECIES, species_column
from strawgrid.readers.tables.table import UNIT, Table, split_header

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
_NOT_MEASURED = {"", "nm", "n.m.", "notmeasured", "未测"}
# Combustion efficiency, and the number of particles.
_NOT_MASSES = ("MCE", "PN")
_OF_PM25 = "%ofpm2.5"


def parse_factors(table: Table, source: str, species: pd.Series | None = None) -> pd.DataFrame:
    """Rows with `COLUMNS`. What was not detected is zero; what was not measured has no row."""
    column = table.with_rows().require(*_FACTOR)
    species = species_column(table) if species is None else species
    measured = ~table.cells[column].map(fold).isin(_NOT_MEASURED)
    table, species = table.rows(measured).with_rows(), species[measured]
    crops = parameter_crops(table) if table.find(*CROP) else pd.Series(OTHER, species.index)
    crops = crops.replace(dict.fromkeys(["all", "composite", "others"], OTHER))
    if (technology := table.find("technology")) is not None:
        crops = with_technology(crops, table.cells[technology])
    rows = pd.DataFrame({"species": species, "crop": crops})
    table.refuse_repeats(rows, table.require(*SPECIES))

    undetected = table.cells[column].map(fold).isin(_NOT_DETECTED)
    rows["factor"] = 0.0
    rows.loc[~undetected, "factor"] = table.rows(~undetected).numbers(column)
    sd_column = table.find("sd")
    rows["sd"] = np.nan if sd_column is None else table.numbers(sd_column, blank=np.nan)
    for remark in filter(None, [table.find("note"), table.find("status")]):
        undetected |= table.cells[remark] == NOT_DETECTED
    rows = rows.assign(status=np.where(undetected, NOT_DETECTED, MEASURED), source=source)
    return _in_grams(rows, table, column, sd_column)[COLUMNS].reset_index(drop=True)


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
    sd_unit = sd_column and split_header(sd_column)[1]
    sd_scale = scale if not sd_unit or not mass_ratio(sd_unit) else (mass_ratio(sd_unit) or 0) * 1e3
    rows = rows.assign(factor=rows["factor"] * scale, sd=rows["sd"] * sd_scale)
    # Pure carbon gives 3,664 g of CO2 per kg.
    table.refuse(rows["factor"] > 4_000, column, "No fuel emits that much. Check the unit.")
    return rows.assign(unit=units.mask(is_mass | is_profile, G_PER_KG))
