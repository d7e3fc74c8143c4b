"""Weights: where and when each region burns. Built once, they serve every species."""

from dataclasses import dataclass, field

import geopandas as gpd

from strawgrid.countries.country import Country
from strawgrid.geometry.cropland import Cropland
from strawgrid.geometry.grid import Grid
from strawgrid.weights.region_weights import RegionWeights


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
    country: Country = field(repr=False)
    by_region: dict[str, RegionWeights] = field(repr=False)
    by_crop: dict[str, dict[str, RegionWeights]] = field(repr=False)
    cropland: Cropland | None = field(repr=False)
    from_counts: bool = field(repr=False)
    fires_read: float = field(repr=False)
    dropped: dict[str, float] = field(repr=False)
