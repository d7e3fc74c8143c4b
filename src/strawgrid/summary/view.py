"""Which part of the Earth a run's maps show, and in which projection."""

from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from strawgrid.countries.country import Country
from strawgrid.countries.naming import iso_code
from strawgrid.errors import InputError
from strawgrid.geometry.footprint import footprint, narrowest_bounds
from strawgrid.geometry.frame import Frame
from strawgrid.geometry.grid import Bounds
from strawgrid.summary.scene import Scene

# A map holds this share of the mass, and all regions within this share of its own width.
_NEARLY_ALL = 0.98
_ADJOINING = 0.08
_MOST_OF_THE_WORLD = 240


class Frames(NamedTuple):
    """The frame of a map of whole regions, and the frame of a map of the grid."""

    regions: Frame
    grid: Frame


def frames_of(scene: Scene, zoom: Any) -> Frames:
    regions = scene.regions
    grid = scene.grid
    country = scene.country
    if zoom is not None:
        frame = Frame.fitted(_zoom_bounds(zoom, regions, country))
        return Frames(frame, frame)
    shown = regions
    if scene.neighbours is not None or country.national_map is None:
        shown = _round_the_mass(_main_parts(regions), scene)
    whole = _frame(narrowest_bounds(shown), regions, country)
    if not grid.is_lonlat:
        return Frames(whole, Frame.of_grid(grid))
    boxes = shapely.envelope(shapely.get_parts(shown.geometry.to_numpy()))
    boxes = shapely.intersection(boxes, footprint(grid))
    on_grid = gpd.GeoDataFrame(geometry=boxes[shapely.area(boxes) > 0])
    if on_grid.empty:
        return Frames(whole, whole)
    return Frames(whole, _frame(narrowest_bounds(on_grid), regions, country))


def _round_the_mass(parts: gpd.GeoDataFrame, scene: Scene) -> gpd.GeoDataFrame:
    """The parts of regions that hold nearly all the mass, and those that adjoin them.

    Far territories with next to no emissions would shrink the rest to a speck.
    """
    totals = scene.own_totals
    kg = totals[totals["species"] == scene.main_species].groupby("region")["mass_kg"].sum()
    if not kg.any() or scene.country.members or scene.neighbours is not None:
        return parts
    area = pd.Series(shapely.area(parts.geometry.to_numpy()), parts.index).to_numpy()
    number = pd.factorize(parts["region"])[0]
    mass = parts["region"].map(kg).fillna(0).to_numpy() * area / np.bincount(number, area)[number]
    boxes = shapely.envelope(parts.geometry.to_numpy())
    nearest_first = np.argsort(shapely.distance(boxes, boxes[mass.argmax()]), kind="stable")
    count = np.searchsorted(np.cumsum(mass[nearest_first]), _NEARLY_ALL * mass.sum()) + 1
    kept = np.isin(np.arange(len(parts)), nearest_first[:count])
    while True:
        west, south, east, north = shapely.total_bounds(boxes[kept])
        gap = max(_ADJOINING * max(east - west, north - south), 1)
        near = shapely.dwithin(boxes, shapely.box(west, south, east, north), gap)
        if (near <= kept).all():
            return parts[kept]
        kept |= near


def _frame(bounds: Bounds, regions: gpd.GeoDataFrame, country: Country) -> Frame:
    """The country's own map where it has one and the bounds hold most of it."""
    west, south, east, north = bounds
    if east - west > _MOST_OF_THE_WORLD:
        return Frame.of_the_world(south, north)
    usual = country.national_map
    if usual is not None:
        wide, tall = usual.least_degrees
        is_large = east - west > wide and north - south > tall
        if is_large and country.holds(regions.geometry.to_numpy()):
            return Frame(usual.projection, usual.extent, usual.inset)
    return Frame.fitted(bounds)


def _zoom_bounds(zoom: Any, regions: gpd.GeoDataFrame, country: Country) -> Bounds:
    items = [item.strip() for item in zoom.split(",")] if isinstance(zoom, str) else list(zoom)
    try:
        west, south, east, north = (float(item) for item in items)
    except ValueError:
        cure = "Name regions of the run, or give west,south,east,north."
        codes = {name: iso_code(name) for name in items if country.members and iso_code(name)}
        others = [name for name in items if name not in codes]
        names = country.gazetteer.match(
            others, regions["region"], source="--zoom", target="the run", cure=cure
        )
        is_named = regions["region"].isin(list(names.values()))
        is_named |= regions["country"].isin(list(codes.values()))
        if not is_named.any():
            raise InputError(f"--zoom cannot be {zoom}. {cure}") from None
        return narrowest_bounds(_main_parts(regions[is_named]))
    if not (-90 <= south < north <= 90 and west < east <= west + 360):
        raise InputError(f"--zoom cannot be {zoom}. Give west,south,east,north in degrees.")
    return west, south, east, north


def _main_parts(regions: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Without far islets, which would shrink the rest to a corner."""
    parts = regions.explode()
    area = shapely.area(parts.geometry.to_numpy())
    return parts[area >= 0.02 * parts.assign(size=area).groupby("region")["size"].transform("max")]
