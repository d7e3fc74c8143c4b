"""Where a grid lies on the Earth."""

import geopandas as gpd
import numpy as np
import shapely
from shapely.affinity import translate

from strawgrid.geometry.grid import Grid

_POINTS_PER_SIDE = 200


def outline_lonlat(grid: Grid) -> tuple[np.ndarray, np.ndarray]:
    """The grid's edge as a closed line, whose longitudes do not jump at 180°."""
    box = shapely.box(*grid.bounds)
    x, y = shapely.get_coordinates(box.segmentize(box.length / 4 / _POINTS_PER_SIDE)).T
    lon, lat = grid.unproject(x, y)
    return (lon if grid.is_lonlat else np.unwrap(lon, period=360)), lat


def footprint(grid: Grid) -> shapely.Geometry:
    """The grid as a polygon in longitudes from -180 to 180."""
    lon, lat = outline_lonlat(grid)
    if abs(lon[-1] - lon[0]) > 180:  # the edge goes round a pole
        pole = 90 if grid.cell_at(np.zeros(1), np.full(1, 89.999))[0] >= 0 else -90
        lon, lat = np.append(lon, lon[[-1, 0]]), np.append(lat, [pole, pole])
    shape = shapely.make_valid(shapely.Polygon(np.column_stack([lon, lat])))
    turned = [translate(shape, xoff=turn) for turn in (-360, 0, 360)]
    return shapely.union_all(shapely.intersection(turned, shapely.box(-180, -90, 180, 90)))


def narrowest_bounds(regions: gpd.GeoDataFrame) -> tuple[float, float, float, float]:
    """The regions' bounds. East is above 180 where going across 180° is the shorter way."""
    boxes = shapely.bounds(shapely.get_parts(regions.geometry.to_numpy()))
    west, east = boxes[np.argsort(boxes[:, 0])][:, [0, 2]].T
    east = np.maximum.accumulate(east)
    widest_gap = np.argmax(np.append(west[0] + 360 - east[-1], west[1:] - east[:-1]))
    last = east[-1] if widest_gap == 0 else east[widest_gap - 1] + 360
    return west[widest_gap], boxes[:, 1].min(), last, boxes[:, 3].max()
