"""From regions, fires and land cover to weights."""

import os
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from strawgrid.common.packaged import BUILT_IN
from strawgrid.common.progress import progress
from strawgrid.common.seasons import check_year
from strawgrid.countries import DEFAULT_YEAR
from strawgrid.countries.catalogue import country_named
from strawgrid.countries.country import Country
from strawgrid.countries.regions import regions_in
from strawgrid.errors import InputError, expected, listing, no_effect, warn
from strawgrid.geometry.cropland import Cropland
from strawgrid.geometry.grid import Grid
from strawgrid.readers.fires.count_table import CountTable
from strawgrid.readers.fires.read import FireSource
from strawgrid.readers.rasters.crop_classes import (
    CropClasses,
)
from strawgrid.readers.regions.boundaries import RegionSource
from strawgrid.weights.builder import Builder
from strawgrid.weights.content_key import content_key
from strawgrid.weights.evidence import (
    Evidence,
    gather_evidence,
    with_history,
    with_nearby_months,
    years_held,
)
from strawgrid.weights.fire_record import FireRecord, note_stand_in
from strawgrid.weights.land_record import LandCoverSource
from strawgrid.weights.region_weights import RegionWeights
from strawgrid.weights.saved import saved_or_made
from strawgrid.weights.screening.cover import refuse_foreign
from strawgrid.weights.screening.filters import FireFilter
from strawgrid.weights.screening.observers import modis_per_fire, warn_of_a_mix
from strawgrid.weights.screening.reach import reached_shares, served_regions
from strawgrid.weights.stand_in import with_cover
from strawgrid.weights.surrogates import FILTER_OPTIONS, Surrogates
from strawgrid.weights.weights import Weights


def make_weights(
    regions: RegionSource,
    grid: Grid,
    *,
    fires: FireSource | None = BUILT_IN,
    land_cover: LandCoverSource | None = BUILT_IN,
    crop_classes: CropClasses | None = None,
    crop_maps: Mapping[str, LandCoverSource] | None = None,
    proxy: LandCoverSource | None = None,
    method: str = "blend",
    year: int = DEFAULT_YEAR,
    fire_filter: FireFilter | None = None,
    weights_cache: str | os.PathLike[str] | None = None,
    country: str | None = None,
    fire_cover: str | None = None,
) -> Weights:
    """Work out where and when each region burns.

    Parameters
    ----------
    regions
        Polygons with names, as for `read_regions`.
    fires
        FIRMS detections or a count table: a file, folder, glob or DataFrame, a list of those,
        or None. By default, the built-in summary of that year.
    land_cover
        A raster of classes or of cropland fractions, as a path or an xarray or rasterio object; or
        None. By default, the built-in shares;
        `built-in-mask` has only the pixels whose main class is cropland.
    crop_classes
        Classes and their weights, as `"12,14:0.5"` or a dict; or a legend's name, such as
        `worldcover` or `percent`.
    crop_maps
        A raster for each crop that has its own, of hectares or of fractions.
    proxy
        A raster of people, or of anything else, that the mass follows in place of all the above.
    method
        `blend`, `counts`, `frp`, `cropland` or `area`. A region with no fires falls back on
        cropland, and one with no cropland on area.
    year
        The inventory's year.
    weights_cache
        A folder of saved weights. They are used only if the content of every input is the same.
    country
        Whose built-in fires and cropland to use. By default China's.
    fire_cover
        What the fires were downloaded for, where their own dates and extent do not show it: `all`;
        or a first and last date, a box, or both, as `"2012-06-01,2012-06-30,110,30,122,38"`.

    Examples
    --------
    >>> anhui = sg.china_provinces().query("region == 'Anhui'")
    >>> sg.make_weights(anhui, sg.Grid.from_bounds((114, 29, 120, 35), 0.5), year=2020).method
    'blend'
    """
    check_year(year)
    home, regions = regions_in(country_named(country), regions)
    expected("grid", grid, Grid, wanted="a Grid, from Grid.from_bounds or read_grid")
    limits = expected("fire_filter", fire_filter or FireFilter(), FireFilter)
    record = FireRecord(fires, limits, fire_cover, year)
    surrogates = Surrogates.of(method, record, land_cover, crop_classes, crop_maps, proxy)
    surrogates.note_idle_options()
    return weights_for(home, regions, grid, year, surrogates, weights_cache)


def weights_for(
    country: Country,
    regions: gpd.GeoDataFrame,
    grid: Grid,
    year: int,
    surrogates: Surrogates,
    cache: str | os.PathLike[str] | None = None,
) -> Weights:
    """The weights of one country and year: from the `cache` if it has them, and else made anew."""
    make = partial(_made, country, regions, grid, year, surrogates)
    if cache is None:
        return make()
    key = content_key(country, regions, grid, year, surrogates)
    return saved_or_made(Path(cache), key, regions, grid, country, make)


