"""Summing gridded emissions over other polygons, such as counties."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy import sparse

from strawgrid.common.progress import progress
from strawgrid.countries.naming import region_id
from strawgrid.emissions.emissions import Emissions
from strawgrid.errors import listing, warn
from strawgrid.geometry.cropland import Cropland
from strawgrid.geometry.grid import Grid
from strawgrid.geometry.lattice import Lattice
from strawgrid.geometry.surface import OUTSIDE, Surface, build_surface

ELSEWHERE = "(in none of these)"


def aggregate(emissions: Emissions, units: gpd.GeoDataFrame) -> pd.DataFrame:
    """Kilograms by unit and species, with a last row for the rest, so that they add up to the grid.

    A region's mass in a cell is shared by the cropland, or else the land, that each unit has of
    that region and cell. Where units overlap, each has its own whole mass, and they add up to more.
    """
    shares = emissions.period_shares.tocsc()
    regions = emissions.regions
    ids = map(region_id, regions["country"], regions["region"])
    shapes = dict(zip(ids, regions.geometry, strict=True))
    polygons = units.geometry.to_numpy()
    tree = shapely.STRtree(polygons)
    if overlapping := _overlapping(units, tree):
        warn(
            f"The polygons of --aggregate overlap: {listing(overlapping, 4)}. Each has its whole "
            "mass, so their sum counts some twice."
        )
    totals = np.zeros((len(units) + 1, len(emissions.species)))
    splits: dict[int, sparse.csr_array] = {}
    groups = list(enumerate(emissions.sources.groups))
    for number, group in progress(groups, "Summing", "season"):
        weights, region = group.pool.region, shapes[group.id]
        if id(weights) not in splits:
            near = tree.query(region, predicate="intersects")
            parts = [
                _cell_areas(_part(polygons[n], region), emissions, group.pool.region.cropland)
                for n in near
            ]
            splits[id(weights)] = _split(
                weights.surface, near, parts, len(units), bool(overlapping)
            )
        column = shares[:, [number]].tocoo()
        at = np.searchsorted(weights.surface.cells, column.row).clip(
            max=len(weights.surface.cells) - 1
        )
        known = weights.surface.cells[at] == column.row
        in_units = splits[id(weights)] @ np.bincount(
            at[known], column.data[known], len(weights.surface.cells)
        )
        claimed = splits[id(weights)].sum(axis=0).clip(max=1)
        rest = max(column.data.sum() - claimed[at[known]] @ column.data[known], 0)
        totals += np.outer(np.append(in_units, rest * (rest > 1e-12)), group.masses)
    return pd.DataFrame(totals, [*units["region"], ELSEWHERE], emissions.species)


def _overlapping(units: gpd.GeoDataFrame, tree: shapely.STRtree) -> list[str]:
    """By more than slivers. Points settle most pairs quickly."""
    polygons = units.geometry.to_numpy()
    west, south, east, north = shapely.bounds(polygons).T[:, :, None]
    across, up = (np.ravel(axis) for axis in np.meshgrid(*[np.linspace(0.02, 0.98, 12)] * 2))
    x, y = west + across * (east - west), south + up * (north - south)
    shapely.prepare(polygons)
    owner, at = np.nonzero(shapely.contains_xy(polygons[:, None], x, y))
    point, other = tree.query(shapely.points(x[owner, at], y[owner, at]))
    one, x, y = owner[point], x[owner, at][point], y[owner, at][point]
    shared = (one != other) & shapely.contains_xy(polygons[other], x, y)
    return list(units["region"].iloc[np.unique([one[shared], other[shared]])])


def _part(unit: shapely.Geometry, region: shapely.Geometry) -> shapely.Geometry:
    shapely.prepare(region)
    if region.covers(unit):
        return unit
    parts = shapely.get_parts(unit & region)
    return shapely.multipolygons(parts[shapely.area(parts) > 0])


def _cell_areas(
    part: shapely.Geometry, emissions: Emissions, cropland: Cropland | None
) -> tuple[np.ndarray, np.ndarray]:
    if part.is_empty:
        return np.zeros(0, dtype=np.int64), np.zeros(0)
    surface = build_surface(part, Lattice.around(part), emissions.grid, cropland)
    inside = surface.cells != OUTSIDE
    return surface.cells[inside], surface.areas.sum(axis=1)[inside]


def _split(
    surface: Surface,
    units: np.ndarray,
    parts: list[tuple[np.ndarray, np.ndarray]],
    count: int,
    nested: bool,
) -> sparse.csr_array:
    """Units by the surface's cells: the share of the region's mass in a cell that a unit gets."""
    cells = np.concatenate([np.zeros(0, dtype=np.int64), *(cell for cell, _ in parts)])
    areas = np.concatenate([np.zeros(0), *(area for _, area in parts)])
    unit = np.repeat(units, [len(cell) for cell, _ in parts])
    at = np.searchsorted(surface.cells, cells).clip(max=len(surface.cells) - 1)
    areas = areas * (surface.cells[at] == cells)
    claimed, whole = np.bincount(at, areas, len(surface.cells)), surface.areas.sum(axis=1)
    # Slivers between two sets of borders are no reason to leave mass out.
    whole = np.where((claimed > 0.999 * whole) & ((claimed < whole) | (not nested)), claimed, whole)
    return sparse.csr_array((areas / whole[at], (unit, at)), shape=(count, len(surface.cells)))


def cell_shares(polygons: np.ndarray, regions: np.ndarray, grid: Grid) -> sparse.csr_array:
    """Polygons by cells: the share of a cell's mass that each polygon gets.

    The mass lies evenly on the part of a cell that the run's regions cover.
    """

    def areas(shape: shapely.Geometry) -> sparse.csr_array:
        if shape.is_empty:
            return sparse.csr_array((1, grid.size))
        surface = build_surface(shape, Lattice.around(shape), grid, None)
        inside = surface.cells != OUTSIDE
        places = np.zeros(inside.sum(), dtype=int), surface.cells[inside]
        return sparse.csr_array((surface.areas.sum(axis=1)[inside], places), (1, grid.size))

    ground = sparse.vstack([areas(region) for region in regions]).sum(axis=0)
    tree, nothing = shapely.STRtree(regions), sparse.csr_array((1, grid.size))
    rows = [
        sum((areas(_part(polygon, regions[n])) for n in tree.query(polygon, "intersects")), nothing)
        for polygon in progress(polygons, "Summing", "polygon")
    ]
    return sparse.csr_array(sparse.vstack(rows).multiply(1 / np.maximum(ground, 1e-300)))
