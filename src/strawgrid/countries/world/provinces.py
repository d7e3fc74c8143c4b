"""Natural Earth's provinces."""

from collections import Counter
from functools import cache

import geopandas as gpd
import numpy as np
import shapely

from strawgrid.common.names import fold
from strawgrid.common.packaged import top_level
from strawgrid.geometry.grid import Bounds
from strawgrid.readers.regions.gazetteer import Gazetteer

PROVINCES = top_level("boundaries/world_provinces.gpkg")


@cache
def provinces_of(iso3: str) -> gpd.GeoDataFrame:
    """A job of many countries has read the whole file, and need not search it for each."""
    if all_provinces.cache_info().currsize:
        rows = all_provinces()
        return rows[rows["country"] == iso3].drop(columns="country").reset_index(drop=True)
    return gpd.read_file(PROVINCES, where=f"country = '{iso3}'").drop(columns="country")


@cache
def all_provinces() -> gpd.GeoDataFrame:
    return gpd.read_file(PROVINCES)


def gazetteer_of(iso3: str) -> Gazetteer:
    """A further name counts only if it is one province's alone."""
    rows = provinces_of(iso3)
    pairs = {
        (fold(name), row.region)
        for row in rows.itertuples()
        for name in filter(None, [row.code, *row.other_names.split("|")])
    }
    uses = Counter(name for name, _ in pairs)
    names = {name: region for name, region in pairs if uses[name] == 1}
    return Gazetteer(names | {fold(name): name for name in rows["region"]})


def countries_near(bounds: Bounds) -> np.ndarray:
    """The outline of each country's provinces that reach a box, which may pass 180°."""
    west, south, east, north = bounds
    turned = [shapely.box(west + turn, south, east + turn, north) for turn in (-360, 0, 360)]
    rows = gpd.read_file(PROVINCES, columns=["country"], mask=shapely.union_all(turned).buffer(2))
    return outlines(rows)


def outlines(regions: gpd.GeoDataFrame) -> np.ndarray:
    """One shape for each `country`."""
    return regions[["country", "geometry"]].dissolve("country").geometry.to_numpy()