def _made(
    country: Country, regions: gpd.GeoDataFrame, grid: Grid, year: int, surrogates: Surrogates
) -> Weights:
    method = surrogates.method
    fires = surrogates.fires
    if surrogates.follows_own_fires:
        fires = fires.for_country(country, year)
    bounds = tuple(regions.total_bounds)
    table = fires.of(country, year, bounds)
    cover = None
    if fires.is_built_in:
        note_stand_in(country, year)
    if surrogates.follows_own_fires and fires.is_own:
        if not fires.is_shared:
            refuse_foreign(fires.own(year), regions)
        cover = fires.cover(year)
    if isinstance(table, CountTable) and fires.is_own and fires.limits != FireFilter():
        no_effect(FILTER_OPTIONS, "on a count table, since the fire filters apply to detections")
    if isinstance(table, pd.DataFrame) and method in ("counts", "frp"):
        warn_of_a_mix(table, method)
    evens = method == "blend"
    evidence = gather_evidence(country, regions, table, surrogates.land, year, fires.limits, evens)
    # The built-in years were sorted by the built-in cropland, for the country's provinces.
    if method == "blend" and (surrogates.land.is_built_in or country.are_built_in(regions)):
        evidence = with_history(evidence, years_held(table, year, country), country, bounds)
    if table is not None:
        evidence = with_nearby_months(evidence, country, regions)
    if evidence.dropped["other_year"] > 0.01 * evidence.fires_read:
        guides = method == "blend" and evidence.other_years is not None
        fate = "They only guide the blend's background." if guides else "They are left out."
        warn(f"{evidence.dropped['other_year']:,.0f} fires are not of {year}. {fate}")
    if method == "frp":
        _require_frp(evidence)
    maps = surrogates.crop_maps_within(country, regions)
    builder = Builder(grid, evidence, method, year, list(maps.values()), surrogates.surfaces)
    rows = enumerate(zip(regions["region"], regions.geometry, strict=True))
    by_region = {
        name: builder.region(number, geometry)
        for number, (name, geometry) in progress(rows, "Weighting", "region", len(regions))
    }
    dropped = evidence.dropped
    if builder.counts is not None:
        by_region = builder.counts.shared_once(by_region)
        dropped = dropped | builder.counts.dropped(by_region.values(), evidence.cropland)
    by_crop = {crop: _for_crop(builder, regions, crop, crop_map) for crop, crop_map in maps.items()}
    if cover is not None:
        by_region, *crops = with_cover(
            [by_region, *by_crop.values()], builder, cover, regions, country
        )
        by_crop = dict(zip(by_crop, crops, strict=True))
    known = evidence.cropland, isinstance(evidence.fires, CountTable), evidence.fires_read
    return Weights(grid, regions, year, method, country, by_region, by_crop, *known, dropped)


def with_own_strength(weights: Weights, fires: FireRecord) -> Weights:
    """Weights under which the days that the user's fires cover get a share by their number."""
    record = fires.for_country(weights.country, weights.year)
    if not record.is_own:
        return weights
    factor = modis_per_fire(record.own(weights.year), weights.country.iso3)

    def marked(by_region: dict[str, RegionWeights]) -> dict[str, RegionWeights]:
        return {name: replace(own, modis_per_fire=factor) for name, own in by_region.items()}

    by_crop = {crop: marked(by_region) for crop, by_region in weights.by_crop.items()}
    return replace(weights, by_region=marked(weights.by_region), by_crop=by_crop)


def _require_frp(evidence: Evidence) -> None:
    fires = evidence.fires
    if isinstance(fires, CountTable) or (fires is not None and fires["frp"].isna().any()):
        raise InputError(
            "--weights frp needs the radiative power of every fire, and some or all have none. "
            "Give --fires a FIRMS file with a column 'frp', or use --weights blend or counts."
        )


def _for_crop(
    builder: Builder, regions: gpd.GeoDataFrame, crop: str, crop_map: Cropland
) -> dict[str, RegionWeights]:
    """Only the regions in which the map has the crop."""
    names, instead = regions["region"].to_numpy(), f"There, {crop} follows all cropland."
    served = served_regions(names, reached_shares(regions, crop_map), crop_map.label, instead)
    numbers = progress(np.flatnonzero(served).tolist(), f"Weighting {crop}", "region")
    weights = {names[n]: builder.region(n, regions.geometry.iloc[n], crop_map) for n in numbers}
    bare = [name for name, region in weights.items() if region.cropland is None]
    if bare:
        warn(f"{crop_map.label} has no {crop} in {listing(bare)}. {instead}")
    return {name: region for name, region in weights.items() if name not in bare}
