"""Weights: where and when each region burns. Built once, they serve every species."""

from dataclasses import dataclass, field

import geopandas as gpd

from strawgrid.allocation.pool import RegionWeights
from strawgrid.grid import Grid
from strawgrid.inputs.land_cover import Cropland


@dataclass(frozen=True, eq=False)
class Weights:
    """What `make_weights` returns and `allocate` takes.

    Attributes
    ----------
    grid, regions, year
        What the weights are for.
    method
        The weighting asked for. The mass balance gives the one that each region really used.
    """

    grid: Grid
    regions: gpd.GeoDataFrame = field(repr=False)
    year: int
    method: str
    _by_region: dict[str, RegionWeights] = field(repr=False)
    _by_crop: dict[str, dict[str, RegionWeights]] = field(repr=False)
    _cropland: Cropland | None = field(repr=False)
    _from_counts: bool = field(repr=False)
    _fires_read: float = field(repr=False)
    _dropped: dict[str, float] = field(repr=False)
