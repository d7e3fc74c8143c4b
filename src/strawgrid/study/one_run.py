"""One run, step by step: from the studies of a job to the files in its folder."""

from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import pandas as pd

from strawgrid.analysis.box_model import harvest_concentrations
from strawgrid.common.account import Log, logged
from strawgrid.common.choices import SECTORS
from strawgrid.common.jobs import in_processes
from strawgrid.countries.country import Country
from strawgrid.countries.several import EVERY_COUNTRY
from strawgrid.emissions.allocate import (
    MEASURE,
    allocate_part,
    report_allocation,
    require_mapped_crops,
)
from strawgrid.emissions.emissions import Emissions
from strawgrid.emissions.reports import summed_tally
from strawgrid.emissions.steps import Timeline
from strawgrid.errors import listing, merged, warn
from strawgrid.export.protocol import Shipment
from strawgrid.geometry.grid import Grid
from strawgrid.inventory.factors.library import is_set
from strawgrid.inventory.shares_burnt import SHARES_FILE
from strawgrid.storage.folder import announce_size, check_folder, require_space
from strawgrid.study.domain import grid_of, timeline_of
from strawgrid.study.drawing.scenes import scene_of
from strawgrid.study.estimates import bounds_of
from strawgrid.study.inventories import joined_inventory
from strawgrid.study.job import Job
from strawgrid.study.methods import statements_of
from strawgrid.study.products import Products, products_of, write_tables
from strawgrid.study.record import InputFile, close_record, input_files
from strawgrid.study.results import Results
from strawgrid.study.study import Study
from strawgrid.summary.scene import Scene
from strawgrid.summary.scene_file import write_scene
from strawgrid.weights.fire_record import FireRecord
from strawgrid.weights.weighting import weights_for, with_own_strength


@dataclass(frozen=True, eq=False)
class Run:
    """A run that is worked out and not yet written. A dry run ends with this.

    `emissions` has the species that the user asked for. `size` is about how many bytes the run's
    folder will take.
    """

    job: Job
    studies: list[Study]
    emissions: Emissions
    scene: Scene
    products: Products
    shipments: list[Shipment]
    inputs: list[InputFile]
    size: int
    log: Log


def work_out(job: Job, studies: list[Study], earlier: Log) -> Run:
    """Do all of a run but its writing. `earlier` is what the making of the studies said."""
    with logged() as log:
        earlier.repeat()
        grid = grid_of(job, studies)
        timeline = timeline_of(job, studies, grid)
        products = products_of(job, grid)
        inputs = input_files(job, gridded=True)
        inputs += [InputFile(*file) for each in products.exporters for file in each.inputs]
        check_folder(job.out, products.files, [file.path for file in inputs])

        bounds = [bounds_of(study) for study in studies]
        inventories = [
            pd.concat([_with_species(study, products), more])
            for study, more in zip(studies, bounds, strict=True)
        ]
        inventory = joined_inventory(studies)
        require_mapped_crops(job.inputs.surrogates.crop_maps, inventory)
        everything = _described(_joined(studies, inventories, grid, timeline), studies)
        if job.settings.scale is not None:
            everything = everything.scaled(job.inputs.rules.get())
        species = list(inventory["species"].unique())
        shown = [*species, *pd.concat(bounds)["species"].unique()]
        emissions = everything.only(species)
        report_allocation(emissions, whole_year=not (job.settings.start or job.settings.end))
        scene = scene_of(studies, emissions, everything.only(shown))
        shipments = products.shipments(everything, shown, scene, job.out.resolve())
        size = products.rehearse(shipments, inventory, scene)
        require_space(job.out, size)
    return Run(job, studies, emissions, scene, products, shipments, inputs, size, log)


def write_run(run: Run, folder: Path) -> Results:
    """Write a run into `folder`, which stands for the job's own until the run is whole."""
    announce_size(run.size)
    inventory = joined_inventory(run.studies)
    boxes = {(study.country.iso3, study.year): study.box for study in run.studies}
    presentation = run.products.presentation
    with logged() as log:
        run.log.repeat()
        with presentation.writing(run, folder, log) if presentation else nullcontext():
            harvests = harvest_concentrations(run.emissions.totals, boxes)
            scenarios = inventory.groupby("country")["scenario"].first()
            harvests["scenario"] = harvests["country"].map(scenarios)
            concentration = write_tables(run.studies, inventory, harvests, folder)
            centres = run.products.write(run.shipments, folder)
            write_scene(run.scene, folder)
        record = close_record(
            folder,
            run.studies,
            run.inputs,
            run.emissions,
            log.messages,
            centres=centres,
            methods=statements_of(run.studies, run.emissions),
        )
    scene = replace(run.scene, name=run.job.out.resolve().name)
    return Results(run.job.out, inventory, concentration, run.emissions, record, scene)


