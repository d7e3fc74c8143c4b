"""The whole job, step by step."""

import os
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from strawgrid.allocation.allocate import allocate
from strawgrid.allocation.emissions import Emissions
from strawgrid.config import Settings, load_settings
from strawgrid.errors import collected_warnings, listing, warn
from strawgrid.factors.library import is_set
from strawgrid.figures.scene import Scene
from strawgrid.figures.scene_file import write_scene
from strawgrid.inventory.uncertainty import bounding_rows
from strawgrid.models.manifest import ModelWriter
from strawgrid.options import SECTORS
from strawgrid.tasks import on_scheduler
from strawgrid.workflow.estimates import uncertainty_of
from strawgrid.workflow.plan import TABLES, Plan
from strawgrid.workflow.preparation import weights_of
from strawgrid.workflow.products import only, write_gridded
from strawgrid.workflow.record import input_files, write_record
from strawgrid.workflow.scenes import scene_of
from strawgrid.workflow.study import Study
from strawgrid.writers.folder import (
    RECORD,
    check_folder,
    claimed,
    earlier_files,
    files_in,
    require_space,
    staged_results,
)
from strawgrid.writers.tables import write_table


@dataclass(frozen=True, eq=False)
class Results:
    """What `run` returns.

    Attributes
    ----------
    out
        The results folder.
    inventory, concentration
        As from `build_inventory` and `box_concentration`.
    emissions
        As from `allocate`; None where only the inventory was asked for.
    record
        The content of `run.json`.
    """

    out: Path
    inventory: pd.DataFrame = field(repr=False)
    concentration: pd.DataFrame = field(repr=False)
    emissions: Emissions | None
    record: dict[str, Any] = field(repr=False)
    _scene: Scene | None = field(default=None, repr=False)


def run(config: str | os.PathLike[str] | None = None, **options: Any) -> Results:
    """Do what `strawgrid run` does, and write its results folder.

    Parameters
    ----------
    config
        A TOML file of settings.
    **options
        The command's options, with underscores for hyphens. They win over the file.
    """
    results = execute(load_settings(config, options), gridded=True)
    for message in results.record["warnings"]:
        warn(message)
    return results


def execute(settings: Settings, *, gridded: bool) -> Results:
    scheduler = settings["scheduler"] if gridded else None
    with claimed(Path(settings["out"])), collected_warnings() as messages, on_scheduler(scheduler):
        return (_whole_job if gridded else _tables_only)(Study(settings), messages)


def _tables_only(study: Study, messages: list[str]) -> Results:
    study.note_unused_scale()
    out, inputs = Path(study.settings["out"]), input_files(study.settings, gridded=False)
    check_folder(out, TABLES, [path for _, path in inputs])
    concentration = study.box.concentrations(study.inventory).drop(columns="mass_kg")
    with staged_results(out) as folder:
        _write_tables(study.inventory, concentration, folder)
        record = _close(folder, study, inputs, None, messages)
    return Results(out, study.inventory, concentration, None, record)


def _whole_job(study: Study, messages: list[str]) -> Results:
    plan = Plan(study)
    bounds = _bounds(study)
    species = [*study.species, *bounds["species"].unique()]
    inventory = pd.concat([_with_model_species(study, plan.writers), bounds])

    everything = allocate(
        inventory, weights_of(study.settings, study.regions, plan.grid), **plan.timing
    )
    notes = {"sector": SECTORS[study.settings["sector"]], "burning_rates": study.rates_note}
    everything = replace(
        everything, _attributes=everything._attributes | {k: v for k, v in notes.items() if v}
    )
    emissions = only(everything, study.species)
    if plan.split:
        require_space(plan.out, plan.size * (1 + len(everything.split(plan.split))))
    scene = scene_of(study, emissions, only(everything, species))
    own = scene.totals[scene.totals["scenario"] == scene.scenario]
    concentration = own.drop(columns="mass_kg").reset_index(drop=True)

    with staged_results(plan.out) as folder:
        _write_tables(study.inventory, concentration, folder)
        centres = write_gridded(
            everything,
            species,
            plan.split,
            plan.writers,
            "cf" in plan.products,
            folder,
            plan.out.resolve(),
        )
        write_scene(scene, folder)
        if plan.presentation is not None:
            plan.presentation.write(emissions, scene, folder)
            plan.presentation.write_report(
                emissions, scene, folder, _as_used(study), plan.inputs, messages
            )
        record = _close(folder, study, plan.inputs, emissions, messages, centres=centres)
    return Results(plan.out, study.inventory, concentration, emissions, record, scene)


def _bounds(study: Study) -> pd.DataFrame:
    """For the species that were asked for by name, or else for the main one."""
    if not study.settings["uncertainty"]:
        return study.inventory.head(0)
    species = study.species if study.settings["species"] else study.species[:1]
    warn(
        "The lower and upper grids scale each region and season by its own range. They leave out "
        "the uncertainty of placement, and their sum over regions is wider than the total's range."
    )
    return bounding_rows(
        study.require_chain("--uncertainty"), uncertainty_of(study, species), species
    )


def _with_model_species(study: Study, writers: list[ModelWriter]) -> pd.DataFrame:
    wanted = [name for writer in writers for name in writer.mechanism.wanted_species]
    rows, settings = study.with_species(wanted), study.settings
    is_own = settings["emissions"] is not None or not all(map(is_set, settings["factors"]))
    if is_own and "NOx" in wanted and (rows["species"] == "NOx").any():
        warn(
            "NOx is taken as the summed mass of NO and NO2. If yours is weighed as NO2 or as NO, "
            "name it NOx_as_NO2 or NOx_as_NO."
        )
    return rows


def _write_tables(inventory: pd.DataFrame, concentration: pd.DataFrame, folder: Path) -> None:
    write_table(inventory.drop(columns="year"), folder / "inventory.csv")
    write_table(concentration, folder / "concentration.csv")


def _close(
    folder: Path,
    study: Study,
    inputs: list[tuple[str, Path]],
    emissions: Emissions | None,
    messages: list[str],
    **details: Any,
) -> dict[str, Any]:
    out = Path(study.settings["out"])
    stale = sorted(set(earlier_files(out)) - {*files_in(folder), RECORD})
    if stale:
        warn(f"Removed from {out}, as they were of an earlier run: {listing(stale, 6)}.")
    return write_record(
        folder,
        _as_used(study),
        inputs,
        emissions,
        messages,
        burning_rates=study.rates_note,
        **details,
    )


def _as_used(study: Study) -> Settings:
    return study.settings | {
        "scenario": study.inventory["scenario"].iloc[0],
        "species": study.species,
    }
