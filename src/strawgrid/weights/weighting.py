"""From regions, fires and land cover to weights."""

import os
from collections.abc import Mapping
from functools import partial
from pathlib import Path

import geopandas as gpd
import numpy as np

from strawgrid.common.packaged import BUILT_IN
from strawgrid.common.progress import progress
from strawgrid.common.seasons import check_year
from strawgrid.countries import DEFAULT_YEAR
from strawgrid.countries.catalogue import country_named
from strawgrid.countries.country import Country
from strawgrid.countries.regions import regions_in
from strawgrid.errors import InputError, choose, expected, listing, warn
from strawgrid.geometry.cropland import Cropland
from strawgrid.geometry.grid import Grid
from strawgrid.inventory.crops import crop_name
from strawgrid.readers.files.memory import as_path
from strawgrid.readers.fires.count_table import CountTable
from strawgrid.readers.fires.read import FireSource
from strawgrid.readers.rasters.crop_classes import (
    CropClasses,
    guess_amount,
    guess_crop_map,
    parse_crop_classes,
)
from strawgrid.readers.rasters.land_cover import read_cropland
from strawgrid.readers.regions.boundaries import RegionSource
from strawgrid.weights.builder import Builder
from strawgrid.weights.content_key import content_key
from strawgrid.weights.evidence import (
    Evidence,
    LandCoverSource,
    gather_evidence,
    is_word,
    load_fires,
    with_history,
    years_held,
)
from strawgrid.weights.pool import METHODS
from strawgrid.weights.region_weights import RegionWeights
from strawgrid.weights.saved import saved_or_made
from strawgrid.weights.screening.cover import Cover, refuse_foreign
from strawgrid.weights.screening.filters import FireFilter
from strawgrid.weights.screening.reach import reached_shares, served_regions
from strawgrid.weights.stand_in import with_cover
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
    method = choose("--weights", method, METHODS)
    check_year(year)
    home, regions = regions_in(country_named(country), regions)
    expected("grid", grid, Grid, wanted="a Grid, from Grid.from_bounds or read_grid")
    limits = expected("fire_filter", fire_filter or FireFilter(), FireFilter)
    maps = {
        crop: as_path(each, f"The map of {crop}")
        for crop, each in expected(
            "crop_maps", {} if crop_maps is None else crop_maps, Mapping
        ).items()
    }
    land_cover, proxy = (
        None if v is None else as_path(v, k)
        for k, v in (("land_cover", land_cover), ("proxy", proxy))
    )
    make = partial(
        _made,
        home,
        regions,
        grid,
        fires,
        land_cover,
        crop_classes,
        maps,
        proxy,
        method,
        year,
        limits,
        fire_cover,
    )
    if weights_cache is None:
        return make()
    classes = None if crop_classes is None else parse_crop_classes(crop_classes)
    settings = (classes, list(maps), method, year, limits, fire_cover)
    key = content_key(regions, grid, fires, [land_cover, proxy, *maps.values()], settings, home)
    return saved_or_made(Path(weights_cache), key, regions, grid, home, make)


def _made(
    country: Country,
    regions: gpd.GeoDataFrame,
    grid: Grid,
    fires: FireSource | None,
    land_cover: LandCoverSource | None,
    crop_classes: CropClasses | None,
    crop_maps: Mapping[str, LandCoverSource],
    proxy: LandCoverSource | None,
    method: str,
    year: int,
    limits: FireFilter,
    fire_cover: str | None,
) -> Weights:
    cover = None
    if proxy is None:
        bounds = tuple(regions.total_bounds)
        table = load_fires(fires, year, country, bounds)
        if (
            table is not None
            and not is_word(fires, BUILT_IN)
            and method in ("blend", "counts", "frp")
        ):
            refuse_foreign(table, regions)
            cover = Cover.of(table, fire_cover)
        elif fire_cover is not None:
            warn("--fire-cover has no effect, since no fires of your own are used.")
        evidence = gather_evidence(country, regions, table, land_cover, crop_classes, year, limits)
        # The built-in years were sorted by the built-in cropland, for the country's provinces.
        if method == "blend" and (is_word(land_cover, BUILT_IN) or country.are_built_in(regions)):
            evidence = with_history(evidence, years_held(table, year, country), country, bounds)
        del table
    elif (
        not (fires is None or is_word(fires, "none") or is_word(fires, BUILT_IN))
        or crop_maps
        or method != "blend"
        or not is_word(land_cover, BUILT_IN)
    ):
        raise InputError(
            "--proxy stands in for --fires, --land-cover, --crop-map and --weights. "
            "Leave those out."
        )
    else:
        method = "proxy"
        evidence = gather_evidence(
            country, regions, None, proxy, crop_classes, year, limits, guess_amount
        )
    if evidence.dropped["other_year"] > 0.01 * evidence.fires_read:
        guides = method == "blend" and evidence.other_years is not None
        fate = "They only guide the blend's background." if guides else "They are left out."
        warn(f"{evidence.dropped['other_year']:,.0f} fires are not of {year}. {fate}")
    if method == "frp":
        _require_frp(evidence)
    if crop_maps and method == "area":
        warn("--crop-map has no effect with --weights area.")
        crop_maps = {}

    maps = _read_crop_maps(crop_maps, regions)
    builder = Builder(grid, evidence, method, year, list(maps.values()))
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


def _require_frp(evidence: Evidence) -> None:
    fires = evidence.fires
    if isinstance(fires, CountTable) or (fires is not None and fires["frp"].isna().any()):
        raise InputError(
            "--weights frp needs the radiative power of every fire, and some or all have none. "
            "Give --fires a FIRMS file with a column 'frp', or use --weights blend or counts."
        )


def _read_crop_maps(
    sources: Mapping[str, LandCoverSource], regions: gpd.GeoDataFrame
) -> dict[str, Cropland]:
    bounds = tuple(regions.total_bounds + np.array([-1, -1, 1, 1]))
    crops = [crop_name(name) for name in sources]
    return {
        crop: read_cropland(source, bounds, guess=guess_crop_map)
        for crop, source in zip(crops, sources.values(), strict=True)
    }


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