def _joined(
    studies: list[Study], inventories: list[pd.DataFrame], grid: Grid, timeline: Timeline
) -> Emissions:
    """The sum of the emissions of all parts. Several countries are jobs of their own."""
    job = studies[0].job
    allocated = partial(_allocated, job, grid, timeline)
    tasks = [
        _Task(study.country, study.year, study.regions, rows)
        for study, rows in zip(studies, inventories, strict=True)
    ]
    fires = job.inputs.fires
    if len(job.countries) == 1:
        results = list(map(allocated, tasks))
    else:
        if fires.is_own:
            fires.own(job.settings.year)  # here, and not once in each process
        results = in_processes(allocated, tasks, "Countries", "country")
    # The parts' messages are merged and said together. Their accounts are passed on one by one.
    messages = merged(message for _, log in results for message in log.messages)
    Log(messages, {}).repeat()
    parts = []
    for emissions, log in results:
        Log([], log.account).repeat()
        parts.append(replace(emissions, timeline=timeline))
    joined = Emissions.joined(parts)
    if len(job.countries) > 1 and fires.is_own:
        return replace(joined, fire_tally=_with_the_rest(joined.fire_tally, fires, parts))
    return joined


class _Task(NamedTuple):
    country: Country
    year: int
    regions: gpd.GeoDataFrame
    inventory: pd.DataFrame


def _allocated(job: Job, grid: Grid, timeline: Timeline, task: _Task) -> tuple[Emissions, Log]:
    with logged() as log:
        surrogates = job.inputs.surrogates
        cache = job.settings.weights_cache
        weights = weights_for(task.country, task.regions, grid, task.year, surrogates, cache)
        if job.follows_fire_counts and surrogates.follows_own_fires:
            weights = with_own_strength(weights, surrogates.fires)
        return allocate_part(task.inventory, weights, timeline), log


def _with_the_rest(tally: dict, fires: FireRecord, parts: list[Emissions]) -> dict:
    """The tally with the user's detections that lie in none of the countries."""
    detections = fires.own(fires.year)
    if not isinstance(detections, pd.DataFrame):
        return tally
    read = detections.get("count", pd.Series(1, detections.index)).sum()
    years = len({part.weights.year for part in parts})
    placed = sum(part.weights.fires_read for part in parts if not part.weights.from_counts)
    rest = max(read * years - placed, 0)
    dropped = dict.fromkeys(tally["dropped"], 0) | {"outside_regions": rest}
    return summed_tally([tally, {"read": rest, "dropped": dropped, "used": 0}])


def _with_species(study: Study, products: Products) -> pd.DataFrame:
    """The inventory, with the species that the exporters need."""
    settings = study.settings
    wanted = products.wanted_species
    if study.country.national is not None and all(map(is_set, settings.factors)):
        wanted.append(MEASURE)  # so that a crop's months do not depend on --species
    rows = study.with_species(wanted)
    if len(rows) > len(study.inventory):
        study.source.note_gaps(
            [name for name in rows["species"].unique() if name not in study.species]
        )
    is_own = settings.emissions is not None or not all(map(is_set, settings.factors))
    if is_own and "NOx" in products.wanted_species and (rows["species"] == "NOx").any():
        warn(
            "NOx is taken as the summed mass of NO and NO2. If yours is weighed as NO2 or as NO, "
            "name it NOx_as_NO2 or NOx_as_NO."
        )
    return rows


def _described(emissions: Emissions, studies: list[Study]) -> Emissions:
    """The emissions with the attributes that their files will have."""
    notes = {"sector": SECTORS[studies[0].settings.sector]}
    for study in studies:
        if study.rates_note:
            notes["burning_rates"] = study.rates_note
    notes["scenario"] = listing(
        dict.fromkeys(each.inventory["scenario"].iloc[0] for each in studies)
    )
    if countries := dict.fromkeys(each.country.name for each in studies if each.country.iso3):
        notes["country"] = ", ".join(countries)
    if studies[0].job.takes_all_countries:
        notes["countries"] = EVERY_COUNTRY
    caveats = [study.caveat for study in studies if study.year == study.settings.year]
    if any(caveats):
        notes["caveat"] = caveats[0]
        if len(caveats) > 1:
            notes["caveat"] = f"{SHARES_FILE} has each country's share burnt, with its range"
    if len(years := dict.fromkeys(study.year for study in studies)) > 1:
        notes["years"] = listing(years)
    return replace(emissions, attributes=emissions.attributes | notes)
