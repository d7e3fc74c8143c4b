"""Making each region's weights from the evidence."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from strawgrid.common.seasons import same_day_in
from strawgrid.geometry.cropland import Cropland
from strawgrid.geometry.grid import Grid
from strawgrid.geometry.lattice import PATCHES, Lattice
from strawgrid.geometry.sphere import Floats
from strawgrid.geometry.surface import build_surface
from strawgrid.readers.fires.count_table import CountTable
from strawgrid.weights.counts import Counts
from strawgrid.weights.evidence import Evidence
from strawgrid.weights.land_record import Surfaces
from strawgrid.weights.region_fires import RegionFires
from strawgrid.weights.region_weights import RegionWeights
from strawgrid.weights.screening.cover import Cover

# A file's outermost fires fall a little short of the border that it was cut along.
_NEARLY_COVERED = 0.95


class Builder:
    """Holds what the regions share. `crop_maps` are those of all crops that have their own."""

    def __init__(
        self,
        grid: Grid,
        evidence: Evidence,
        method: str,
        year: int,
        crop_maps: Sequence[Cropland],
        surfaces: Surfaces | None = None,
    ) -> None:
        self.surfaces = surfaces or Surfaces()
        self.grid, self.evidence, self.method, self.year = grid, evidence, method, year
        self.crop_maps = crop_maps
        fires = evidence.fires
        self.counts = Counts(fires, year) if isinstance(fires, CountTable) else None
        self.earlier = None if evidence.history is None else Counts(evidence.history, year)
        self.detections = _by_region(fires if isinstance(fires, pd.DataFrame) else None)
        history = evidence.other_years if method == "blend" else None
        if history is not None:
            history = history.assign(date=same_day_in(year, history["date"].to_numpy()))
        self.history = _by_region(history)

    def region(
        self, number: int, geometry: shapely.Geometry, crop_map: Cropland | None = None
    ) -> RegionWeights:
        """For all crops, or for the one of `crop_map`."""
        evidence = self.evidence
        counts = self.counts if evidence.has_fires[number] else None
        cropland = crop_map or (evidence.cropland if evidence.has_land_cover[number] else None)
        blends = self.method == "blend" and bool(evidence.has_fires[number])

        maps = [cropland] if crop_map is None else self.crop_maps
        whole = Lattice.around(geometry)
        patches = whole.cut_by([PATCHES] * blends + ([] if counts is None else [counts.grid]))
        surface = None
        if self.method != "area" or counts is not None:
            surface = self.surfaces.of(geometry, patches, self.grid, cropland)
        fires, history = (
            self._seen(detections(number), patches, crop_map)
            for detections in (self.detections, self.history)
        )
        if counts is not None and surface is not None:
            fires = counts.fires_on(surface, maps)
        if self.earlier is not None and blends and surface is not None:
            history = history.joined(self.earlier.fires_on(surface, maps))

        if surface is None or self.method == "area" or not surface.total_area:
            surface, cropland = build_surface(geometry, patches, self.grid, None), None
        boxes = shapely.bounds(shapely.get_parts(geometry))
        west, _, east, _ = boxes[np.prod(boxes[:, 2:] - boxes[:, :2], axis=1).argmax()]
        weights = RegionWeights(surface, cropland, fires, history, (west + east) / 2)
        if evidence.nearby is None:
            return weights
        return replace(weights, nearby_months=evidence.nearby[number])

    def with_cover(
        self,
        region: RegionWeights,
        geometry: shapely.Geometry,
        cover: Cover,
        stand_in: Counts | None,
    ) -> RegionWeights:
        surface, days = region.surface, cover.days_in(self.year, geometry)
        patches = cover.patches_in(surface.patches)
        patches |= surface.patch_area @ patches >= _NEARLY_COVERED * surface.total_area
        if days.all() and patches.all():
            return region
        region = replace(region, covered_days=days, covered_patches=patches)
        if stand_in is None:
            return region
        is_crop = any(region.cropland is each for each in self.crop_maps)
        maps = self.crop_maps if is_crop else [region.cropland]
        return replace(region, stand_in=stand_in.fires_on(surface, maps))

    def _seen(
        self, rows: pd.DataFrame | None, patches: Lattice, crop_map: Cropland | None
    ) -> RegionFires:
        if rows is None:
            return RegionFires.none()
        fires = RegionFires.from_detections(rows, patches, self.grid)
        return fires if crop_map is None else fires.scaled(self._crop_share(crop_map, fires))

    def _crop_share(self, crop_map: Cropland, fires: RegionFires) -> Floats:
        """A fire is shared among the mapped crops by their areas where it burnt."""
        own, *each = (
            np.nan_to_num(m.share_at(fires.lon, fires.lat)).astype(float)
            for m in (crop_map, *self.crop_maps)
        )
        return np.divide(own, np.sum(each, axis=0), out=np.zeros(len(own)), where=own > 0)


def _by_region(fires: pd.DataFrame | None) -> Callable[[int], pd.DataFrame | None]:
    rows = {} if fires is None else fires.groupby("region").indices
    return lambda number: fires.iloc[rows[number]] if fires is not None and number in rows else None
