"""One region's evidence."""

from dataclasses import dataclass, field

import numpy as np

from strawgrid.geometry.cropland import Cropland
from strawgrid.geometry.surface import Surface
from strawgrid.weights.region_fires import RegionFires


@dataclass(frozen=True)
class RegionWeights:
    """All that is known of where and when one region burns.

    `surface` is its `cropland`, or with none all its land. `history` is the fires of other years.
    `longitude` sets the local time of what lies beyond the grid. Where the `fires` cover only
    some days and patches, `stand_in` serves the rest. `nearby_months` are the shares of the fires
    round the region, which time its mass where it has few fires itself. With `modis_per_fire`, the
    number of the `fires` says how much burns within their cover.
    """

    surface: Surface
    cropland: Cropland | None
    fires: RegionFires
    history: RegionFires
    longitude: float
    covered_days: np.ndarray | None = None
    covered_patches: np.ndarray | None = None
    stand_in: RegionFires = field(default_factory=RegionFires.none)
    nearby_months: np.ndarray | None = None
    modis_per_fire: float | None = None

    @property
    def cells(self) -> np.ndarray:
        """All that can burn. They may repeat, or be `OUTSIDE`."""
        return np.append(
            self.surface.cells, [] if self.fires.cell is None else self.fires.cell
        ).astype(int)
