"""A field of cropland, or of anything else that mass can follow."""

from dataclasses import dataclass

import numpy as np

from strawgrid.geometry.grid import Grid
from strawgrid.geometry.sphere import Floats


@dataclass(frozen=True)
class Cropland:
    """The share of each pixel that is cropland, or an amount per m² that stands in for it.
    It is NaN where the source does not reach."""

    grid: Grid
    share: np.ndarray
    label: str

    def share_at(self, lon: Floats, lat: Floats) -> np.ndarray:
        cell = self.grid.cell_at(lon, lat)
        return np.where(cell >= 0, self.share.ravel()[cell], np.float32("nan"))
