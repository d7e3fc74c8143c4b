"""Spreading a fire's weight over the cropland near it."""

import numpy as np
from scipy import sparse

from strawgrid.allocation.lattice import Indices
from strawgrid.allocation.surface import Surface
from strawgrid.grid import centres
from strawgrid.sphere import Floats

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
        self._patches, self._patch, self._sigma = surface.patches, patch, sigma_degrees
        (row, along_y), (column, along_x) = self._kernels(patch)
        area = surface.patch_area.reshape(self._patches.shape)
        self.area_in_reach: Floats = (along_y @ area @ along_x.T)[row, column]

    def density(self, weight: Floats) -> Floats:
        """Weight per m² of cropland on every patch. Fires with nothing in reach must have none."""
        fires = np.flatnonzero(weight)
        (row, along_y), (column, along_x) = self._kernels(self._patch[fires])
        scaled = weight[fires] / self.area_in_reach[fires]
        sources = sparse.csr_array((scaled, (row, column)), shape=(len(along_y), len(along_x)))
        return (along_y.T @ (sources @ along_x)).ravel()

    def _kernels(self, patch: Indices) -> list[tuple[Indices, Floats]]:
        """For each axis: every fire's line of the kernel, and the kernel."""
        kernels = []
        axes = (self._patches.y, self._patches.x)
        for index, edges in zip(np.divmod(patch, self._patches.shape[1]), axes, strict=True):
            positions = centres(edges) / self._sigma
            burns = np.bincount(index, minlength=len(positions)) > 0
            gap = positions[burns, None] - positions
            kernel = np.zeros(gap.shape)
            np.exp(-0.5 * gap**2, out=kernel, where=abs(gap) <= _CUT_OFF_SIGMAS)
            kernels.append(((np.cumsum(burns) - 1)[index], kernel))
        return kernels
