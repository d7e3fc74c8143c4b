"""A nation's production and burnt share, and how its provinces share them."""

from dataclasses import replace

import numpy as np
import pandas as pd

from strawgrid.common.account import understood
from strawgrid.common.seasons import WHOLE_YEAR, months_of
from strawgrid.countries.country import Country, NationalFigures
from strawgrid.errors import NoFigures, listing, warn
from strawgrid.inventory.burning_rates import Rates, read_burning_rates, with_mean
from strawgrid.inventory.chain import STRAW_TERMS, Chain, Tables, joined_chain
from strawgrid.inventory.crops import read_crop_parameters
from strawgrid.inventory.production import read_production
from strawgrid.inventory.season_column import burning_windows

FIRST_ESTIMATE = "A first estimate, uncertain by a factor of two or more"
_SUGARCANE_BURNT_T_HA = 6.5  # IPCC 2006 Guidelines, vol. 4, table 2.4
# MODIS misses small fires, so this share of the burning follows the straw; and more, where the
# fires are not many beside that number.
_UNSEEN, _FEW_FIRES = 0.1, 30
_KEYS = ["region", "season", "crop"]


def national_production(country: Country, year: int, tables: Tables) -> pd.DataFrame:
    """FAOSTAT's production, or the user's, which may be the nation's or each province's."""
    assert country.national is not None
    if tables.production is None:
        return _production(country, country.national, year)
    crops = _parameters(country, tables).index
    return read_production(tables.production, year, crops, tables.seasons, country)


def national_chain(
    country: Country,
    year: int,
    scenario: str,
    tables: Tables,
    rows: pd.DataFrame,
    pieces: pd.DataFrame | None,
) -> Chain:
    """The chain of a country that has national figures. `rows` are its production.

    `pieces` share the nation's production. They are the parts of provinces that lie in the run's
    regions: `province`, `region` (blank for the rest), `cropland` and the fires of each month.
    """
    figures = country.national
    assert figures is not None
    parameters = _parameters(country, tables)
    if tables.burning_rates is None:
        rates = with_mean(pd.DataFrame(dict(figures.burnt_shares), [country.name]), scenario, None)
    else:
        rates = read_burning_rates(
            tables.burning_rates, scenario, year, country.gazetteer, tables.seasons
        )
    by_fires = False
    if pieces is not None:
        rows = _on_pieces(rows, pieces, country, year)
        if by_fires := country.is_named_by(rates.table.index):
            straw = rows.join(parameters, on="crop")[STRAW_TERMS].prod(axis=1)
            rows["weight"] = _weights(rows, straw, 1 / max(rates.table.max(axis=None), 1e-9))
        rows = _by_region(rows, country.name).drop(columns=[] if by_fires else "weight")
    if country.is_named_by(rates.table.index):
        rates = _for_each(rates, rows["region"].unique())
    chain = joined_chain(year, rows, rates, parameters, tables, country.gazetteer)
    return _weighted(chain) if by_fires else chain


def _parameters(country: Country, tables: Tables) -> pd.DataFrame:
    if tables.crop_parameters is not None:
        return read_crop_parameters(tables.crop_parameters)
    figures = country.national
    assert figures is not None
    parameters = read_crop_parameters(country.crop_parameters)
    if figures.sugarcane_t_ha:
        residue = _SUGARCANE_BURNT_T_HA / parameters.loc["sugarcane", "burn_efficiency"]
        parameters.loc["sugarcane", "residue_ratio"] = residue / figures.sugarcane_t_ha
    return parameters


def _production(country: Country, figures: NationalFigures, year: int) -> pd.DataFrame:
    table = pd.read_csv(
        country.production, comment="#", dtype={"m49": str}, index_col=["m49", "year"]
    )
    table = table.loc[figures.m49].loc[lambda rows: rows.sum(axis=1) > 0]
    if year not in table.index:
        years = f"{table.index.min()} to {table.index.max()}"
        raise NoFigures(
            f"FAOSTAT has no figures of {country.name}'s crops for {year}. "
            + (
                f"Set --year to one from {years}, or give --production."
                if len(table)
                else "Give --production."
            )
        )
    tonnes = table.loc[year].loc[lambda values: values > 0]
    understood(
        str(country.production),
        year=year,
        total=listing(f"{crop} {t / 1e3:,.6g} kt" for crop, t in tonnes.items()),
    )
    columns = {"region": country.name, "season": WHOLE_YEAR, "crop": tonnes.index}
    return pd.DataFrame(columns | {"production_kg": tonnes.to_numpy() * 1e3})


