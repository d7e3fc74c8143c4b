"""Production in bushels, hundredweights and bales."""

import numpy as np
import pandas as pd

from strawgrid.common.units import trade_units
from strawgrid.countries.country import Country
from strawgrid.errors import warn
from strawgrid.geometry.sphere import Floats
from strawgrid.readers.tables.headers import split_header
from strawgrid.readers.tables.table import UNIT, Table

_POUND = 0.45359237
# USDA, Weights, Measures, and Conversion Factors (Agricultural Handbook 697, 1992); model-recalled.
_POUNDS_IN_A_BUSHEL = {"wheat": 60, "soybean": 60, "corn": 56, "sorghum": 56, "rye": 56}
_POUNDS_IN_A_BUSHEL |= {"barley": 48, "rice": 45, "oats": 32, "rapeseed": 50}
# The same handbook, and the units of India's and Pakistan's statistics of agriculture.
_KG_IN_A_BALE = {"USA": 480 * _POUND, "IND": 170, "PAK": 170}
# The usual ginning outturn, from a third to 35 %.
_LINT_IN_SEED_COTTON = 0.34


def production_kg(
    table: Table, column: str, crops: pd.Series, country: Country, blank: float | None = None
) -> Floats:
    """A column's amounts, whose rows have these `crops`."""
    header_unit, unit_column = split_header(column)[1], table.find(*UNIT)
    units = pd.Series(header_unit or "", table.cells.index)
    if unit_column is not None:
        units = table.cells[unit_column]
    counts = units.map({unit: trade_units(unit) for unit in units.unique()})
    is_trade = counts.notna().to_numpy()
    if not is_trade.any():
        return table.kilograms(column, blank=blank)
    if unit_column is not None and header_unit is not None:
        rule = f"The header {column!r} gives another unit. Which is right? State only that one."
        table.refuse(counts.map(lambda each: each != trade_units(header_unit)), unit_column, rule)
    pairs = list(zip(counts[is_trade], crops[is_trade], strict=True))
    sizes = np.array([count * _kilograms(name, crop, country) for (name, count), crop in pairs])
    rule = f"The weight of that unit is not known for this crop in {country.name}. Give tonnes."
    table.rows(is_trade).refuse(np.isnan(sizes), unit_column or column, rule)
    is_lint = np.array([name.endswith("bale") for (name, _), _ in pairs])
    if is_lint.any() and country.national is not None:
        warn(
            f"{table.source}: a bale is lint, and the built-in ratio is for seed cotton. The lint "
            f"is taken as {_LINT_IN_SEED_COTTON:.0%} of the seed cotton."
        )
        sizes[is_lint] /= _LINT_IN_SEED_COTTON
    kg = np.zeros(len(table))
    kg[is_trade] = table.rows(is_trade).numbers(column, blank=blank) * sizes
    if not is_trade.all():
        kg[~is_trade] = table.rows(~is_trade).kilograms(column, blank=blank)
    return kg


def _kilograms(unit: str, crop: str, country: Country) -> float:
    if unit.endswith("bale"):
        stated = {"480 lb bale": _KG_IN_A_BALE["USA"], "170 kg bale": 170}
        weight = stated.get(unit) or _KG_IN_A_BALE.get(country.iso3, np.nan)
        return weight if crop == "cotton" else np.nan
    if country.iso3 not in ("USA", "CAN"):
        return np.nan
    if unit == "cwt":
        return 100 * _POUND
    if crop == "oats" and country.iso3 == "CAN":
        return np.nan  # Canada's bushel of oats is heavier
    return (
        _POUNDS_IN_A_BUSHEL.get(crop.removeprefix("winter_").removeprefix("spring_"), np.nan)
        * _POUND
    )
