"""The whole job, step by step."""

import filecmp
import os
import tempfile
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from strawgrid.common.account import Account, collected_account
from strawgrid.common.jobs import on_scheduler
from strawgrid.emissions.emissions import Emissions
from strawgrid.errors import InputError, collected_warnings, listing, warn
from strawgrid.figures.scene import Scene
from strawgrid.figures.scene_file import write_scene
from strawgrid.storage.folder import (
    RECORD,
    check_folder,
    claimed,
    earlier_files,
    files_in,
    staged_results,
)
from strawgrid.storage.tables import write_table
from strawgrid.study.config import load_settings
from strawgrid.study.gridding import emissions_of, rows_to_grid
from strawgrid.study.plan import TABLES, Plan, plan_of
from strawgrid.study.preparation import weights_of
from strawgrid.study.products import write_files
from strawgrid.study.record import InputFile, as_used, input_files, write_record
from strawgrid.study.scenes import scene_of
from strawgrid.study.settings import Settings
from strawgrid.study.study import Study
from strawgrid.study.totals import study_of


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
    scene: Scene | None = field(default=None, repr=False)


def run(config: str | os.PathLike[str] | None = None, **options: Any) -> Results:
    """Do what `strawgrid run` does, and write its results folder.

    Parameters
    ----------
    config
        A TOML file of settings.
    **options
        The command's options, with underscores for hyphens. They win over the file.
    """
    results = run_gridded(load_settings(config, options))
    for message in results.record["warnings"]:
        warn(message)
    return results


def run_gridded(settings: Settings) -> Results:
    out = Path(settings.out)
    with (
        claimed(out),
        collected_warnings() as messages,
        collected_account() as account,
        on_scheduler(settings.scheduler),
    ):
        study = study_of(settings)
        plan = plan_of(study)
        inventory, species = rows_to_grid(study, plan.exporters)
        weights = weights_of(study.settings, study.country, study.regions, plan.grid)
        everything = emissions_of(study, inventory, weights)
        emissions = everything.only(study.species)
        scene = scene_of(study, emissions, everything.only(species))
        with staged_results(out) as folder:
            concentration = _write_tables(study, scene.own_totals, folder)
            centres = write_files(plan, everything, species, scene, folder)
            write_scene(scene, folder)
            if plan.presentation is not None:
                plan.presentation.write(
                    study, emissions, scene, folder, plan.inputs, messages, account
                )
            record = _close(folder, study, plan.inputs, emissions, messages, centres=centres)
    return Results(out, study.inventory, concentration, emissions, record, scene)


def rehearse(settings: Settings) -> tuple[Account, Emissions, Plan]:
    """All of a run but its writing."""
    with collected_account() as account:
        study = study_of(replace(settings, weights_cache=None))
        plan = plan_of(study)
        weights = weights_of(study.settings, study.country, study.regions, plan.grid)
        return account, emissions_of(study, study.inventory, weights), plan


def run_tables(settings: Settings) -> Results:
    out = Path(settings.out)
    with claimed(out), collected_warnings() as messages:
        study = study_of(settings)
        study.note_unused_scale()
        inputs = input_files(study.settings, study.country, gridded=False)
        check_folder(out, TABLES, [file.path for file in inputs])
        holds_a_run = "mass_balance.csv" in earlier_files(out)
        with tempfile.TemporaryDirectory() if holds_a_run else staged_results(out) as scratch:
            folder = Path(scratch)
            concentration = _write_tables(study, study.box.concentrations(study.inventory), folder)
            if holds_a_run and not filecmp.cmp(folder / TABLES[0], out / TABLES[0], shallow=False):
                raise InputError(
                    f"{out} holds a gridded run of another inventory, which this would delete. "
                    "Change --out."
                )
            if holds_a_run:
                warn(f"{out} holds a gridded run of this inventory, and is left as it is.")
            record = _close(folder, study, inputs, None, messages, replaces=not holds_a_run)
    return Results(out, study.inventory, concentration, None, record)


def _write_tables(study: Study, totals: pd.DataFrame, folder: Path) -> pd.DataFrame:
    """Returns the concentrations."""
    concentration = totals.drop(columns="mass_kg").reset_index(drop=True)
    write_table(
        study.inventory[[*study.inventory.columns.drop("year"), "year"]], folder / "inventory.csv"
    )
    write_table(concentration, folder / "concentration.csv")
    return concentration


def _close(
    folder: Path,
    study: Study,
    inputs: list[InputFile],
    emissions: Emissions | None,
    messages: list[str],
    replaces: bool = True,
    **details: Any,
) -> dict[str, Any]:
    out = Path(study.settings.out)
    stale = sorted(set(earlier_files(out)) - {*files_in(folder), RECORD})
    if stale and replaces:
        warn(f"Removed from {out}, as they were of an earlier run: {listing(stale, 6)}.")
    return write_record(
        folder,
        as_used(study),
        inputs,
        emissions,
        messages,
        burning_rates=study.rates_note,
        **details,
    )
