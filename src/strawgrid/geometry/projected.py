"""Dividing the boxes of a lon/lat lattice among the cells of a projected grid."""

import numpy as np
import shapely

from strawgrid.geometry.grid import Grid
from strawgrid.geometry.lattice import Indices, Lattice
from strawgrid.geometry.sphere import Floats, cut_edges

# A box is at most 0.05° wide. One that comes out wider than this lies on the projection's seam.
_WIDEST_BOX_M = 200_000
_BOXES_PER_TILE_SIDE = 16


def cell_shares(
    lattice: Lattice, boxes: Indices, land: Floats, region: shapely.Geometry, grid: Grid
) -> tuple[Indices, Indices, Floats]:
    """Boxes, cells (-1 beyond the grid), and the share of the box's land that lies in the cell.

    `land` is the area that `region` covers in every box. The boxes do not depend on the grid, so
    the shares of a nest's cells add up to those of its parent's.
    """
    row, column = np.divmod(boxes, lattice.shape[1])
    west, east = lattice.x[column], lattice.x[column + 1]
    south, north = lattice.y[row], lattice.y[row + 1]
    u, v = _in_cells(
        grid, np.array([west, east, east, west]), np.array([south, south, north, north])
    )
    with np.errstate(invalid="ignore"):
        is_small = (
            np.ptp(u, axis=0) * grid.transform.a + np.ptp(v, axis=0) * grid.transform.e
            < _WIDEST_BOX_M
        )
        in_one_cell = (np.ptp(np.floor(u), axis=0) == 0) & (np.ptp(np.floor(v), axis=0) == 0)
    touches = (
        (u.max(0) > 0) & (u.min(0) < grid.shape[1]) & (v.max(0) > 0) & (v.min(0) < grid.shape[0])
    )
    divided = is_small & touches & ~in_one_cell
    on_border = divided & (land < (1 - 1e-9) * lattice.areas()).ravel()[boxes]

    whole = np.flatnonzero(divided & ~on_border)
    corners = u[:, whole], v[:, whole]
    ends = (np.roll(values, -1, axis=0) for values in corners)
    edges = [np.array([*corners, *ends, np.tile(whole, (4, 1))]).reshape(5, -1)]
    if on_border.any():
        border = np.flatnonzero(on_border)
        tiles = row // _BOXES_PER_TILE_SIDE * lattice.shape[1] + column // _BOXES_PER_TILE_SIDE
        shapes = shapely.box(west[border], south[border], east[border], north[border])
        edges.append(_edges(_clipped(region, shapes, tiles[border]), border, grid))
    owner, cell, share = _overlaps(np.hstack(edges), grid)

    rest = np.ones(len(boxes), dtype=bool)
    rest[owner] = False
    at_centre = grid.cell_at((west + east)[rest] / 2, (south + north)[rest] / 2)
    return (
        np.concatenate([boxes[owner], boxes[rest]]),
        np.concatenate([cell, at_centre]),
        np.concatenate([share, np.ones(len(at_centre))]),
    )


def _in_cells(grid: Grid, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
    """Positions in columns and rows from the grid's south-west corner."""
    x, y = grid.project(lon, lat)
    step = grid.transform
    return (x - step.c) / step.a, (y - step.f) / step.e


def _clipped(region: shapely.Geometry, boxes: np.ndarray, tiles: Indices) -> np.ndarray:
    """The region's part in each box. Tiles are cut first, so no box meets the whole outline."""
    _, tile = np.unique(tiles, return_inverse=True)
    order = np.argsort(tile, kind="stable")
    windows = shapely.envelope(shapely.multipolygons(boxes[order], indices=tile[order]))
    windows = shapely.buffer(windows, 1e-3, join_style="mitre")
    parts, of = shapely.get_parts(shapely.intersection(region, windows), return_index=True)
    is_polygon = shapely.area(parts) > 0
    pieces = np.full(len(windows), shapely.MultiPolygon())
    shapely.multipolygons(parts[is_polygon], indices=of[is_polygon], out=pieces)
    return shapely.intersection(pieces[tile], boxes)


def _edges(shapes: np.ndarray, owners: Indices, grid: Grid) -> Floats:
    """Rows u0, v0, u1, v1 and the owner, with the inside on the left."""
    parts, of_part = shapely.get_parts(shapes, return_index=True)
    rings, of_ring = shapely.get_rings(shapely.orient_polygons(parts), return_index=True)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    u, v = _in_cells(grid, points[:, 0], points[:, 1])
    owner = owners[of_part[of_ring[ring]]]
    return np.array([u[:-1], v[:-1], u[1:], v[1:], owner[1:]])[:, ring[:-1] == ring[1:]]


def _overlaps(edges: Floats, grid: Grid) -> tuple[Indices, Indices, Floats]:
    """Each polygon's share in each cell, by Green's theorem on a small window of its own."""
    if not edges.size:
        return np.zeros(0, dtype=np.int64), np.zeros(0, dtype=np.int64), np.zeros(0)
    lines = [np.arange(np.floor(edges[axis].min()), edges[axis].max() + 1) for axis in (0, 1)]
    u0, v0, u1, v1, owner = cut_edges(edges, *lines)
    column, row = (np.floor((a + b) / 2).astype(np.int64) for a, b in ((u0, u1), (v0, v1)))
    owners, polygon = np.unique(owner.astype(np.int64), return_inverse=True)

    def extreme(reduce: np.ufunc, values: Indices) -> Indices:
        found = np.empty(len(owners), dtype=np.int64)
        found[polygon] = values
        reduce.at(found, polygon, values)
        return found

    left, top = extreme(np.minimum, column), extreme(np.maximum, row)
    height = top - extreme(np.minimum, row) + 1
    sizes = height * (extreme(np.maximum, column) - left + 1)
    starts = np.cumsum(sizes) - sizes
    # Windows run down their columns. A column's widths add up to zero, so one running sum serves.
    slot = starts[polygon] + (column - left[polygon]) * height[polygon] + top[polygon] - row
    widths = np.bincount(slot, u0 - u1, sizes.sum())
    areas = np.cumsum(widths) - widths
    areas += np.bincount(slot, (u0 - u1) * ((v0 + v1) / 2 - row), sizes.sum())

    of = np.repeat(np.arange(len(owners)), sizes)
    across, down = np.divmod(np.arange(len(of)) - starts[of], height[of])
    areas = np.abs(areas)  # a projection may mirror
    used = areas > 1e-11
    of, areas = of[used], areas[used]
    cells = grid.cell_numbers(top[of] - down[used], left[of] + across[used])
    return owners[of], cells, areas / np.bincount(of, areas)[of]
