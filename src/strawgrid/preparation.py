"""From a run's settings to its inventory, regions and grid."""

import re
from pathlib import Path

import geopandas as gpd
import pandas as pd

from strawgrid.allocation.filters import FireFilter
from strawgrid.config import Settings
from strawgrid.errors import InputError, listing, warn
from strawgrid.footprint import footprint
from strawgrid.grid import CHINA_BOUNDS, Grid
from strawgrid.grids.read import read_grid
from strawgrid.inputs.delimited import source_label
from strawgrid.inputs.provinces import china_divisions, province_name
from strawgrid.inputs.region_names import find_regions, match_regions
from strawgrid.inputs.regions import narrowest_bounds, read_regions
from strawgrid.inventory.build import build_inventory
from strawgrid.inventory.burning_rates import MEAN
from strawgrid.inventory.factors import read_factors
from strawgrid.inventory.totals import read_emissions
from strawgrid.options import OPTIONS

_TABLES = ("production", "burning_rates", "crop_parameters", "factors")


def inventory_of(settings: Settings) -> pd.DataFrame:
    year, scenario, species = settings["year"], settings["scenario"], settings["species"]
    tables = {name: settings[name] for name in _TABLES}
    if settings["emissions"] is None:
        return build_inventory(year=year, scenario=scenario or MEAN, species=species, **tables)
    unused = [OPTIONS[name].flag for name in tables if tables[name] != OPTIONS[name].default]
    if unused:
        raise InputError(
            f"--emissions gives finished totals, so {listing(unused)} would have no effect. "
            "Leave out one or the other."
        )
    return read_emissions(settings["emissions"], year=year, scenario=scenario, species=species)


def regions_of(settings: Settings) -> gpd.GeoDataFrame:
    if settings["regions"] is not None:
        return read_regions(settings["regions"], region_field=settings["region_field"])
    if settings["region_field"] is not None:
        raise InputError("--region-field names a field of --regions. Give both, or neither.")
    return china_divisions()


def matched(
    inventory: pd.DataFrame, regions: gpd.GeoDataFrame, settings: Settings
) -> tuple[pd.DataFrame, gpd.GeoDataFrame]:
    """The inventory with the regions' own spelling, and the regions that it has totals for."""
    source = settings["emissions"] or settings["production"]
    target = settings["regions"] or "China's provinces"
    if source is None and all(province_name(name) for name in regions["region"]):
        # A file of a few provinces asks for just those. A misspelt one is no province, and stops.
        wanted = inventory["region"].isin(
            list(find_regions(inventory["region"], regions["region"]))
        )
        if wanted.any() and not wanted.all():
            others = listing(inventory["region"][~wanted].unique(), 5)
            warn(f"{target} has only some provinces, so the inventory leaves out {others}.")
            inventory = inventory[wanted]
    cure = (
        "Correct the names, or give their boundaries with --regions."
        if settings["regions"] is None
        else "Correct the names or --region-field, or give --emissions for these regions."
    )
    spelling = match_regions(
        inventory["region"],
        regions["region"],
        source=source_label(source, "production"),
        target=target,
        cure=cure,
    )
    has_totals = regions["region"].isin(list(spelling.values()))
    # The built-in list has three divisions, with no zone, that the statistics never cover.
    expected = regions["zone"].notna() if settings["regions"] is None else True
    if (expected & ~has_totals).any():
        absent = listing(regions["region"][expected & ~has_totals], 5)
        warn(f"These regions have no totals and get no emissions: {absent}.")
    inventory = inventory.assign(region=inventory["region"].map(spelling)).reset_index(drop=True)
    return inventory, regions[has_totals]


def model_species(settings: Settings, wanted: list[str], present: list[str]) -> list[str]:
    """The species that the models want and the inventory's source has, beyond those present."""
    if settings["emissions"] is None:
        available = read_factors(settings["factors"])["species"].unique()
    else:
        available = inventory_of(settings | {"species": "all"})["species"].unique()
    folded = {name.casefold() for name in wanted}
    useful = [name for name in available if name.casefold() in folded]
    is_own = settings["emissions"] is not None or Path(settings["factors"]).is_file()
    if is_own and "NOx" in useful:
        warn(
            "NOx is taken as the summed mass of NO and NO2. If yours is weighed as NO2 or as NO, "
            "name it NOx_as_NO2 or NOx_as_NO."
        )
    return [name for name in useful if name not in present]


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


def fire_filter_of(settings: Settings) -> FireFilter:
    return FireFilter(
        min_confidence=settings["min_confidence"],
        min_cropland=settings["min_cropland"],
        hot_spot_months=settings["hot_spot_months"],
    )
