"""A run's figures and report."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from strawgrid.common.account import Account
from strawgrid.common.choices import FIGURES
from strawgrid.countries.country import Country
from strawgrid.countries.shares import SHARES, SHARES_CITATION
from strawgrid.emissions.emissions import Emissions
from strawgrid.errors import choose
from strawgrid.figures import words
from strawgrid.figures.gallery import Gallery, save_years
from strawgrid.figures.mapping.basemap import Basemap
from strawgrid.figures.report.explorer import explorer_of
from strawgrid.figures.report.page import Page, write_report, write_years_report
from strawgrid.figures.saving import formats_of
from strawgrid.figures.style import Style
from strawgrid.geometry.grid import Grid
from strawgrid.inventory.factors.library import CITATIONS
from strawgrid.storage.folder import WAYS, read_record
from strawgrid.storage.tables import read_result_table
from strawgrid.study.record import InputFile, as_used, input_files
from strawgrid.study.settings import Settings
from strawgrid.study.study import Study
from strawgrid.summary.scene import Scene
from strawgrid.summary.scene_file import read_scene


@dataclass(frozen=True, eq=False)
class Presentation:
    """`formats` is empty where only the report wants the figures."""

    figures: Sequence[str]
    formats: Sequence[str]
    has_report: bool
    style: Style
    basemap: Basemap

    @contextmanager
    def writing(
        self,
        study: Study,
        emissions: Emissions,
        scene: Scene,
        folder: Path,
        inputs: list[InputFile],
        messages: list[str],
        account: Account,
    ) -> Iterator[None]:
        """The figures are drawn while the block runs, and the report is written after it."""
        figures = self.figures if self.formats or self.has_report else []
        language = self.style.language
        # Before the drawing, which then finds the fields made.
        explorer = explorer_of(scene, emissions, language) if self.has_report else {}
        with Gallery(scene, self.style, self.basemap).saving(
            figures, [scene.main_species], folder / "maps", self.formats
        ) as drawn:
            yield
            pictures = drawn()
        if self.has_report:
            period, listed = words.period(language, *scene.dates), vars(as_used(study))
            sources = _sources(inputs, study.country)
            page = Page(
                scene, language, period, pictures, listed, emissions.mass_balance, sources, messages
            )
            write_report(folder / "report.html", page, emissions, explorer, account)


def presentation_of(study: Study, products: set[str], grid: Grid) -> Presentation:
    settings, style = study.settings, style_of(study.settings)
    for name in settings.figures or ():
        choose("--figures", name, ["all", *FIGURES])
    formats = formats_of(settings.format) * ("maps" in products)
    basemap = Basemap.of(study.regions, grid, style, study.country, study.neighbours)
    return Presentation(settings.figures or ["all"], formats, "report" in products, style, basemap)


def present_years(
    settings: Settings, runs: list[Path], folder: Path, products: set[str], messages: list[str]
) -> None:
    scenes, style = [read_scene(run) for run in runs], style_of(settings)
    formats = formats_of(settings.format) * ("maps" in products)
    pictures = save_years(
        scenes, rate_trends(folder), [scenes[0].main_species], style, folder / "maps", formats
    )
    if "report" not in products:
        return
    country = scenes[0].country
    sources = _sources(input_files(settings, country, gridded=True), country)
    ledger = pd.concat(read_result_table(run / "mass_balance.csv") for run in runs)
    listed = read_record(runs[0])["settings"] | {
        "year": [scene.year for scene in scenes],
        "out": settings.out,
    }
    period = style.say("{} to {}", scenes[0].year, scenes[-1].year)
    page = Page(scenes[0], style.language, period, pictures, listed, ledger, sources, messages)
    write_years_report(folder / "report.html", page, scenes)


def rate_trends(folder: Path) -> pd.DataFrame | None:
    return read_result_table(folder / WAYS) if (folder / WAYS).exists() else None


def style_of(settings: Settings) -> Style:
    return Style(
        width=settings.width,
        language=settings.language,
        colour_scale=settings.colour_scale,
        zoom=settings.zoom,
        overlay=settings.overlay,
        points=settings.points,
        labels=settings.labels or None,
        title=settings.title and settings.title.replace("$", r"\$"),
        units=settings.units,
        cmap=settings.cmap,
        vmin=settings.vmin,
        vmax=settings.vmax,
        levels=settings.levels,
        norm=settings.norm,
        colorbar=settings.colorbar,
        dpi=settings.dpi,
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