def _on_pieces(
    rows: pd.DataFrame, pieces: pd.DataFrame, country: Country, year: int
) -> pd.DataFrame:
    """By the states' own statistics where there are some, and else by cropland."""
    figures = country.national
    assert figures is not None
    rows, parts = rows.drop(columns="region"), []
    cropland = pieces.groupby("province")["cropland"].transform("sum")
    pieces = pieces.assign(piece=range(len(pieces)), part=pieces["cropland"] / cropland)
    if figures.states is not None:
        states = pd.read_csv(figures.states, comment="#").rename(columns={"region": "province"})
        states = states[states["year"] == np.clip(year, states["year"].min(), states["year"].max())]
        states = states.assign(
            season=states["season"].replace(dict(country.seasons.known)),
            share=states["share"] / states.groupby("crop")["share"].transform("sum"),
        )
        is_known = rows["crop"].isin(states["crop"]) & (rows["season"] == WHOLE_YEAR)
        known = (
            rows[is_known]
            .drop(columns="season")
            .merge(states, on="crop")
            .merge(pieces, on="province")
        )
        parts.append(
            known.assign(production_kg=known["production_kg"] * known["share"] * known["part"])
        )
        rows = rows[~is_known]
        # So that a state with none of these crops is still a region of the run.
        bare = pieces[~pieces["province"].isin(known["province"])]
        parts.append(
            bare.merge(known[["season", "crop"]][:1], how="cross").assign(production_kg=0.0)
        )
    rest = rows.merge(pieces, how="cross")
    parts.append(
        rest.assign(
            production_kg=rest["production_kg"] * rest["cropland"] / pieces["cropland"].sum()
        )
    )
    return pd.concat(parts, ignore_index=True)[[*_KEYS, "production_kg", "piece", *range(1, 13)]]


def _weights(rows: pd.DataFrame, straw: pd.Series, highest: float) -> pd.Series:
    """What each row's rate is to the nation's, so that every crop keeps its national total."""
    windows = burning_windows(rows.assign(region=rows["piece"], mass_kg=straw), "after-harvest")
    burns = np.array(
        [
            np.isin(range(1, 13), months_of(windows[key]))
            for key in zip(rows["piece"], rows["season"], strict=True)
        ]
    )
    # A month's fires are shared by the straw that can burn in it, at an even pace.
    pace = pd.DataFrame(burns * (straw.to_numpy() / burns.sum(axis=1))[:, None])
    claims = (pace / pace.groupby(rows["piece"]).transform("sum")).fillna(0).to_numpy()
    fires = (claims * rows[list(range(1, 13))].to_numpy(dtype=float)).sum(axis=1)
    seen = (1 - _UNSEEN) * fires.sum() / (fires.sum() + _FEW_FIRES)
    by_fires = fires / max(fires.sum(), 1e-300) / (straw / straw.sum())
    weight = (1 - seen + seen * by_fires.where(straw > 0, 0)).astype(float)
    for own in rows.groupby("crop").indices.values():
        weight.iloc[own] = _filled(
            weight.to_numpy()[own], rows["production_kg"].to_numpy()[own], highest
        )
    return weight


def _filled(weights: np.ndarray, amounts: np.ndarray, highest: float) -> np.ndarray:
    """Scaled to a mean of 1, with none above the highest: nobody burns more than they grow.

    >>> _filled(np.array([10.0, 1, 1]), np.ones(3), 2).tolist()
    [2.0, 0.5, 0.5]
    """
    is_full = np.zeros(len(weights), dtype=bool)
    while (free := weights[~is_full] @ amounts[~is_full]) > 0:
        scaled = weights * (amounts.sum() - highest * amounts[is_full].sum()) / free
        if not (scaled[~is_full] > highest).any():
            return np.where(is_full, highest, scaled)
        is_full |= scaled > highest
    return np.full(len(weights), highest)


def _by_region(rows: pd.DataFrame, nation: str) -> pd.DataFrame:
    rows = rows.assign(weight=rows["production_kg"] * rows.get("weight", 1.0))
    if (lost := rows["weight"][rows["region"] == ""].sum() / rows["weight"].sum()) > 0:
        warn(f"{100 * lost:.2g}% of {nation}'s straw lies outside --regions, and is left out.")
    sums = (
        rows[rows["region"] != ""].groupby(_KEYS, as_index=False)[["production_kg", "weight"]].sum()
    )
    return sums.assign(weight=(sums["weight"] / sums["production_kg"]).fillna(1.0))


def _for_each(rates: Rates, regions: np.ndarray) -> Rates:
    table = rates.table.iloc[[0] * len(regions)].set_axis(regions)
    if rates.detail is None:
        return replace(rates, table=table)
    detail = pd.DataFrame({"region": regions}).merge(
        rates.detail.drop(columns="region"), how="cross"
    )
    return replace(rates, table=table, detail=detail)


def _weighted(chain: Chain) -> Chain:
    """A region's rate is that of its most burnt crop."""
    rows = chain.rows
    highest = rows.groupby("region")["weight"].max()
    weight = rows["weight"] / rows["region"].map(highest) * rows.get("rate_weight", 1)
    table = chain.rates.table.mul(highest[chain.rates.table.index], axis=0).clip(upper=1)
    return replace(
        chain,
        rows=rows.drop(columns="weight").assign(rate_weight=weight),
        rates=replace(chain.rates, table=table),
    )
