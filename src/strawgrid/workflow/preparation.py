"""From a run's settings to its inventory, regions and grid."""

import re
import warnings
from collections.abc import Collection
from dataclasses import replace

import geopandas as gpd
import pandas as pd

from strawgrid import builtin
from strawgrid.allocation.emissions import Emissions
from strawgrid.allocation.filters import FireFilter
from strawgrid.allocation.weights import Weights, make_weights
from strawgrid.config import Settings
from strawgrid.errors import InputError, StrawgridWarning, listing, warn
from strawgrid.figures.scene import COMPONENTS, Scene, region_totals
from strawgrid.footprint import footprint
from strawgrid.grid import CHINA_BOUNDS, Grid
from strawgrid.grids.read import read_grid
from strawgrid.inputs.delimited import source_label
from strawgrid.inputs.provinces import china_divisions, province_name
from strawgrid.inputs.region_names import find_regions, match_regions
from strawgrid.inputs.regions import narrowest_bounds, region_codes, regions_for
from strawgrid.inventory.build import STRAW_TERMS, build_inventory, emissions_of, read_activity
from strawgrid.inventory.burning_rates import MEAN, read_burning_rates, scenario_names
from strawgrid.inventory.factors import read_factors
from strawgrid.inventory.totals import read_emissions
from strawgrid.options import OPTIONS

_TABLES = ("production", "burning_rates", "crop_parameters", "factors")


def inventory_of(settings: Settings) -> pd.DataFrame:
    year, scenario, species = settings["year"], settings["scenario"], settings["species"]
    tables = {name: settings[name] for name in _TABLES}
    if settings["emissions"] is None:
        return build_inventory(
            year=year,
            scenario=scenario or MEAN,
            species=species,
            seasons=settings["seasons"],
            **tables,
        )
    unused = [OPTIONS[name].flag for name in tables if tables[name] != OPTIONS[name].default]
    if unused:
        raise InputError(
            f"--emissions gives finished totals, so {listing(unused)} would have no effect. "
            "Leave out one or the other."
        )
    return read_emissions(
        settings["emissions"],
        year=year,
        scenario=scenario,
        species=species,
        seasons=settings["seasons"],
    )


def regions_of(settings: Settings, hints: Collection[str] = ()) -> gpd.GeoDataFrame:
    if settings["regions"] is not None:
        return regions_for(settings["regions"], settings["region_field"], hints)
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
        codes=region_codes(regions),
    )
    has_totals = regions["region"].isin(list(spelling.values()))
    # The built-in list has three divisions, with no zone, that the statistics never cover.
    expected = regions["zone"].notna() if settings["regions"] is None else True
    if (expected & ~has_totals).any():
        absent = listing(regions["region"][expected & ~has_totals], 5)
        warn(f"These regions have no totals and get no emissions: {absent}.")
    inventory = inventory.assign(region=inventory["region"].map(spelling)).reset_index(drop=True)
    return inventory, regions[has_totals]


def available_species(settings: Settings, wanted: list[str]) -> list[str]:
    """Those of the wanted species that the inventory's source has."""
    if settings["emissions"] is None:
        available = read_factors(settings["factors"])["species"].unique()
    else:
        available = inventory_of(settings | {"species": "all"})["species"].unique()
    folded = {name.casefold() for name in wanted}
    return [name for name in available if name.casefold() in folded]


def with_species(
    inventory: pd.DataFrame, regions: gpd.GeoDataFrame, wanted: list[str], settings: Settings
) -> pd.DataFrame:
    """The inventory with those of the wanted species added that its source has."""
    present = set(inventory["species"])
    more = [name for name in wanted and available_species(settings, wanted) if name not in present]
    if not more:
        return inventory
    rows, _ = matched(inventory_of(settings | {"species": more}), regions, settings)
    return pd.concat([inventory, rows], ignore_index=True)


def activity_of(settings: Settings) -> pd.DataFrame:
    tables = {name: settings[name] for name in (*_TABLES[:3], "seasons")}
    return read_activity(settings["year"], settings["scenario"] or MEAN, **tables)


def scene_of(emissions: Emissions, inventory: pd.DataFrame, settings: Settings) -> Scene:
    """With what only the inputs can tell: the other scenarios, the straw, and PM2.5's parts."""
    scene = Scene.of(emissions)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", StrawgridWarning)  # they were given for the run itself
        try:
            parts = with_species(inventory, scene.regions, ["PM25", *COMPONENTS], settings)
        except InputError:  # a user's factors need not be whole for species that are not run
            parts = inventory
        composition = parts.groupby(["crop", "species"], sort=False, as_index=False)[
            "mass_kg"
        ].sum()
        if settings["emissions"] is not None:
            return replace(scene, composition=composition)
        activity, _ = matched(activity_of(settings), scene.regions, settings)
        straw = activity.assign(straw_kg=activity[STRAW_TERMS].prod(axis=1))
        totals = scene.totals
        rates = settings["burning_rates"] or builtin.BURNING_RATES
        if settings["scale"] is None and scene.scenario in (
            names := scenario_names(rates, scene.year)
        ):
            each = (read_burning_rates(rates, name, scene.year) for name in names)
            totals = pd.concat(_under(one, activity, scene, settings) for one in each)
    return replace(
        scene,
        totals=totals,
        composition=composition,
        straw=straw.groupby(["crop", "season"], sort=False, as_index=False)["straw_kg"].sum(),
        estimated=settings["production"] is None and scene.year == builtin.YEAR,
    )


def _under(
    rates: pd.Series, activity: pd.DataFrame, scene: Scene, settings: Settings
) -> pd.DataFrame:
    """Region totals with other burning rates."""
    if rates.name == scene.scenario:
        return scene.totals
    spelling = find_regions(activity["region"].unique(), rates.index)
    rows = activity.assign(
        burning_rate=activity["region"].map(spelling).map(rates), scenario=rates.name
    )
    masses = emissions_of(rows, settings["factors"], scene.species)
    return region_totals(masses, scene.totals.groupby("region")["area_km2"].first())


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
    names = ("fires", "land_cover", "crop_classes", "proxy", "year")
    return make_weights(
        regions,
        grid,
        crop_maps=dict(item.split("=", 1) for item in settings["crop_map"] or []),
        method=settings["weights"],
        fire_filter=fire_filter_of(settings),
        **{name: settings[name] for name in names},
    )


def fire_filter_of(settings: Settings) -> FireFilter:
    return FireFilter(
        min_confidence=settings["min_confidence"],
        min_cropland=settings["min_cropland"],
        hot_spot_months=settings["hot_spot_months"],
    )
