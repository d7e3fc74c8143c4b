"""A nation's production, and the parameters of its crops."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from strawgrid.common.account import understood
from strawgrid.common.seasons import WHOLE_YEAR
from strawgrid.countries.country import Country
from strawgrid.errors import NoFigures, listing, warn
from strawgrid.inventory.chain import Tables
from strawgrid.inventory.crops import read_crop_parameters
from strawgrid.inventory.production import read_production, year_that_serves
from strawgrid.inventory.provincial import Ground, by_province
from strawgrid.readers.tables.delimited import source_label

_SUGARCANE_BURNT_T_HA = 6.5  # IPCC 2006 Guidelines, vol. 4, table 2.4
# A table is taken for the whole nation's if its provinces grow this much of a crop.
WHOLE_NATION = 0.9
# Statistics of one harvest differ by less than this ratio.
_MOST_APART = 1.3
# The range of a user's total over FAOSTAT's that points to each cause.
_CAUSES = {
    "rice": (0.5, 0.8, "It may be milled rice, which is two thirds of the paddy. Give paddy."),
    "cotton": (0.2, 0.6, "It may be lint, which is a third of the seed cotton. Give seed cotton."),
}


def national_production(country: Country, year: int, tables: Tables) -> pd.DataFrame:
    """FAOSTAT's production, or the user's, which may be the nation's or each region's."""
    if tables.production is not None:
        crops = parameters_of(country, tables).index
        return read_production(tables.production, year, crops, tables.seasons, country)
    known = faostat_production(country)
    served_by = year_that_serves(year, _read(country.production).index.levels[1], country.name)
    if served_by not in known.index:
        cure = "Give --production."
        if len(known):
            years = f"{known.index.min()} to {known.index.max()}"
            cure = f"Set --year to one from {years}, or give --production."
        raise NoFigures(f"FAOSTAT has no figures of {country.name}'s crops for {year}. {cure}")
    rows = _as_rows(known.loc[served_by], country)
    kilotonnes = zip(rows["crop"], rows["production_kg"] / 1e6, strict=True)
    total = listing(f"{crop} {kt:,.6g} kt" for crop, kt in kilotonnes)
    understood(str(country.production), year=served_by, total=total)
    return rows


def nearest_production(country: Country, year: int) -> pd.DataFrame | None:
    """FAOSTAT's production in the nearest year that has any."""
    known = faostat_production(country)
    if known.empty:
        return None
    return _as_rows(known.iloc[abs(known.index - year).argmin()], country)


def faostat_production(country: Country) -> pd.DataFrame:
    """Years by crops, in tonnes. Years with no production are left out."""
    assert country.national is not None
    table = _read(country.production).loc[country.national.m49]
    return table[np.nansum(table.to_numpy(), axis=1) > 0]


def last_year_of_statistics(country: Country) -> int:
    return int(_read(country.production).index.levels[1].max())


def parameters_of(country: Country, tables: Tables) -> pd.DataFrame:
    if tables.crop_parameters is None:
        return built_in_parameters(country)
    return read_crop_parameters(tables.crop_parameters)


def built_in_parameters(country: Country) -> pd.DataFrame:
    """IPCC's, with the residue of sugarcane set by the country's own yield."""
    assert country.national is not None
    parameters = _read_parameters(country.crop_parameters).copy()
    if country.national.sugarcane_t_ha:
        residue = _SUGARCANE_BURNT_T_HA / parameters.loc["sugarcane", "burn_efficiency"]
        parameters.loc["sugarcane", "residue_ratio"] = residue / country.national.sugarcane_t_ha
    return parameters


def note_strange_totals(
    rows: pd.DataFrame, country: Country, year: int, tables: Tables, ground: Ground
) -> None:
    """Warn where a user's total of a crop is far from FAOSTAT's, and name the likely cause."""
    usual = nearest_production(country, year)
    if usual is None:
        return
    expected = usual.set_index("crop")["production_kg"]
    if ground.provinces is not None:
        known = by_province(usual, country, year, ground)
        listed = (
            known[known["province"].isin(ground.provinces)].groupby("crop")["production_kg"].sum()
        )
        expected = expected[listed.reindex(expected.index) >= WHOLE_NATION * expected]
    given = rows.groupby("crop")["production_kg"].sum()
    for crop, ratio in (given / expected).dropna().items():
        if not 1 / _MOST_APART < ratio < _MOST_APART:
            low, high, cause = _CAUSES.get(crop, (0, 0, ""))
            if not low <= ratio <= high:
                cause = "Check the unit, the year, and whether the table holds the whole country."
            warn(
                f"{source_label(tables.production, 'production')} has {given[crop] / 1e6:,.0f} kt "
                f"of {crop}, and FAOSTAT has {expected[crop] / 1e6:,.0f} kt for {country.name}. "
                f"{cause}"
            )


def _as_rows(tonnes: pd.Series, country: Country) -> pd.DataFrame:
    tonnes = tonnes[tonnes > 0]
    columns = {"region": country.name, "season": WHOLE_YEAR, "crop": tonnes.index}
    return pd.DataFrame(columns | {"production_kg": tonnes.to_numpy() * 1e3})


@cache
def _read(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, comment="#", dtype={"m49": str}, index_col=["m49", "year"])


@cache
def _read_parameters(path: Path) -> pd.DataFrame:
    return read_crop_parameters(path)
