"""A run's figures and report."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from strawgrid.common.account import Account
from strawgrid.common.choices import FIGURES
from strawgrid.countries.country import Country
from strawgrid.countries.shares import SHARES, SHARES_CITATION
from strawgrid.emissions.emissions import Emissions
from strawgrid.errors import choose
from strawgrid.figures.basemap import Basemap
from strawgrid.figures.gallery import FORMATS, Gallery
from strawgrid.figures.report import write_report
from strawgrid.figures.scene import Scene
from strawgrid.figures.style import Style
from strawgrid.geometry.grid import Grid
from strawgrid.inventory.factors.library import CITATIONS
from strawgrid.study.record import InputFile, as_used
from strawgrid.study.settings import Settings
from strawgrid.study.study import Study


@dataclass(frozen=True, eq=False)
class Presentation:
    """`formats` is empty where only the report wants the figures."""

    figures: Sequence[str]
    formats: Sequence[str]
    has_report: bool
    style: Style
    basemap: Basemap

    def write(
        self,
        study: Study,
        emissions: Emissions,
        scene: Scene,
        folder: Path,
        inputs: list[InputFile],
        messages: list[str],
        account: Account,
    ) -> None:
        if not (self.formats or self.has_report):
            return
        gallery = Gallery(scene, self.style, self.basemap)
        pictures = gallery.save(self.figures, [scene.main_species], folder / "maps", self.formats)
        if self.has_report:
            listed, sources = vars(as_used(study)), _sources(inputs, study.country)
            write_report(
                folder / "report.html",
                scene,
                emissions,
                pictures,
                listed,
                sources,
                messages,
                account,
            )


def presentation_of(study: Study, products: set[str], grid: Grid) -> Presentation:
    settings, style = study.settings, style_of(study.settings)
    for name in settings.figures:
        choose("--figures", name, ["all", *FIGURES])
    formats = [choose("--format", name, FORMATS) for name in settings.format] * ("maps" in products)
    basemap = Basemap(study.regions, grid, style, study.country)
    return Presentation(settings.figures, formats, "report" in products, style, basemap)


def style_of(settings: Settings) -> Style:
    return Style(
        width=settings.width,
        language=settings.language,
        colour_scale=settings.colour_scale,
        zoom=settings.zoom,
        overlay=settings.overlay,
    )


def _sources(inputs: list[InputFile], country: Country) -> list[str]:
    read = {file.path for file in inputs}
    own = dict.fromkeys(file.option.replace("_", " ") for file in inputs if not file.built_in)
    lines = [
        text
        for path, text in {**country.citations, SHARES: SHARES_CITATION, **CITATIONS}.items()
        if path in read
    ]
    return lines + [f"Your own files: {', '.join(own)}."] * bool(own)
