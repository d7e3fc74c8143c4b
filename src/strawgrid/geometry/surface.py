"""A region's land, or its cropland, divided exactly among the cells of a grid."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy import sparse

from strawgrid.geometry.cropland import Cropland
from strawgrid.geometry.grid import Grid
from strawgrid.geometry.lattice import PATCHES, Indices, Lattice
from strawgrid.geometry.projected import cell_shares
from strawgrid.geometry.sphere import Floats

# The cell number of everything beyond the grid.
OUTSIDE = -1


@dataclass(frozen=True)
class Surface:
    """The area that each patch of a region has in each grid cell.

    Patches are the boxes of a lattice that does not depend on the grid. All weighting is done
    on them, so every grid is given the same distribution of mass and only sums it differently.

    Attributes
    ----------
    cells
        The cells that the region reaches. `OUTSIDE` is one of them if it passes the grid's edge.
    areas
        Sparse, `cells` by patches, in m².
    patch_area
        Its column sums.
    """

    patches: Lattice
    cells: Indices
    areas: sparse.csr_array
    patch_area: Floats

    @property
    def total_area(self) -> float:
        return float(self.patch_area.sum())


def build_surface(
    geometry: shapely.Geometry, patches: Lattice, grid: Grid, cropland: Cropland | None
) -> Surface:
    """The surface of a region's cropland, or of all its land if `cropland` is None."""
    lines = [grid if grid.is_lonlat else PATCHES]
    boxes = patches.cut_by(lines if cropland is None else [*lines, cropland.grid])
    cell_parts, patch_parts, area_parts = [], [], []
    for strip, land in boxes.covered_strips(geometry):
        lon, lat = strip.centres()
        areas = land if cropland is None else land * np.nan_to_num(cropland.share_at(lon, lat))
        box = np.flatnonzero(areas)
        if grid.is_lonlat:
            cell, area = grid.cell_at(lon, lat).ravel()[box], areas.ravel()[box]
        else:
            box, cell, share = cell_shares(strip, box, land, geometry, grid)
            area = areas.ravel()[box] * share
        cell_parts.append(cell)
        patch_parts.append(patches.box_at(lon, lat).ravel()[box])
        area_parts.append(area)
    cells, row = np.unique(np.concatenate(cell_parts), return_inverse=True)
    entries = (np.concatenate(area_parts), (row, np.concatenate(patch_parts)))
    matrix = sparse.csr_array(entries, shape=(len(cells), patches.size))
    return Surface(patches, cells, matrix, matrix.sum(axis=0))
