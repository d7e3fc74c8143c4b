"""Which regions a land-cover raster, or the built-in fire counts, can serve."""

import geopandas as gpd
import numpy as np
import shapely

from strawgrid.countries.country import Country
from strawgrid.countries.land import built_in_mask
from strawgrid.errors import listing, warn
from strawgrid.geometry.cropland import Cropland
from strawgrid.geometry.lattice import Lattice

# Below this, a region's whole mass would pile up in the corner that the data happen to reach.
_LEAST_SERVED = 0.5
_NEARLY_ALL = 0.99


def reached_shares(regions: gpd.GeoDataFrame, cropland: Cropland) -> np.ndarray:
    """The share of each region's area that the raster reaches."""
    return np.array([_reached_share(geometry, cropland) for geometry in regions.geometry])


def served_regions(names: np.ndarray, shares: np.ndarray, label: str, instead: str) -> np.ndarray:
    """Which regions are reached well enough; warns of the others and of those reached in part."""
    served = shares >= _LEAST_SERVED
    if not served.all():
        warn(f"Most or all of {listing(names[~served])} lies beyond {label}. {instead}")
    partly = served & (shares < _NEARLY_ALL)
    if partly.any():
        missed = zip(names[partly], 1 - shares[partly], strict=True)
        parts = listing(f"{share:.0%} of {name}" for name, share in missed)
        warn(f"Part of a region lies beyond {label} and is taken to have no burning: {parts}.")
    return served


def _reached_share(geometry: shapely.Geometry, cropland: Cropland) -> float:
    west, south, east, north = geometry.bounds
    first, last = cropland.grid.cell_at(np.array([west, east]), np.array([south, north]))
    if 0 <= first <= last:
        rows, columns = np.divmod([first, last], cropland.grid.shape[1])
        window = cropland.share[rows[0] : rows[1] + 1, columns[0] : columns[1] + 1]
        if window.size and np.isfinite(window).all():
            return 1.0
    reached = 0.0
    whole = 0.0
    for strip, areas in Lattice.around(geometry).cut_by([cropland.grid]).covered_strips(geometry):
        reached += areas[np.isfinite(cropland.share_at(*strip.centres()))].sum()
        whole += areas.sum()
    return reached / whole


def shares_in_country(regions: gpd.GeoDataFrame, country: Country) -> np.ndarray:
    """The share of each region that the country's own data reach, as its mask shows."""
    if country.are_built_in(regions):
        return np.ones(len(regions))
    if country.mask is not None:
        return reached_shares(regions, built_in_mask(country))
    # The built-in borders are coarse.
    land = shapely.union_all(country.divisions().geometry.to_numpy()).buffer(0.1, quad_segs=2)
    shapes = regions.geometry.to_numpy()
    return shapely.area(shapely.intersection(shapes, land)) / shapely.area(shapes)
