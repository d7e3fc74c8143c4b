"""The cancer risk of smoke, and the burning rate that keeps it acceptable."""

from dataclasses import replace

import numpy as np
import pandas as pd

from strawgrid.analysis.box_model import Box
from strawgrid.common.names import fold
from strawgrid.common.units import mass_ratio
from strawgrid.errors import InputError, listing
from strawgrid.inventory.burning_rates import CRITICAL
from strawgrid.inventory.chain import Chain
from strawgrid.inventory.crops import CROP, parameter_crops, unit_risks
from strawgrid.readers.tables.delimited import TableSource, read_table
from strawgrid.readers.tables.headers import split_header
from strawgrid.readers.tables.leftovers import PLACES, account_for

# Per µg/m³, from California's OEHHA. A fifth of all chromium is taken as Cr(VI).
UNIT_RISKS = {"As": 3.3e-3, "Cd": 4.2e-3, "Cr(VI)": 1.5e-1, "Cr": 1.5e-1 / 5, "BaP": 1.1e-3}


def risks_from_composition(source: TableSource) -> pd.Series:
    """Each crop's risk per µg/m³ of smoke: the sum of mass fraction × unit risk."""
    table = read_table(source, CROP, "composition").with_rows()
    name_column, fraction_column = (
        table.require("substance", "species"),
        table.require("mass_fraction", "fraction"),
    )
    rows = pd.DataFrame(
        {"crop": parameter_crops(table), "substance": table.text(name_column).map(fold)}
    )
    table.refuse_repeats(rows, name_column)
    both = rows["substance"].isin(["cr", "cr(vi)"]).groupby(rows["crop"]).transform("sum") > 1
    table.refuse(
        both & (rows["substance"] == "cr"), name_column, "Its crop has Cr(VI) too. Keep one."
    )
    unit = split_header(fraction_column)[1]
    if unit in (None, "%") and table.find("unit") is None:
        fractions = table.shares(fraction_column)
    else:
        fractions = table.numbers(fraction_column) * table.unit_sizes(
            fraction_column, mass_ratio, "mg/kg or ug/g"
        )
    risks = (
        rows["substance"]
        .map({fold(name): risk for name, risk in UNIT_RISKS.items()})
        .to_numpy(dtype=float)
    )
    if (
        column := table.find("unit_risk", "unit_risk_per_ug_m3", "unit_risk_per_ng_m3")
    ) is not None:
        given = unit_risks(table, column)
        risks = np.where(np.isnan(given), risks, given)
    table.refuse(
        np.isnan(risks),
        name_column,
        f"Only {listing(UNIT_RISKS)} have a built-in unit_risk. Add that column.",
    )
    account_for(table, PLACES)
    return pd.Series(fractions * risks, rows["crop"].to_numpy()).groupby(level=0, sort=False).sum()


def region_risks(inventory: pd.DataFrame, crop_risks: pd.Series, box: Box) -> pd.Series:
    """The sum over crops of concentration × risk, over all of a region's fire days."""
    fine = inventory[inventory["species"] == "PM25"]
    risk = fine["crop"].map(crop_risks)
    if risk.isna().any():
        raise InputError(
            f"There is no cancer risk for the crop {listing(fine['crop'][risk.isna()].unique())}. "
            "Give --composition, or --crop-parameters with a column cancer_risk."
        )
    weighted = (fine["mass_kg"] * risk).groupby(fine["region"], sort=False).sum()
    names = weighted.index
    return pd.Series(
        box.over(weighted, box.area_km2[names] * 1e6, box.yearly_days(fine)[names]), names
    )


def with_critical_rates(chain: Chain, crop_risks: pd.Series, box: Box, acceptable: float) -> Chain:
    """With the scenario CRC: the rate, at most 1, at which a region's risk is just acceptable."""
    table = chain.rates.table.assign(**{CRITICAL: 1.0})
    chain = replace(chain, rates=replace(chain.rates, table=table))
    at_full_rate = region_risks(chain.inventory("PM25", CRITICAL), crop_risks, box)
    table[CRITICAL] = (acceptable / at_full_rate).fillna(1).clip(upper=1)
    return chain
