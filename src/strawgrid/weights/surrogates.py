"""The spatial surrogates of a job: all that its mass can follow."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import geopandas as gpd
import numpy as np

from strawgrid.common.packaged import BUILT_IN, is_word
from strawgrid.countries.country import Country
from strawgrid.errors import InputError, choose, expected, no_effect
from strawgrid.geometry.cropland import Cropland
from strawgrid.inventory.crops import crop_name
from strawgrid.readers.files.memory import as_path
from strawgrid.readers.rasters.crop_classes import CropClasses, guess_amount, guess_crop_map
from strawgrid.weights.fire_record import FireRecord
from strawgrid.weights.land_record import LandCoverSource, LandRecord, Surfaces
from strawgrid.weights.pool import METHODS
from strawgrid.weights.screening.filters import FireFilter

FILTER_OPTIONS = "--min-confidence, --min-cropland or --hot-spot-months"
# A count table's cell may pass the regions' bounds, so crop maps are read this much further.
_MARGIN_DEGREES = 1


@dataclass(frozen=True, eq=False)
class Surrogates:
    """The fires, the land cover and the crop maps, and the `method` that weighs them.

    Under the method `proxy`, `land` is the proxy. Every country and year of a job uses the same.
    """

    method: str
    fires: FireRecord
    land: LandRecord
    crop_maps: Mapping[str, LandRecord]
    surfaces: Surfaces = field(default_factory=Surfaces)

    @classmethod
    def of(
        cls,
        method: str,
        fires: FireRecord,
        land_cover: LandCoverSource | None,
        crop_classes: CropClasses | None,
        crop_maps: Mapping[str, LandCoverSource] | None,
        proxy: LandCoverSource | None,
    ) -> Self:
        method = choose("--weights", method, METHODS)
        maps = {}
        if crop_maps is not None:
            for crop, source in expected("crop_maps", crop_maps, Mapping).items():
                path = as_path(source, f"The map of {crop}")
                maps[crop_name(crop)] = LandRecord(path, guess=guess_crop_map)
        if proxy is None:
            if land_cover is not None:
                land_cover = as_path(land_cover, "land_cover")
            return cls(method, fires, LandRecord(land_cover, crop_classes), maps)
        if fires.is_own or maps or method != "blend" or not is_word(land_cover, BUILT_IN):
            raise InputError(
                "--proxy stands in for --fires, --land-cover, --crop-map and --weights. "
                "Leave those out."
            )
        land = LandRecord(as_path(proxy, "proxy"), crop_classes, guess_amount)
        return cls("proxy", replace(fires, source=None), land, {})

    @property
    def follows_own_fires(self) -> bool:
        return self.fires.is_own and self.method in ("blend", "counts", "frp")

    def crop_maps_within(self, country: Country, regions: gpd.GeoDataFrame) -> dict[str, Cropland]:
        if self.method == "area":
            return {}
        bounds = tuple(regions.total_bounds + _MARGIN_DEGREES * np.array([-1, -1, 1, 1]))
        return {crop: each.within(country, bounds) for crop, each in self.crop_maps.items()}

    def note_idle_options(self) -> None:
        if self.fires.statement is not None and not self.follows_own_fires:
            no_effect("--fire-cover", "since no fires of your own are used")
        if self.land.classes is not None and self.land.is_absent:
            no_effect("--crop-classes", "with --land-cover none")
        if self.crop_maps and self.method == "area":
            no_effect("--crop-map", "with --weights area")
        if self.fires.limits != FireFilter() and not self.fires.is_own:
            no_effect(FILTER_OPTIONS, "without --fires, since the fire filters apply to detections")
