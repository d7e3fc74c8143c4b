"""Spreading a fire's weight over the cropland near it."""

import numpy as np
from scipy import sparse

from strawgrid.geometry.grid import centres
from strawgrid.geometry.lattice import Indices
from strawgrid.geometry.sphere import Floats
from strawgrid.geometry.surface import Surface

_CUT_OFF_SIGMAS = 4 + 1e-6


class Spreader:
    """A Gaussian on a region's patches, scaled so that each fire's weight is kept exactly.

    Nothing leaks over the border or onto land with no crops. The kernel is a matrix for each
    axis, made only for the rows and columns that burn.

    Attributes
    ----------
    area_in_reach
        For each fire, the cropland that the kernel sees from it.
    """

    def __init__(self, surface: Surface, patch: Indices, sigma_degrees: float) -> None:
        self._shape = surface.patches.shape
        self._axes = [
            _kernel(index, centres(edges) / sigma_degrees)
            for index, edges in zip(
                np.divmod(patch, self._shape[1]),
                (surface.patches.y, surface.patches.x),
                strict=True,
            )
        ]
        (row, along_y), (column, along_x) = self._axes
        area = surface.patch_area.reshape(self._shape)
        self.area_in_reach: Floats = (along_y @ area @ along_x.T)[row, column]

    def density(self, weight: Floats) -> Floats:
        """Weight per m² of cropland on every patch. Fires with nothing in reach must have none."""
        fires = np.flatnonzero(weight)
        (row, along_y), (column, along_x) = self._axes
        row, column = row[fires], column[fires]
        scaled = weight[fires] / self.area_in_reach[fires]
        if len(fires) < len(along_y):
            return ((along_y[row].T * scaled) @ along_x[column]).ravel()
        sources = sparse.csr_array((scaled, (row, column)), shape=(len(along_y), len(along_x)))
        return (along_y.T @ (sources @ along_x)).ravel()


def _kernel(index: Indices, positions: Floats) -> tuple[np.ndarray, Floats]:
    """Each fire's line of the kernel, and the kernel. `positions` are in units of σ."""
    burns = np.bincount(index, minlength=len(positions)) > 0
    gap = positions[burns, None] - positions
    kernel = np.zeros(gap.shape)
    np.exp(-0.5 * gap**2, out=kernel, where=abs(gap) <= _CUT_OFF_SIGMAS)
    return (np.cumsum(burns, dtype=np.int32) - 1)[index], kernel
