"""What a run is to do. All that can be refused is refused here, before the long work."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from strawgrid.common.seasons import season_windows
from strawgrid.countries.regions import regions_in
from strawgrid.emissions.allocate import chosen_timing
from strawgrid.emissions.emissions import SPLITS
from strawgrid.emissions.scaling import day_factors
from strawgrid.emissions.steps import Timeline, make_timeline
from strawgrid.errors import choose, listing, warn
from strawgrid.export.catalogue import EXPORTERS, MECHANISMS
from strawgrid.export.protocol import Exporter, Request
from strawgrid.geometry.grid import Grid
from strawgrid.inventory.burning_rates import CRITICAL
from strawgrid.readers.tables.diurnal import read_diurnal
from strawgrid.storage.folder import RECORD, check_folder, require_space
from strawgrid.study.exports import exporters_of
from strawgrid.study.preparation import grid_of
from strawgrid.study.record import InputFile, input_files
from strawgrid.study.settings import (
    DRAWING,
    OPTIONS,
    UNCERTAINTY,
    Settings,
    changed_flags,
    diurnal_of,
)
from strawgrid.study.study import Study

if TYPE_CHECKING:
    from strawgrid.study.drawing.presentation import Presentation

TABLES = ("inventory.csv", "concentration.csv", RECORD)
_PRODUCTS = (*EXPORTERS, "maps", "report", "none")


@dataclass(frozen=True, eq=False)
class Plan:
    """`size` is about how many bytes the whole takes, without its parts."""

    out: Path
    grid: Grid
    split: str | None
    exporters: list[Exporter]
    presentation: "Presentation | None"
    inputs: list[InputFile]
    size: int


def plan_of(study: Study, years: list[int]) -> Plan:
    """`years` are all that the period reaches."""
    settings, out = study.settings, Path(study.settings.out)
    products = {choose("--write", name, _PRODUCTS) for name in settings.write}
    split = settings.split and choose("--split", settings.split, SPLITS)
    timeline = _timeline(study, years)
    grid = grid_of(settings, study.country, study.regions)
    request, presentation = Request(grid, study.species, zoom=settings.zoom), None
    _note_idle_options(settings, products, timeline)
    if settings.aggregate is not None and "gis" in products:
        units = regions_in(study.country, settings.aggregate, settings.aggregate_field)[1]
        request = replace(request, units=units)
    if products & {"maps", "report"}:
        # matplotlib is slow to load
        from strawgrid.study.drawing.presentation import presentation_of

        presentation = presentation_of(study, products, grid)
    exporters = exporters_of(settings, products, request)

    inputs = input_files(settings, study.country, gridded=True)
    files = {"cf": "emissions.nc", "report": "report.html"}
    names = [
        *TABLES,
        "mass_balance.csv",
        "series.csv",
        *(files[name] for name in products & set(files)),
    ]
    check_folder(out, names, [file.path for file in inputs])
    size = sum(exporter.size(timeline) for exporter in exporters)
    require_space(out, size)
    return Plan(out, grid, split, exporters, presentation, inputs, size)


def _timeline(study: Study, years: list[int]) -> Timeline:
    settings, rows = study.settings, study.inventory
    chosen_timing(settings.timing, settings.step, False)
    seasons = season_windows(rows["season"].unique(), study.country.harvests)
    diurnal = read_diurnal(diurnal_of(settings))
    timeline = make_timeline(settings.step, years, settings.start, settings.end, diurnal, seasons)
    if settings.scale is not None:
        keys = rows[["region", "crop"]].drop_duplicates().assign(season="year")
        day_factors(settings.scale, keys, study.regions, timeline.dates, study.country)
    study.box.fire_days(rows.drop_duplicates("season"))
    return timeline


def _note_idle_options(settings: Settings, products: set[str], timeline: Timeline) -> None:
    def group(name: str) -> list[str]:
        return [option.flag for option in OPTIONS.values() if option.group == name]

    has_hours = timeline.in_utc or products & set(MECHANISMS)
    is_critical = str(settings.scenario).upper() == CRITICAL
    for flags, is_met, need in (
        (["--aggregate"], "gis" in products, "gis in --write"),
        (["--aggregate-field"], settings.aggregate, "--aggregate"),
        (["--diurnal"], has_hours, "--step hour or a model in --write"),
        (["--composition", "--coefficients"], is_critical, "--scenario CRC"),
        (["--format"], "maps" in products, "maps in --write"),
        (["--zoom"], products & {"maps", "report", "gis"}, "maps in --write"),
        (
            set(group(DRAWING)) - {"--format", "--zoom"},
            products & {"maps", "report"},
            "maps in --write",
        ),
        (group(UNCERTAINTY), settings.uncertainty, "--uncertainty"),
    ):
        if not is_met and (idle := [flag for flag in changed_flags(settings) if flag in flags]):
            warn(f"{listing(idle)} has no effect without {need}.")
