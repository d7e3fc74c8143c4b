"""A run's figures, layers and report."""

from pathlib import Path

import geopandas as gpd

from strawgrid.allocation.emissions import Emissions
from strawgrid.config import Settings
from strawgrid.errors import InputError, choose
from strawgrid.figures.basemap import Basemap
from strawgrid.figures.gallery import FORMATS, Gallery
from strawgrid.figures.report import write_report
from strawgrid.figures.scene import Scene
from strawgrid.figures.style import Style
from strawgrid.gis.folder import write_gis
from strawgrid.grid import Grid
from strawgrid.inputs.regions import read_regions
from strawgrid.options import FIGURES, STYLE_OPTIONS


class Presentation:
    """Making one checks the settings, so that a wrong one stops before any long work."""

    def __init__(
        self, settings: Settings, products: set[str], regions: gpd.GeoDataFrame, grid: Grid
    ) -> None:
        self.products, self.figures = products, settings["figures"]
        for name in self.figures:
            choose("--figures", name, ["all", *FIGURES])
        self.formats = [choose("--format", name, FORMATS) for name in settings["format"]]
        self.style = Style(**{name: settings[name] for name in STYLE_OPTIONS})
        self.basemap = Basemap(regions, grid, self.style)
        self.units = None
        if settings["aggregate"] is not None:
            if "gis" not in products:
                raise InputError("--aggregate has no effect without gis in --write. Add it.")
            self.units = read_regions(
                settings["aggregate"], region_field=settings["aggregate_field"]
            )
        self.pictures: dict[str, bytes] = {}

    def write(self, emissions: Emissions, scene: Scene, folder: Path) -> None:
        if "gis" in self.products:
            write_gis(emissions, scene, self.basemap.grid_frame, self.units, folder / "gis")
        if self.products & {"maps", "report"}:
            gallery = Gallery(scene, self.style, self.basemap)
            formats = self.formats if "maps" in self.products else []
            self.pictures = gallery.save(
                self.figures, [scene.main_species], folder / "maps", formats
            )

    def write_report(
        self,
        emissions: Emissions,
        scene: Scene,
        folder: Path,
        settings: Settings,
        inputs: list[tuple[str, Path]],
        messages: list[str],
    ) -> None:
        if "report" in self.products:
            write_report(
                folder / "report.html", scene, emissions, self.pictures, settings, inputs, messages
            )
