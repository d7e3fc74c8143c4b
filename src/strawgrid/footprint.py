"""Where a grid lies on the Earth."""

import numpy as np
import shapely
from shapely.affinity import translate

from strawgrid.grid import Grid

_POINTS_PER_SIDE = 200


def outline_lonlat(grid: Grid) -> tuple[np.ndarray, np.ndarray]:
    """The grid's edge as a closed line, whose longitudes do not jump at 180°."""
    box = shapely.box(*grid.bounds)
    x, y = shapely.get_coordinates(box.segmentize(box.length / 4 / _POINTS_PER_SIDE)).T
    lon, lat = grid._unproject(x, y)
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
