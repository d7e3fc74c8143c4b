"""Making each region's weights from the evidence."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from strawgrid.geometry.cropland import Cropland
from strawgrid.geometry.grid import Grid
from strawgrid.geometry.lattice import PATCHES, Lattice
from strawgrid.geometry.sphere import Floats
from strawgrid.geometry.surface import build_surface
from strawgrid.readers.fires.count_table import CountTable
from strawgrid.weights.evidence import Evidence
from strawgrid.weights.filters import same_day_in
from strawgrid.weights.pool import RegionWeights
from strawgrid.weights.region_fires import RegionFires, count_cell_areas


class Builder:
    """Holds what the regions share. `crop_maps` are those of all crops that have their own."""

    def __init__(
        self, grid: Grid, evidence: Evidence, method: str, year: int, crop_maps: Sequence[Cropland]
    ) -> None:
        self.grid, self.evidence, self.method, self.year = grid, evidence, method, year
        self.crop_maps = crop_maps
        fires = evidence.fires
        self.counts = fires if isinstance(fires, CountTable) else None
        self.detections = _by_region(fires if isinstance(fires, pd.DataFrame) else None)
        history = evidence.other_years if method == "blend" else None
        if history is not None:
            history = history.assign(date=same_day_in(year, history["date"].to_numpy()))
        self.history = _by_region(history)
        if self.counts is not None:
            self.per_land = self._densities([None])
            self.per_cropland = self._densities([evidence.cropland])
            self.per_crop_area = self._densities(crop_maps)

    def region(
        self, number: int, geometry: shapely.Geometry, crop_map: Cropland | None = None
    ) -> RegionWeights:
        """For all crops, or for the one of `crop_map`."""
        evidence = self.evidence
        counts = self.counts if evidence.has_fires[number] else None
        cropland = crop_map or (evidence.cropland if evidence.has_land_cover[number] else None)
        blends = self.method == "blend" and bool(evidence.has_fires[number])

        whole = Lattice.around(geometry)
        patches = whole.cut_by([PATCHES] * blends + ([] if counts is None else [counts.grid]))
        surface = None
        if self.method != "area" or counts is not None:
            surface = build_surface(geometry, patches, self.grid, cropland)

        fires, history = (
            self._seen(detections(number), patches, crop_map)
            for detections in (self.detections, self.history)
        )
        if counts is not None and surface is not None:
            density = self.per_land if cropland is None else self.per_cropland
            density = density if crop_map is None else self.per_crop_area
            fires = RegionFires.from_counts(counts, density, surface, self.year)

        if surface is None or self.method == "area" or not surface.total_area:
            surface, cropland = build_surface(geometry, patches, self.grid, None), None
        boxes = shapely.bounds(shapely.get_parts(geometry))
        west, _, east, _ = boxes[np.prod(boxes[:, 2:] - boxes[:, :2], axis=1).argmax()]
        return RegionWeights(surface, cropland, fires, history, (west + east) / 2)

    def shared_once(self, regions: dict[str, RegionWeights]) -> dict[str, RegionWeights]:
        """Where regions overlap, they share a count table's fires and do not each get them."""
        if self.counts is None:
            return regions
        grid, rows = self.counts.grid, self.counts.rows
        cells, row = np.unique(rows["cell"], return_inverse=True)
        places = {
            name: cells.searchsorted(grid.cell_at(r.fires.lon, r.fires.lat))
            for name, r in regions.items()
        }
        claimed = sum(
            np.bincount(places[name], r.fires.count, len(cells)) for name, r in regions.items()
        )
        excess = claimed / np.maximum(np.bincount(row, rows["count"]), 1e-300)
        if not np.any(excess > 1 + 1e-6):
            return regions
        share = 1 / np.maximum(excess, 1)
        return {
            name: replace(r, fires=r.fires.scaled(share[places[name]]))
            for name, r in regions.items()
        }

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

    def _seen(
        self, rows: pd.DataFrame | None, patches: Lattice, crop_map: Cropland | None
    ) -> RegionFires:
        if rows is None:
            return RegionFires.none()
        fires = RegionFires.from_detections(rows, patches, self.grid)
        return fires if crop_map is None else fires.scaled(self._crop_share(crop_map, fires))

    def _densities(self, maps: Sequence[Cropland | None]) -> Floats:
        """Each row's fires per m² of what the maps have in its cell; 0 where they have none."""
        assert self.counts is not None
        counts = self.counts.rows["count"].to_numpy()
        areas = sum((count_cell_areas(self.counts, each) for each in maps), np.zeros(len(counts)))
        return np.divide(counts, areas, out=np.zeros(len(counts)), where=areas > 0)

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
