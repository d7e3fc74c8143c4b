"""From a run's settings to its regions, grid and weights."""

import re
from collections.abc import Collection

import geopandas as gpd

from strawgrid.allocation.filters import FireFilter
from strawgrid.allocation.weighting import make_weights
from strawgrid.allocation.weights import Weights
from strawgrid.config import Settings
from strawgrid.errors import InputError
from strawgrid.footprint import footprint
from strawgrid.grid import CHINA_BOUNDS, Grid
from strawgrid.grids.read import read_grid
from strawgrid.inputs.provinces import china_divisions
from strawgrid.inputs.regions import narrowest_bounds, regions_for


def regions_of(settings: Settings, hints: Collection[str] = ()) -> gpd.GeoDataFrame:
    if settings["regions"] is not None:
        return regions_for(settings["regions"], settings["region_field"], hints)
    if settings["region_field"] is not None:
        raise InputError("--region-field names a field of --regions. Give both, or neither.")
    return china_divisions()


def grid_of(settings: Settings, regions: gpd.GeoDataFrame) -> Grid:
    spec, bounds = settings["grid"], settings["bounds"]
    if not re.fullmatch(r"[-+\d.,eExX× ]+", spec):
        grid = read_grid(spec, domain=settings["domain"], bounds=bounds)
    elif settings["domain"] is not None:
        raise InputError("--domain has no effect with a cell size. Give --grid a domain file.")
    elif bounds is not None:
        grid = Grid.from_bounds(bounds, cell_size(spec))
    else:
        bounds = CHINA_BOUNDS if settings["regions"] is None else narrowest_bounds(regions)
        grid = Grid.from_bounds(bounds, cell_size(spec), snap=True)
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


def weights_of(settings: Settings, regions: gpd.GeoDataFrame, grid: Grid) -> Weights:
    return make_weights(
        regions,
        grid,
        crop_maps=dict(item.split("=", 1) for item in settings["crop_map"] or []),
        proxy=settings["proxy"],
        method=settings["weights"],
        weights_cache=settings["weights_cache"],
        **evidence_options(settings),
    )


def evidence_options(settings: Settings) -> Settings:
    names = ("fires", "land_cover", "crop_classes", "year")
    return {name: settings[name] for name in names} | {"fire_filter": fire_filter_of(settings)}


def fire_filter_of(settings: Settings) -> FireFilter:
    return FireFilter(
        min_confidence=settings["min_confidence"],
        min_cropland=settings["min_cropland"],
        hot_spot_months=settings["hot_spot_months"],
    )
