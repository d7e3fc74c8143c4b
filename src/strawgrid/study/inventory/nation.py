"""The ground among which a run shares a national total."""

import warnings
from collections.abc import Callable
from functools import partial

import geopandas as gpd
import pandas as pd
import shapely

from strawgrid.common.packaged import BUILT_IN
from strawgrid.countries.country import Country
from strawgrid.errors import InputError, StrawgridWarning, warn
from strawgrid.readers.regions.boundaries import Boundaries, named_regions
from strawgrid.study.preparation import fire_filter_of
from strawgrid.study.settings import Settings
from strawgrid.weights.counting import gap_in
from strawgrid.weights.evidence import Fires, is_word, load_fires
from strawgrid.weights.regional import cropland_and_fires

# Two maps of one country differ by less than this share of its cropland.
_BORDERS_DIFFER = 0.05


def pieces_of(settings: Settings, country: Country, boundaries: Boundaries | None) -> pd.DataFrame:
    """As `national_chain` takes them."""
    provinces = country.provinces()[["region", "geometry"]].reset_index(drop=True)
    measure = partial(
        cropland_and_fires,
        country,
        table=_national_fires(settings, country, provinces),
        land_cover=settings.land_cover,
        crop_classes=settings.crop_classes,
        year=settings.year,
        limits=fire_filter_of(settings),
    )
    whole = measure(provinces).set_axis(provinces["region"].rename("province"))
    if boundaries is None:
        return whole.reset_index().assign(region=whole.index)
    regions = named_regions(boundaries, settings.region_field, list(whole.index), country.gazetteer)
    return _within(regions, provinces, whole, measure, country.name)


def _national_fires(settings: Settings, country: Country, provinces: gpd.GeoDataFrame) -> Fires:
    """The user's, if they cover the whole year and country."""
    if is_word(settings.fires, "none") or settings.weights.casefold() in ("cropland", "area"):
        return None
    load = partial(
        load_fires, year=settings.year, country=country, bounds=tuple(provinces.total_bounds)
    )
    own = None if is_word(settings.fires, BUILT_IN) else load(settings.fires)
    if own is not None:
        # Far islands hold no fires, however whole a file is.
        large = provinces[
            shapely.area(provinces.geometry.to_numpy())
            >= 0.2 * shapely.area(provinces.geometry.to_numpy()).mean()
        ]
        if not (gap := gap_in(own, large, settings.year, settings.fire_cover)):
            return own
        instead = "the built-in fires" if country.fires else "the cropland"
        warn(f"The fires {gap}, so {instead} share the national total among the provinces.")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", StrawgridWarning)  # the weights give the same ones
        return load(BUILT_IN)


def _within(
    regions: gpd.GeoDataFrame,
    provinces: gpd.GeoDataFrame,
    whole: pd.DataFrame,
    measure: Callable[[gpd.GeoDataFrame], pd.DataFrame],
    nation: str,
) -> pd.DataFrame:
    parts = gpd.overlay(
        regions[["region", "geometry"]],
        provinces.rename(columns={"region": "province"}),
        keep_geom_type=True,
    )
    if parts.empty:
        raise InputError(f"No region of --regions lies in {nation}. Check it and --country.")
    values = measure(parts)
    found = values.groupby(parts["province"]).sum().reindex(whole.index, fill_value=0)
    rest = (whole - found).clip(lower=0)
    if rest["cropland"].sum() < _BORDERS_DIFFER * whole["cropland"].sum():
        rest = rest[found["cropland"] < rest["cropland"]]
    inside = values.assign(province=parts["province"], region=parts["region"])
    return pd.concat([inside, rest.reset_index().assign(region="")], ignore_index=True)
