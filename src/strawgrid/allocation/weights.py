"""Weights: where and when each region burns. Built once, they serve every species."""

from dataclasses import dataclass, field

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from strawgrid import builtin
from strawgrid.allocation.evidence import Evidence, LandCoverSource, gather_evidence, load_fires
from strawgrid.allocation.filters import FireFilter
from strawgrid.allocation.lattice import PATCHES, Lattice
from strawgrid.allocation.pool import METHODS, RegionWeights
from strawgrid.allocation.region_fires import RegionFires, count_densities
from strawgrid.allocation.spread import Spreader
from strawgrid.allocation.surface import build_surface
from strawgrid.errors import InputError, choose
from strawgrid.grid import Grid
from strawgrid.inputs.count_table import CountTable
from strawgrid.inputs.crop_classes import CropClasses
from strawgrid.inputs.fires import FireSource
from strawgrid.inputs.regions import RegionSource, read_regions
from strawgrid.progress import progress
from strawgrid.seasons import check_year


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
    _evidence: Evidence = field(repr=False)
    _dropped: dict[str, float] = field(repr=False)


def make_weights(
    regions: RegionSource,
    grid: Grid,
    *,
    fires: FireSource | None = builtin.BUILT_IN,
    land_cover: LandCoverSource | None = builtin.BUILT_IN,
    crop_classes: CropClasses | None = None,
    method: str = "blend",
    year: int = builtin.YEAR,
    fire_filter: FireFilter | None = None,
) -> Weights:
    """Work out where and when each region burns.

    Parameters
    ----------
    regions
        Polygons with names, as for `read_regions`.
    fires
        FIRMS detections or a count table: a file, folder, glob or DataFrame, a list of those,
        or None. By default, the monthly counts of China in 2012.
    land_cover
        A raster of classes or of cropland fractions, or None. By default, China's cropland.
    crop_classes
        Classes and their weights, as `"12,14:0.5"` or a dict; or `fraction`; or `percent`.
    method
        `blend`, `counts`, `frp`, `cropland` or `area`. A region with no fires falls back on
        cropland, and one with no cropland on area.
    year
        The inventory's year.
    """
    method = choose("--weights", method, METHODS)
    check_year(year)
    regions = read_regions(regions)
    limits = fire_filter or FireFilter()
    evidence = gather_evidence(
        regions, load_fires(fires, year), land_cover, crop_classes, year, limits
    )
    if method == "frp":
        _require_frp(evidence)

    builder = _Builder(grid, evidence, method, year)
    rows = enumerate(zip(regions["region"], regions.geometry, strict=True))
    by_region = {
        name: builder.region(number, geometry)
        for number, (name, geometry) in progress(rows, "Weighting", "region", len(regions))
    }
    dropped = evidence.dropped | builder.counts_dropped(list(by_region.values()))
    return Weights(grid, regions, year, method, by_region, evidence, dropped)


def _require_frp(evidence: Evidence) -> None:
    fires = evidence.fires
    if isinstance(fires, CountTable) or (fires is not None and fires["frp"].isna().any()):
        raise InputError(
            "--weights frp needs the radiative power of every fire, and some or all have none. "
            "Give --fires a FIRMS file with a column 'frp', or use --weights blend or counts."
        )


class _Builder:
    """Makes each region's weights, and holds what the regions share."""

    def __init__(self, grid: Grid, evidence: Evidence, method: str, year: int) -> None:
        self.grid, self.evidence, self.method, self.year = grid, evidence, method, year
        fires = evidence.fires
        self.counts = fires if isinstance(fires, CountTable) else None
        self.detections = (
            dict(iter(fires.groupby("region"))) if isinstance(fires, pd.DataFrame) else {}
        )
        if self.counts is not None:
            self.per_land = count_densities(self.counts, None)
            self.per_cropland = count_densities(self.counts, evidence.cropland)

    def region(self, number: int, geometry: shapely.Geometry) -> RegionWeights:
        counts = self.counts if self.evidence.has_fires[number] else None
        detections = self.detections.get(number)
        cropland = self.evidence.cropland if self.evidence.has_land_cover[number] else None
        blends = self.method == "blend" and (counts is not None or detections is not None)

        whole = Lattice.around(geometry)
        patches = whole.cut_by([PATCHES] * blends + ([] if counts is None else [counts.grid]))
        surface = None
        if self.method != "area" or counts is not None:
            surface = build_surface(geometry, patches, self.grid, cropland)

        fires = RegionFires.none()
        if counts is not None and surface is not None:
            density = self.per_land if cropland is None else self.per_cropland
            fires = RegionFires.from_counts(counts, density, surface, self.year)
        elif detections is not None:
            fires = RegionFires.from_detections(detections, patches, self.grid)

        if surface is None or self.method == "area" or not surface.total_area:
            surface, cropland = build_surface(geometry, patches, self.grid, None), None
        spreader = Spreader(surface) if blends else None
        longitude = max(shapely.get_parts(geometry), key=shapely.area).centroid.x
        return RegionWeights(surface, cropland, fires, spreader, longitude)

    def counts_dropped(self, regions: list[RegionWeights]) -> dict[str, float]:
        """What of a count table lies on no cropland, or in no region."""
        if self.counts is None:
            return {}
        counts = self.counts.rows["count"].to_numpy()
        unplaced = max(counts.sum() - sum(region.fires.count.sum() for region in regions), 0)
        bare = self.counts.rows["cell"].to_numpy()[self.per_cropland == 0]
        x, y = self.counts.grid.x, self.counts.grid.y
        no_cropland = 0.0
        if self.evidence.cropland is not None:
            known = np.isfinite(
                self.evidence.cropland.share_at(x[bare % len(x)], y[bare // len(x)])
            )
            no_cropland = min(counts[self.per_cropland == 0][known].sum(), unplaced)
        return {
            "not_cropland": float(no_cropland),
            "outside_regions": float(unplaced - no_cropland),
        }
