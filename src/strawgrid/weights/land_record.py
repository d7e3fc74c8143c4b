"""The land cover of a job, or another raster that mass follows, read once."""

import os
from dataclasses import dataclass, field
from functools import partial

import shapely

from strawgrid.common.account import Input
from strawgrid.common.packaged import BUILT_IN, is_word
from strawgrid.countries.country import Country
from strawgrid.countries.land import cropland_in
from strawgrid.geometry.cropland import Cropland
from strawgrid.geometry.grid import Bounds, Grid
from strawgrid.geometry.lattice import Lattice
from strawgrid.geometry.surface import Surface, build_surface
from strawgrid.readers.rasters.crop_classes import CropClasses, guess_land_cover
from strawgrid.readers.rasters.land_cover import Guess

LandCoverSource = str | os.PathLike[str]


@dataclass(frozen=True, eq=False)
class LandRecord:
    """A raster, and the windows of it that the job has read.

    A raster can be far larger than the memory, so only a window round the regions is read. A later
    year, or a study area, finds its window here.
    """

    source: LandCoverSource | None = BUILT_IN
    classes: CropClasses | None = None
    guess: Guess = guess_land_cover
    windows: dict[tuple[str, Bounds], Input[Cropland]] = field(default_factory=dict)

    @property
    def is_built_in(self) -> bool:
        return is_word(self.source, BUILT_IN)

    @property
    def is_absent(self) -> bool:
        return self.source is None or is_word(self.source, "none")

    def within(self, country: Country, bounds: Bounds) -> Cropland:
        assert self.source is not None
        for (name, known), window in self.windows.items():
            if name == country.name and shapely.box(*known).covers(shapely.box(*bounds)):
                return window.get()
        read = partial(cropland_in, country, self.source, bounds, self.classes, self.guess)
        return self.windows.setdefault((country.name, bounds), Input(read)).get()


@dataclass(frozen=True, eq=False)
class Surfaces:
    """The regions' surfaces that a job has cut to its grid. All its years use the same ones."""

    cut: dict[tuple, tuple[Surface, Cropland | None]] = field(default_factory=dict)

    def of(
        self, geometry: shapely.Geometry, patches: Lattice, grid: Grid, cropland: Cropland | None
    ) -> Surface:
        key = (hash(geometry), patches.shape, grid, id(cropland))
        if key not in self.cut:
            # The cropland is kept too, so that no other can take its id.
            self.cut[key] = build_surface(geometry, patches, grid, cropland), cropland
        return self.cut[key][0]
