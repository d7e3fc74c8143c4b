"""A field of cropland, or of anything else that mass can follow."""

from dataclasses import dataclass

import numpy as np

from strawgrid.geometry.grid import Grid
from strawgrid.geometry.sphere import Floats


@dataclass(frozen=True)
class Cropland:
    """The share of each pixel that is cropland, or an amount per m² that stands in for it.
    It is NaN where the source does not reach.

    With `surely_farmed`, a fire on a smaller share than that counts only in part.
    """

    grid: Grid
    share: np.ndarray
    label: str
    surely_farmed: float | None = None

    def share_at(self, lon: Floats, lat: Floats) -> np.ndarray:
        cell = self.grid.cell_at(lon, lat)
        return np.where(cell >= 0, self.share.ravel()[cell], np.float32("nan"))

    def chance_of_field(self, share: np.ndarray) -> np.ndarray:
        """For fires on pixels with these shares. It falls faster than the share, since wild land
        burns in large fires that are seen many times over."""
        if self.surely_farmed is None:
            return share > 0
        return np.minimum(np.nan_to_num(share) / self.surely_farmed, 1) ** 2
