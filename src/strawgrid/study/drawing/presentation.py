"""A run's figures and report."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from strawgrid.common.account import Log
from strawgrid.common.choices import FIGURES
from strawgrid.countries.country import Country
from strawgrid.countries.shares import SHARES, SHARES_CITATION
from strawgrid.errors import choose
from strawgrid.figures import words
from strawgrid.figures.gallery import Gallery, save_years
from strawgrid.figures.report.explorer import explorer_of
from strawgrid.figures.report.methods import of_all_years
from strawgrid.figures.report.page import Page, write_report, write_years_report
from strawgrid.figures.saving import formats_of
from strawgrid.figures.style import Style
from strawgrid.inventory.factors.built_in import CITATIONS
from strawgrid.storage.folder import WAYS, read_record
from strawgrid.storage.tables import read_result_table
from strawgrid.study.job import Job
from strawgrid.study.methods import statements_of
from strawgrid.study.record import InputFile, as_used
from strawgrid.study.settings import Settings
from strawgrid.summary.scene import Scene
from strawgrid.summary.scene_file import read_scene

if TYPE_CHECKING:
    from strawgrid.study.one_run import Run

REPORT = "report.html"
# The bytes of a figure at 300 dots an inch, and of the parts of a report, measured on our own.
_FIGURE_BYTES = {"png": 330_000, "pdf": 230_000, "svg": 900_000, "tiff": 600_000, "eps": 12_000_000}
_THUMBNAIL_BYTES = 130_000
_EXPLORER_BYTES = 2_000_000


@dataclass(frozen=True, eq=False)
class Presentation:
    """The figures and the report. `formats` is empty where only the report wants the figures."""

    figures: Sequence[str]
    formats: Sequence[str]
    has_report: bool
    style: Style

    @property
    def files(self) -> list[str]:
        if self.has_report:
            return [REPORT]
        return []

    def rehearse(self, scene: Scene) -> int:
        """Refuse a figure that cannot be drawn, and return about how many bytes all will take."""
        count = len(Gallery.of(scene, self.style).available(self.figures, scene.main_species))
        size = count * sum(_FIGURE_BYTES[kind] for kind in self.formats) * self.style.dpi / 300
        if self.has_report:
            size += count * _THUMBNAIL_BYTES + min(
                _EXPLORER_BYTES, 200_000 + scene.grid.size * len(scene.species) * 6
            )
        return int(size)

    @contextmanager
    def writing(self, run: "Run", folder: Path, log: Log) -> Iterator[None]:
        """The figures are drawn while the block runs, and the report is written after it."""
        scene = run.scene
        language = self.style.language
        explorer = {}
        if self.has_report:  # before the drawing, which then finds the fields made
            explorer = explorer_of(scene, run.emissions, language)
        gallery = Gallery.of(scene, self.style)
        species = [scene.main_species]
        with gallery.saving(self.figures, species, folder / "maps", self.formats) as drawn:
            yield
            pictures = drawn()
        if not self.has_report:
            return
        page = Page(
            scene,
            language,
            words.period(language, *scene.dates),
            pictures,
            vars(as_used(run.job, run.studies)),
            run.emissions.mass_balance,
            _sources(run.inputs, run.job.countries),
            log.messages,
            statements_of(run.studies, run.emissions),
            run.job.is_one_of_years,
        )
        write_report(folder / REPORT, page, run.emissions, explorer, log.account)


def presentation_of(job: Job) -> Presentation:
    settings = job.settings
    for name in settings.figures or ():
        choose("--figures", name, ["all", *FIGURES])
    formats = formats_of(settings.format)
    if "maps" not in job.products:
        formats = []
    has_report = "report" in job.products
    figures = settings.figures or ["all"]
    if not (formats or has_report):
        figures = []
    return Presentation(figures, formats, has_report, style_of(settings))


def present_years(
    job: Job, years: list[int], folder: Path, inputs: list[InputFile], messages: list[str]
) -> None:
    """Draw the figures of several years, whose runs lie in `folder`, and write their report."""
    presentation = presentation_of(job)
    style = presentation.style
    runs = [folder / str(year) for year in years]
    scenes = [read_scene(run) for run in runs]
    species = [scenes[0].main_species]
    ways = rate_trends(folder)
    pictures = save_years(scenes, ways, species, style, folder / "maps", presentation.formats)
    if not presentation.has_report:
        return
    page = Page(
        scenes[0],
        style.language,
        words.years(style.language, [scene.dates for scene in scenes]),
        pictures,
        read_record(runs[0])["settings"] | {"year": years, "out": job.settings.out},
        pd.concat(read_result_table(run / "mass_balance.csv") for run in runs),
        _sources(inputs, job.countries),
        messages,
        of_all_years(
            {year: read_record(run)["methods"] for year, run in zip(years, runs, strict=True)}
        ),
    )
    write_years_report(folder / REPORT, page, scenes)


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
        columns=settings.columns,
        caveat=settings.caveat,
    )


def _sources(inputs: list[InputFile], countries: Sequence[Country]) -> list[str]:
    """What to cite for each built-in file that was read, and which files were the user's own."""
    citations: dict[Path, str] = {}
    for country in countries:
        citations |= country.citations
    citations |= {SHARES: SHARES_CITATION, **CITATIONS}
    read = {file.path for file in inputs}
    lines = list(dict.fromkeys(text for path, text in citations.items() if path in read))
    own = dict.fromkeys(file.option.replace("_", " ") for file in inputs if not file.built_in)
    if own:
        lines.append(f"Your own files: {', '.join(own)}.")
    return lines
