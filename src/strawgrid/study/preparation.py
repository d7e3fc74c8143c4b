"""From a run's settings to its regions, grid and weights."""

import re
from collections.abc import Sequence

import geopandas as gpd
import pandas as pd

from strawgrid.countries.catalogue import country_named
from strawgrid.countries.country import Country
from strawgrid.countries.regions import boundaries_in
from strawgrid.errors import InputError, warn
from strawgrid.geometry.footprint import footprint, narrowest_bounds
from strawgrid.geometry.grid import Grid
from strawgrid.readers.domains.read import read_grid
from strawgrid.readers.regions.boundaries import Boundaries, named_regions, region_codes
from strawgrid.study.settings import Settings
from strawgrid.weights.screening.filters import FireFilter
from strawgrid.weights.weighting import make_weights
from strawgrid.weights.weights import Weights


def boundaries_of(settings: Settings, country: Country) -> Boundaries | None:
    if settings.regions is not None:
        return boundaries_in(country, settings.regions, settings.region_field)
    if settings.region_field is not None:
        warn("--region-field has no effect without --regions.")
    return None


def regions_of(settings: Settings) -> tuple[Country, gpd.GeoDataFrame]:
    """For work that has no inventory."""
    country = country_named(settings.country)
    if (boundaries := boundaries_of(settings, country)) is None:
        regions = country.provinces()
    else:
        country = country.for_shapes(boundaries.shapes)
        regions = named_regions(boundaries, settings.region_field, (), country.gazetteer)
    return country, regions if settings.only is None else regions[
        chosen_regions(regions, settings.only, country)
    ]


def chosen_regions(regions: gpd.GeoDataFrame, only: Sequence[str], country: Country) -> pd.Series:
    found = country.gazetteer.match(
        only,
        regions["region"],
        source="--only",
        target="the run",
        cure="Correct the names.",
        codes=region_codes(regions),
    )
    if not found:
        raise InputError("--only is empty. Name some regions, as Henan,Anhui.")
    return regions["region"].isin(list(found.values()))


def grid_of(settings: Settings, country: Country, regions: gpd.GeoDataFrame) -> Grid:
    spec, bounds = settings.grid, settings.bounds
    if not (is_size := isinstance(spec, str) and re.fullmatch(r"[-+\d.,eExX× ]+", spec)):
        grid = read_grid(spec, domain=settings.domain, bounds=bounds)
    elif bounds is not None:
        grid = Grid.from_bounds(bounds, cell_size(str(spec)))
    else:
        bounds = country.bounds if settings.regions is None else narrowest_bounds(regions)
        if settings.only is not None and settings.regions is None:
            # Far islands that the country's own grid leaves out stay out.
            west, south, east, north = narrowest_bounds(regions)
            bounds = west, max(south, bounds[1]), east, north
        grid = Grid.from_bounds(bounds, cell_size(str(spec)), snap=True)
    if settings.domain is not None and is_size:
        warn("--domain has no effect with a cell size. Give --grid a domain file.")
    covered = footprint(grid)
    if not regions.intersects(covered).any():
        ours, theirs = (
            ",".join(f"{edge:.1f}" for edge in box)
            for box in (covered.bounds, regions.total_bounds)
        )
        raise InputError(
            f"The grid over {ours} misses every region; they lie in {theirs}. "
            "Check --grid, and give --bounds as west,south,east,north."
        )
    return grid


def cell_size(spec: str) -> float | tuple[float, float]:
    """Degrees, or degrees of latitude and of longitude.

    >>> cell_size("0.1"), cell_size("0.5x0.625")
    (0.1, (0.5, 0.625))
    """
    try:
        sizes = [float(part) for part in re.split("[xX×]", spec, maxsplit=1)]
    except ValueError:
        raise InputError(
            f"--grid cannot be {spec!r}. Give a cell size in degrees, as 0.25 or 0.5x0.625."
        ) from None
    return sizes[0] if len(sizes) == 1 else (sizes[0], sizes[1])


def weights_of(
    settings: Settings, country: Country, regions: gpd.GeoDataFrame, grid: Grid
) -> Weights:
    return make_weights(
        regions,
        grid,
        crop_maps=dict(item.split("=", 1) for item in settings.crop_map or []),
        proxy=settings.proxy,
        method=settings.weights,
        weights_cache=settings.weights_cache,
        fires=settings.fires,
        land_cover=settings.land_cover,
        crop_classes=settings.crop_classes,
        year=settings.year,
        fire_filter=fire_filter_of(settings),
        country=country.name,
        fire_cover=settings.fire_cover,
    )


def fire_filter_of(settings: Settings) -> FireFilter:
    return FireFilter(
        min_confidence=settings.min_confidence,
        min_cropland=settings.min_cropland,
        hot_spot_months=settings.hot_spot_months,
    )
