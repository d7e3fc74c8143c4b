"""True areas on the sphere, for cells and for polygons whose edges are straight in lon/lat."""

import numpy as np
import shapely
from numpy.typing import NDArray

from strawgrid.common.chunks import ROWS

Floats = NDArray[np.float64]

# The sphere with the area of the WGS84 ellipsoid. Transport models take the Earth as a sphere,
# so a flux per ellipsoidal area would put up to 0.9 % too much or too little mass into them.
EARTH_RADIUS_M = 6_371_007.2
_M2_PER_DEGREE_AND_SINE = EARTH_RADIUS_M**2 * np.pi / 180


def box_areas(lon_edges: Floats, lat_edges: Floats) -> Floats:
    """Area in m² of each box of a lattice, as (lat, lon)."""
    heights = np.diff(np.sin(np.radians(lat_edges)))
    return np.outer(heights, np.diff(lon_edges) * _M2_PER_DEGREE_AND_SINE)


def outline(geometry: shapely.Geometry) -> Floats:
    """A polygon's edges as rows lon0, lat0, lon1, lat1, with the inside on their left."""
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(geometry)))
    points, ring = shapely.get_coordinates(rings, return_index=True)
    same_ring = ring[:-1] == ring[1:]
    return np.vstack([points[:-1][same_ring].T, points[1:][same_ring].T])


def polygon_area(geometry: shapely.Geometry) -> float:
    """Area in m².

    >>> round(polygon_area(shapely.box(0, 0, 1, 1)) / 1e6)
    12364
    """
    edges = outline(geometry)
    return float(_area_down_to(edges, edges[1].min()).sum())


def covered_areas(edges: Floats, lon_edges: Floats, lat_edges: Floats) -> Floats:
    """Area in m² that a polygon covers in each box of a lattice, as (lat, lon).

    `edges` is the polygon's `outline`. The lattice may be unevenly spaced, which it is when
    a grid's lines are merged with a land-cover raster's; exactextract takes even ones only.

    By Green's theorem each edge adds, or takes away, the area to the south of it: part of the
    box that it lies in, and a full-height slice of every box further south.
    """
    rows, columns = len(lat_edges) - 1, len(lon_edges) - 1
    edges = cut_edges(edges, lon_edges, lat_edges)
    column = np.searchsorted(lon_edges, (edges[0] + edges[2]) / 2, side="right") - 1
    row = np.searchsorted(lat_edges, (edges[1] + edges[3]) / 2, side="right") - 1
    counts = (column >= 0) & (column < columns) & (row >= 0)
    edges, row, column = edges[:, counts], row[counts], column[counts]

    def by_box(values: Floats) -> Floats:
        # The extra row gathers the edges north of the lattice.
        sums = np.bincount(row * columns + column, values, (rows + 1) * columns)
        return sums.astype(np.float64, copy=False).reshape(rows + 1, columns)

    width_share = by_box((edges[0] - edges[2]) / np.diff(lon_edges)[column])
    whole = box_areas(lon_edges, lat_edges)
    areas = np.cumsum(width_share[:0:-1], axis=0)[::-1] * whole
    areas += by_box(_area_down_to(edges, lat_edges[row]))[:rows]
    areas[areas < 1e-10 * whole] = 0  # what rounding leaves outside the polygon
    return areas


def mean_position(lon: Floats, lat: Floats, weight: Floats) -> tuple[float, float]:
    """The weighted centre of points, which holds across 180° and round a pole."""
    total = np.zeros(3)
    for start in range(0, len(weight), ROWS):
        rows = slice(start, start + ROWS)
        east, north = np.radians(lon[rows]), np.radians(lat[rows])
        across = np.cos(north)
        total += (
            np.array([across * np.cos(east), across * np.sin(east), np.sin(north)]) @ weight[rows]
        )
    x, y, z = total
    return float(np.degrees(np.arctan2(y, x))), float(np.degrees(np.arctan2(z, np.hypot(x, y))))


def cut_edges(edges: Floats, x_lines: Floats, y_lines: Floats) -> Floats:
    """Cut edges at a lattice's lines. Rows after the first four are carried along."""
    swap_axes = [1, 0, 3, 2, *range(4, len(edges))]
    return _cut(_cut(edges, x_lines)[swap_axes], y_lines)[swap_axes]


def _area_down_to(edges: Floats, base_lat: Floats | float) -> Floats:
    """Area between each edge and a parallel; positive where the edge runs west."""
    lon0, lat0, lon1, lat1 = edges
    mean_sine = np.sin(np.radians(lat0 + lat1) / 2) * np.sinc((lat1 - lat0) / 360)
    return (lon0 - lon1) * (mean_sine - np.sin(np.radians(base_lat))) * _M2_PER_DEGREE_AND_SINE


def _cut(edges: Floats, lines: Floats) -> Floats:
    """Cut edges wherever their first coordinate crosses one of the sorted `lines`."""
    x0, y0, x1, y1 = edges[:4]
    first = np.searchsorted(lines, np.minimum(x0, x1), side="right")
    crossings = np.maximum(np.searchsorted(lines, np.maximum(x0, x1), side="left") - first, 0)

    edge = np.repeat(np.arange(len(x0)), crossings + 1)
    piece = np.arange(len(edge)) - (np.cumsum(crossings + 1) - crossings - 1)[edge]
    pieces = edges[:, edge]

    inner = np.flatnonzero(piece > 0)
    of = edge[inner]
    line = first[of] + np.where(x1[of] > x0[of], piece[inner] - 1, crossings[of] - piece[inner])
    x = lines[line]
    y = y0[of] + (x - x0[of]) / (x1[of] - x0[of]) * (y1[of] - y0[of])
    pieces[:2, inner] = x, y
    pieces[2:4, inner - 1] = x, y
    return pieces


def distances(lon: Floats | float, lat: Floats | float, to_lon: Floats, to_lat: Floats) -> Floats:
    """Metres along the great circle."""
    across = (
        np.sin(np.radians(to_lon - lon) / 2) ** 2
        * np.cos(np.radians(lat))
        * np.cos(np.radians(to_lat))
    )
    haversine = np.sin(np.radians(to_lat - lat) / 2) ** 2 + across
    return 2 * 6_371_007.2 * np.arcsin(np.sqrt(haversine.clip(0, 1)))
