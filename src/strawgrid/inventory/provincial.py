"""Sharing a nation's production among its provinces, and among the parts of those."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from strawgrid.common.seasons import WHOLE_YEAR
from strawgrid.countries.country import Country
from strawgrid.countries.world.crops import crop_areas
from strawgrid.errors import warn
from strawgrid.geometry.sphere import Floats

MONTHS = list(range(1, 13))


class Ground(NamedTuple):
    """What a nation's burning is shared by. Provinces are in the country's built-in order.

    Attributes
    ----------
    fires, own_fires
        Provinces by months: the built-in field fires; and the same with the user's where those
        cover, if the job is to follow them from one province to another.
    mapped
        Each province's area of the crops that the user has a map for; NaN beyond the map.
    pieces
        With the user's regions, the parts of provinces in them: `province`, `region` (blank for
        the rest), `cropland`, the area of each mapped crop, and the fires of the `MONTHS`.
    provinces
        With the user's production by region, the province that each region lies in, if known.
    """

    fires: Floats
    own_fires: Floats | None = None
    mapped: pd.DataFrame | None = None
    pieces: pd.DataFrame | None = None
    provinces: pd.Series | None = None


def by_province(nation: pd.DataFrame, country: Country, year: int, ground: Ground) -> pd.DataFrame:
    """Rows of `province`, `season`, `crop`, `production_kg` and `hectares`, from the nation's.

    A country's own statistics come first, then the user's map of the crop, and then our table.
    """
    areas = crop_areas(country.iso3).drop(columns="straw_part").astype(float)
    states = _state_shares(country, year)
    columns: list[tuple] = []
    for season, crop, kg in nation[["season", "crop", "production_kg"]].itertuples(index=False):
        hectares = _hectares(areas, crop, ground.mapped)
        if crop in states:
            own = states[crop]
            if (own["season"] == season).any():
                own = own[own["season"] == season]
            province = own["province"].to_numpy()
            share = own["share"].to_numpy() / own["share"].sum()
            seasons = own["season"].to_numpy() if season == WHOLE_YEAR else [season] * len(own)
        else:
            province = np.flatnonzero(hectares)
            share = hectares[province] / hectares.sum()
            seasons = [season] * len(province)
        # Where SPAM lacks a crop that the statistics have, the nation's yield gives its area.
        area = np.where(hectares[province] > 0, hectares[province], share * hectares.sum())
        columns.append((province, seasons, [crop] * len(province), kg * share, area))
    names = ["province", "season", "crop", "production_kg", "hectares"]
    rows = pd.DataFrame(
        dict(zip(names, map(np.concatenate, zip(*columns, strict=True)), strict=True))
    )
    # A crop's area is divided among its harvests.
    key = rows["province"].to_numpy() * len(nation) + pd.factorize(rows["crop"])[0]
    kg = rows["production_kg"].to_numpy()
    rows["hectares"] *= kg / np.bincount(key, kg)[key].clip(1e-300)
    return rows.sort_values("province", kind="stable", ignore_index=True)


def _hectares(areas: pd.DataFrame, crop: str, mapped: pd.DataFrame | None) -> Floats:
    if crop in areas and areas[crop].to_numpy().any():
        hectares = areas[crop].to_numpy()
    else:
        # It follows all straw crops, and its area is too small to claim any fire.
        hectares = areas.to_numpy().sum(axis=1)
        hectares = (hectares + (not hectares.any())) * 1e-9
    if mapped is None or crop not in mapped:
        return hectares
    own = mapped[crop].to_numpy()
    is_reached = ~np.isnan(own)
    if not np.nansum(own):
        return hectares
    # Provinces beyond the map keep their share, and the map shares out the rest.
    within = hectares[is_reached].sum() or hectares.sum()
    return np.where(is_reached, own * within / np.nansum(own), hectares)


def _state_shares(country: Country, year: int) -> dict[str, pd.DataFrame]:
    """By crop: the `province`, `season` and `share` of the nearest year of statistics."""
    assert country.national is not None
    if country.national.states is None:
        return {}
    table = _read_states(country.national.states)
    rows = table[table["year"] == np.clip(year, table["year"].min(), table["year"].max())]
    rows = rows.assign(
        province=pd.Index(country.divisions()["region"]).get_indexer(rows["region"]),
        season=rows["season"].replace(dict(country.seasons.known)),
    )
    return dict(list(rows[rows["province"] >= 0].groupby("crop")))


@cache
def _read_states(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, comment="#")


def on_pieces(rows: pd.DataFrame, pieces: pd.DataFrame) -> pd.DataFrame:
    """Each row of a province divided among its pieces. `whole` is the row that it came from."""
    parts = rows.reset_index(names="whole").merge(pieces.reset_index(names="piece"), on="province")
    area = parts["cropland"].to_numpy(copy=True)
    for crop in set(parts["crop"]) & set(pieces):
        on_map = parts[crop].fillna(0)
        is_mapped = (parts["crop"] == crop) & (on_map.groupby(parts["whole"]).transform("sum") > 0)
        area[is_mapped] = on_map[is_mapped]
    whole = parts["whole"].to_numpy()
    share = area / np.bincount(whole, area)[whole]
    return parts.assign(
        share=share,
        production_kg=parts["production_kg"] * share,
        hectares=parts["hectares"] * share,
        burnable_kg=parts["burnable_kg"] * share,
    )


def note_left_out(rows: pd.DataFrame, burnt_kg: Floats, nation: str) -> None:
    lost = burnt_kg[rows["region"] == ""].sum() / max(burnt_kg.sum(), 1e-300)
    if lost > 0:
        warn(f"{100 * lost:.2g}% of {nation}'s straw lies outside --regions, and is left out.")
