"""The region in which each point lies."""

import geopandas as gpd
import numpy as np
import shapely

from strawgrid.common.chunks import in_chunks
from strawgrid.geometry.sphere import Floats

# With fewer points, testing each is quicker than making a lookup raster.
_FEWEST_FOR_A_RASTER = 200_000
_MOST_RASTER_CELLS = 6_000_000


def region_at(lon: Floats, lat: Floats, regions: gpd.GeoDataFrame) -> np.ndarray:
    """The smallest region that holds each point, or -1, so that no fire counts twice."""
    shapes = regions.geometry.to_numpy()
    locate = tested if len(lon) < _FEWEST_FOR_A_RASTER else looked_up
    return locate(lon, lat, shapes)


def tested(lon: Floats, lat: Floats, shapes: np.ndarray) -> np.ndarray:
    region = np.full(len(lon), -1, dtype=np.int32)
    by_lon = np.argsort(lon)
    lon, lat = lon[by_lon], lat[by_lon]
    for number in np.argsort(shapely.area(shapes), kind="stable"):
        geometry = shapes[number]
        west, south, east, north = geometry.bounds
        band = slice(lon.searchsorted(west), lon.searchsorted(east, side="right"))
        is_near = (lat[band] >= south) & (lat[band] <= north) & (region[band] < 0)
        near = band.start + np.flatnonzero(is_near)
        shapely.prepare(geometry)
        region[near[shapely.intersects_xy(geometry, lon[near], lat[near])]] = number
    region[by_lon] = region.copy()
    return region


def looked_up(lon: Floats, lat: Floats, shapes: np.ndarray) -> np.ndarray:
    """The same answers as `tested`. The borders cut a raster into islands, and one test serves
    all the points of an island."""
    from scipy import ndimage  # slow to load, and most runs never need it

    west, south, east, north = shapely.total_bounds(shapes)
    size = np.sqrt((east - west) * (north - south) / min(len(lon), _MOST_RASTER_CELLS))
    # The outermost cells stand for everything beyond them.
    rows, columns = int((north - south) / size) + 7, int((east - west) / size) + 7

    def cell_at(x: Floats, y: Floats) -> np.ndarray:
        row = ((y - south) / size + 3).clip(0, rows - 1).astype(np.int32)
        return row * columns + ((x - west) / size + 3).clip(0, columns - 1).astype(np.int32)

    is_border = np.zeros((rows, columns), dtype=bool)
    for shape in shapes:
        corners = shapely.get_coordinates(shapely.segmentize(shapely.boundary(shape), size))
        is_border.ravel()[cell_at(*corners.T)] = True
    islands, count = ndimage.label(~ndimage.maximum_filter(is_border, 3))
    island = in_chunks(lambda x, y: islands.ravel()[cell_at(x, y)], lon, lat)
    sample = np.zeros(count + 1, dtype=np.int64)
    sample[island] = np.arange(len(lon), dtype=np.int32)
    region = tested(lon[sample], lat[sample], shapes)[island]
    doubtful = np.flatnonzero(island == 0)
    region[doubtful] = tested(lon[doubtful], lat[doubtful], shapes)
    return region
