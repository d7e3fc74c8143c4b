"""Spreading a fire's weight over the cropland near it."""

import numpy as np
from scipy import sparse

from strawgrid.allocation.lattice import Indices
from strawgrid.allocation.surface import Surface
from strawgrid.grid import centres
from strawgrid.sphere import Floats

SIGMA_DEGREES = 0.2
_CUT_OFF = 4 * SIGMA_DEGREES + 1e-6


class Spreader:
    """A Gaussian on a region's patches, scaled so that each fire's weight is kept exactly.

    Nothing leaks over the border or onto land with no crops. The kernel is held as one banded
    matrix per axis; a matrix of all pairs of patches would be hundreds of times larger.
    """

    def __init__(self, surface: Surface) -> None:
        self._shape = surface.patches.shape
        self._along_x = _kernel(centres(surface.patches.x))
        self._along_y = _kernel(centres(surface.patches.y))
        area = surface.patch_area.reshape(self._shape)
        self.area_in_reach: Floats = (self._along_y @ area @ self._along_x).ravel()

    def density(self, patch: Indices, weight: Floats) -> Floats:
        """Weight per m² of cropland on every patch, from fires that have cropland in reach."""
        scaled = weight / self.area_in_reach[patch]
        sources = sparse.csr_array((scaled, np.divmod(patch, self._shape[1])), shape=self._shape)
        return (self._along_y @ (sources @ self._along_x)).toarray().ravel()


def _kernel(positions: Floats) -> sparse.csr_array:
    first = np.searchsorted(positions, positions - _CUT_OFF)
    widths = np.searchsorted(positions, positions + _CUT_OFF) - first
    starts = np.concatenate([[0], np.cumsum(widths)])
    row = np.repeat(np.arange(len(positions)), widths)
    column = first[row] + np.arange(len(row)) - starts[row]
    values = np.exp(-0.5 * ((positions[row] - positions[column]) / SIGMA_DEGREES) ** 2)
    return sparse.csr_array((values, column, starts), shape=(len(positions), len(positions)))
