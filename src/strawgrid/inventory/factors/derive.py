"""Emission factors from the measurements of burns."""

import re
import unicodedata

import numpy as np
import pandas as pd

from strawgrid.common.units import kilograms_per
from strawgrid.errors import InputError, listing, warn
from strawgrid.geometry.sphere import Floats
from strawgrid.inventory.crops import parameter_crops
from strawgrid.inventory.factors.table import G_PER_KG
from strawgrid.inventory.species_column import SPECIES, species_column
from strawgrid.readers.tables.delimited import TableSource, read_table
from strawgrid.readers.tables.headers import split_header
from strawgrid.readers.tables.leftovers import account_for
from strawgrid.readers.tables.table import Table

_G_PER_MOL = {
    "CO2": 44.01,
    "CO": 28.01,
    "CH4": 16.04,
    "NO": 30.006,
    "NO2": 46.006,
    "SO2": 64.06,
    "NH3": 17.03,
}
_CARBON_SHARE = {"OC": 1.0, "EC": 1.0} | {
    name: 12.011 / _G_PER_MOL[name] for name in ("CO2", "CO", "CH4")
}
_HOLD_CARBON = ("NMHC", "NMOC", "THC")
# At 25 °C and one atmosphere.
_M3_PER_MOL = 0.024465
_PARTS_PER = {"ppm": 1e-6, "ppmv": 1e-6, "ppb": 1e-9, "ppbv": 1e-9}
_M3 = {"m3": 1.0, "l": 1e-3}


def derive_factors(burns: TableSource) -> pd.DataFrame:
    """Work out factors and MCE from burns, as a set that `factors=` takes.

    Parameters
    ----------
    burns
        A row for each `burn`, `crop` and `species`. For the direct method: `filter_mass`,
        `flue_volume`, `sampled_volume`, `dilution_ratio` and `dry_fuel`. For the carbon balance:
        `concentration`, `background`, `dry_fuel`, `fuel_carbon`, `ash` and `ash_carbon`, and
        `carbon_share` for organic gases. Masses and volumes have their units in their headers.

    Returns
    -------
    DataFrame
        Columns `species`, `crop`, `factor`, `sd`, `unit`, `burns` and `method`.

    Examples
    --------
    >>> burn = {"burn": 1, "crop": "wheat", "species": "PM25", "dry_fuel (kg)": 1}
    >>> burn["filter_mass (mg)"] = 2
    >>> flows = {"sampled_volume (m3)": 1, "flue_volume (m3)": 300, "dilution_ratio": 10}
    >>> sg.derive_factors(pd.DataFrame([burn | flows]))["factor"].round(3).item()
    6.0
    """
    table = read_table(burns, SPECIES, "burns").with_rows()
    rows = pd.DataFrame(
        {
            "burn": table.text(table.require("burn")),
            "crop": parameter_crops(table),
            "species": species_column(table),
        }
    )
    table.refuse_repeats(rows, table.require("burn"))
    is_direct = bool(table.find("filter_mass"))
    if is_direct == bool(table.find("concentration")):
        raise InputError(
            f"{table.source} needs either a column filter_mass, for the direct method, "
            "or a column concentration, for the carbon balance."
        )
    rows["factor"] = _direct(table) if is_direct else _by_carbon(table, rows)
    account_for(table)
    gases = (
        rows.pivot(index=["burn", "crop"], columns="species", values="factor")
        .reindex(columns=["CO2", "CO"])
        .dropna()
    )
    moles = gases / [_G_PER_MOL["CO2"], _G_PER_MOL["CO"]]
    efficiency = (
        (moles["CO2"] / moles.sum(axis=1)).rename("factor").reset_index().assign(species="MCE")
    )
    every = pd.concat([rows, efficiency]) if len(efficiency) else rows
    result = (
        every.groupby(["species", "crop"], sort=False)["factor"]
        .agg(factor="mean", sd="std", burns="size")
        .reset_index()
    )
    result.insert(4, "unit", np.where(result["species"] == "MCE", "1", G_PER_KG))
    return result.assign(method="direct" if is_direct else "carbon balance")


def _positive(table: Table, name: str, values: Floats) -> Floats:
    table.refuse(values <= 0, table.require(name), "It must be above zero.")
    return values


