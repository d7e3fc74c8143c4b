"""Which part of the Earth a run's maps show, and in which projection."""

from typing import Any, NamedTuple

import geopandas as gpd
import shapely

from strawgrid.countries.country import Country
from strawgrid.errors import InputError
from strawgrid.geometry.footprint import footprint, narrowest_bounds
from strawgrid.geometry.frame import Frame
from strawgrid.geometry.grid import Bounds, Grid
from strawgrid.readers.regions.gazetteer import Gazetteer


class Frames(NamedTuple):
    """The frame of a map of whole regions, and the frame of a map of the grid."""

    regions: Frame
    grid: Frame


def frames_of(
    regions: gpd.GeoDataFrame, grid: Grid, country: Country, *, is_study_area: bool, zoom: Any
) -> Frames:
    if zoom is not None:
        frame = Frame.fitted(_zoom_bounds(zoom, regions, country.gazetteer))
        return Frames(frame, frame)
    shown = regions
    if is_study_area or country.national_map is None:
        shown = _main_parts(regions)
    whole = _frame(narrowest_bounds(shown), regions, country)
    if not grid.is_lonlat:
        return Frames(whole, Frame.of_grid(grid))
    boxes = shapely.envelope(shapely.get_parts(shown.geometry.to_numpy()))
    boxes = shapely.intersection(boxes, footprint(grid))
    on_grid = gpd.GeoDataFrame(geometry=boxes[shapely.area(boxes) > 0])
    if on_grid.empty:
        return Frames(whole, whole)
    return Frames(whole, _frame(narrowest_bounds(on_grid), regions, country))


def _frame(bounds: Bounds, regions: gpd.GeoDataFrame, country: Country) -> Frame:
    """The country's own map where it has one and the bounds hold most of it."""
    west, south, east, north = bounds
    usual = country.national_map
    if usual is not None:
        wide, tall = usual.least_degrees
        is_large = east - west > wide and north - south > tall
        if is_large and country.holds(regions.geometry.to_numpy()):
            return Frame(usual.projection, usual.extent, usual.inset)
    return Frame.fitted(bounds)


def _zoom_bounds(zoom: Any, regions: gpd.GeoDataFrame, gazetteer: Gazetteer) -> Bounds:
    items = [item.strip() for item in zoom.split(",")] if isinstance(zoom, str) else list(zoom)
    try:
        west, south, east, north = (float(item) for item in items)
    except ValueError:
        cure = "Name regions of the run, or give west,south,east,north."
        names = gazetteer.match(
            items, regions["region"], source="--zoom", target="the run", cure=cure
        )
        return narrowest_bounds(_main_parts(regions[regions["region"].isin(list(names.values()))]))
    if not (-90 <= south < north <= 90 and west < east <= west + 360):
        raise InputError(f"--zoom cannot be {zoom}. Give west,south,east,north in degrees.")
    return west, south, east, north


def _main_parts(regions: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Without far islets, which would shrink the rest to a corner."""
    parts = regions.explode()
    area = shapely.area(parts.geometry.to_numpy())
    return parts[area >= 0.02 * parts.assign(size=area).groupby("region")["size"].transform("max")]
