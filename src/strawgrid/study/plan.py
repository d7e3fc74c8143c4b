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
from strawgrid.errors import InputError, choose
from strawgrid.export.catalogue import EXPORTERS
from strawgrid.export.protocol import Exporter, Request
from strawgrid.geometry.grid import Grid
from strawgrid.readers.tables.diurnal import read_diurnal
from strawgrid.storage.folder import RECORD, check_folder, require_space
from strawgrid.study.exports import exporters_of
from strawgrid.study.preparation import grid_of
from strawgrid.study.record import InputFile, input_files
from strawgrid.study.study import Study

if TYPE_CHECKING:
    from strawgrid.study.presentation import Presentation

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


def plan_of(study: Study) -> Plan:
    settings, out = study.settings, Path(study.settings.out)
    products = {choose("--write", name, _PRODUCTS) for name in settings.write}
    split = settings.split and choose("--split", settings.split, SPLITS)
    timeline = _timeline(study)
    grid = grid_of(settings, study.country, study.regions)
    request, presentation = Request(grid, study.species), None
    if settings.aggregate is not None:
        if "gis" not in products:
            raise InputError("--aggregate has no effect without gis in --write. Add it.")
        units = regions_in(study.country, settings.aggregate, settings.aggregate_field)[1]
        request = replace(request, units=units)
    if products & {"gis", "maps", "report"}:
        from strawgrid.study.presentation import presentation_of  # matplotlib is slow to load

        presentation = presentation_of(study, products, grid)
        request = replace(request, view=presentation.basemap.grid_frame)
    exporters = exporters_of(settings, products, request)

    inputs = input_files(settings, study.country, gridded=True)
    files = {"cf": "emissions.nc", "report": "report.html"}
    names = [*TABLES, "mass_balance.csv", *(files[name] for name in products & set(files))]
    check_folder(out, names, [file.path for file in inputs])
    size = sum(exporter.size(timeline) for exporter in exporters)
    require_space(out, size)
    return Plan(out, grid, split, exporters, presentation, inputs, size)


def _timeline(study: Study) -> Timeline:
    settings, rows = study.settings, study.inventory
    chosen_timing(settings.timing, settings.step, False)
    seasons = season_windows(rows["season"].unique(), study.country.harvests)
    diurnal = read_diurnal(settings.diurnal)
    timeline = make_timeline(
        settings.step, settings.year, settings.start, settings.end, diurnal, seasons
    )
    if settings.scale is not None:
        keys = rows[["region", "crop"]].drop_duplicates().assign(season="year")
        day_factors(settings.scale, keys, study.regions, settings.year, study.country)
    study.box.fire_days(rows.drop_duplicates("season"))
    return timeline