def _kilograms(table: Table, name: str) -> Floats:
    column = table.require(name)
    return table.numbers(column) * table.header_unit(column, _small_mass, "kg, g, mg or ug")


def _small_mass(unit: str) -> float | None:
    """In a laboratory, Mg is a capitalised milligram."""
    return kilograms_per(unit.lower())


def _direct(table: Table) -> Floats:
    def cubic_metres(name: str) -> Floats:
        column = table.require(name)
        size = table.header_unit(column, lambda unit: _M3.get(_plain(unit)), "m3 or L")
        return _positive(table, name, table.numbers(column) * size)

    dilution = table.numbers(table.require("dilution_ratio"), between=(1, np.inf))
    emitted = (
        _kilograms(table, "filter_mass")
        * cubic_metres("flue_volume")
        / cubic_metres("sampled_volume")
        * dilution
    )
    return emitted / _positive(table, "dry_fuel", _kilograms(table, "dry_fuel")) * 1e3


def _by_carbon(table: Table, rows: pd.DataFrame) -> Floats:
    excess = _excess(table, rows["species"])
    share = rows["species"].map(_CARBON_SHARE).to_numpy(dtype=float)
    if (column := table.find("carbon_share")) is not None:
        given = table.shares(column, blank=np.nan)
        share = np.where(np.isnan(given), share, given)
    left_out = rows["species"][np.isnan(share) & rows["species"].isin(_HOLD_CARBON)]
    if len(left_out):
        warn(
            f"{table.source}: {listing(left_out.unique())} has no carbon_share, and is left out of "
            "the balance."
        )
    burn = [rows["burn"], rows["crop"]]
    has_both = rows["species"].isin(["CO2", "CO"]).groupby(burn).transform("sum") == 2
    table.refuse(~has_both, table.require("burn"), "A carbon balance needs its CO2 and its CO.")
    carbon = pd.Series(excess * share, rows.index).groupby(burn).transform("sum").to_numpy()

    fuel = _positive(table, "dry_fuel", _kilograms(table, "dry_fuel"))
    in_fuel, in_ash = (table.shares(table.require(name)) for name in ("fuel_carbon", "ash_carbon"))
    released = pd.Series(in_fuel - _kilograms(table, "ash") * in_ash / fuel, rows.index)
    table.refuse(released <= 0, table.require("ash"), "The ash holds more carbon than the fuel.")
    differs = released.round(9).groupby(burn).transform("nunique") > 1
    table.refuse(differs, table.require("burn"), "Its rows must agree on the fuel and the ash.")
    return excess * released.to_numpy() / _positive(table, "concentration", carbon) * 1e3


def _excess(table: Table, species: pd.Series) -> Floats:
    """Above the background, in kg/m³."""
    column, background = table.require("concentration"), table.find("background")

    def size(unit: str) -> float | None:
        """Negative for a mixing ratio."""
        mass = re.fullmatch(r"(\w+?) ?(?:/ ?m3|m[-−]3)", _plain(unit))
        if mass:
            return kilograms_per(mass[1])
        return -_PARTS_PER[_plain(unit)] if _plain(unit) in _PARTS_PER else None

    def kg_per_m3(name: str) -> Floats:
        """A background with no unit of its own has the concentration's."""
        own = name if split_header(name)[1] else column
        sizes = table.unit_sizes(own, size, "mg/m3, ug/m3, ppm or ppb")
        sizes = np.where(sizes < 0, -sizes * species.map(_G_PER_MOL) / 1e3 / _M3_PER_MOL, sizes)
        values = table.numbers(name, blank=None if name == column else 0)
        rule = "Its molar mass is not known. Give it in mg/m3."
        table.refuse(np.isnan(sizes) & (values > 0), table.require(*SPECIES), rule)
        return values * np.nan_to_num(sizes)

    excess = kg_per_m3(column) - (0 if background is None else kg_per_m3(background))
    table.refuse(excess < 0, column, "It is below its background. Check both, and their units.")
    return excess


def _plain(unit: str) -> str:
    return unicodedata.normalize("NFKC", unit).replace("^", "").strip().lower()
