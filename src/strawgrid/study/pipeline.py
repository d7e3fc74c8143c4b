"""The whole job, step by step."""

import filecmp
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from strawgrid.common.account import Account, collected_account
from strawgrid.common.jobs import on_scheduler
from strawgrid.common.sharing import sharing
from strawgrid.emissions.emissions import Emissions
from strawgrid.errors import InputError, collected_warnings, listing, warn
from strawgrid.storage.folder import (
    RECORD,
    TREND,
    check_folder,
    claimed,
    earlier_files,
    files_in,
    staged_results,
)
from strawgrid.storage.tables import write_table
from strawgrid.study.config import years_of_dates
from strawgrid.study.drawing.scenes import scene_of
from strawgrid.study.gridding import emissions_of, rows_to_grid, studies_of
from strawgrid.study.inventory.totals import study_of
from strawgrid.study.plan import TABLES, Plan, plan_of
from strawgrid.study.products import write_files
from strawgrid.study.record import InputFile, as_used, input_files, write_record
from strawgrid.study.results import Results
from strawgrid.study.settings import Settings
from strawgrid.study.study import Study
from strawgrid.summary.scene_file import write_scene


def run_gridded(settings: Settings) -> Results:
    out = Path(settings.out)
    with claimed(out), _working(settings) as (messages, account):
        studies = studies_of(settings)
        study, plan = _planned(studies, settings)
        inventories, species = zip(
            *(rows_to_grid(each, plan.exporters) for each in studies), strict=True
        )
        everything = emissions_of(studies, list(inventories), plan.grid)
        emissions = everything.only(study.species)
        scene = scene_of(study, emissions, everything.only(species[0]))
        with staged_results(out) as folder:
            shown = study, emissions, scene, folder, plan.inputs, messages, account
            with plan.presentation.writing(*shown) if plan.presentation else nullcontext():
                inventory, concentration = _write_tables(studies, scene.own_totals, folder)
                centres = write_files(plan, everything, species[0], scene, folder)
                write_scene(scene, folder)
            record = _close(folder, study, plan.inputs, emissions, messages, centres=centres)
    return Results(
        out, inventory, concentration, emissions, record, replace(scene, name=out.resolve().name)
    )


def rehearse(settings: Settings) -> tuple[Account, Emissions, Plan]:
    """All of a run but its writing."""
    with collected_account() as account:
        studies = studies_of(replace(settings, weights_cache=None))
        plan = _planned(studies, settings)[1]
        return account, emissions_of(studies, [each.inventory for each in studies], plan.grid), plan


def run_tables(settings: Settings) -> Results:
    out = Path(settings.out)
    with claimed(out), collected_warnings() as messages:
        study = study_of(settings)
        study.note_unused_scale()
        inputs = input_files(study.settings, study.country, gridded=False)
        check_folder(out, TABLES, [file.path for file in inputs])
        holds_a_run = bool({"mass_balance.csv", TREND} & set(earlier_files(out)))
        with tempfile.TemporaryDirectory() if holds_a_run else staged_results(out) as scratch:
            folder = Path(scratch)
            concentration = _write_tables(
                [study], study.box.concentrations(study.inventory), folder
            )[1]
            if holds_a_run and not filecmp.cmpfiles(folder, out, TABLES[:1], shallow=False)[0]:
                raise InputError(
                    f"{out} holds a gridded run of another inventory, which this would delete. "
                    "Change --out."
                )
            if holds_a_run:
                warn(f"{out} holds a gridded run of this inventory, and is left as it is.")
            record = _close(folder, study, inputs, None, messages, replaces=not holds_a_run)
    return Results(out, study.inventory, concentration, None, record)


@contextmanager
def _working(settings: Settings) -> Iterator[tuple[list[str], Account]]:
    # A national total is shared by the same fires that then place it.
    reads_twice = (
        settings.country is not None or len(years_of_dates(settings.start, settings.end)) > 1
    )
    with (
        collected_warnings() as messages,
        collected_account() as account,
        on_scheduler(settings.scheduler),
        sharing(reads_twice),
    ):
        yield messages, account


def _planned(studies: list[Study], settings: Settings) -> tuple[Study, Plan]:
    """With the study of the run's own year."""
    years = [each.settings.year for each in studies]
    study = studies[years.index(settings.year)]
    return study, plan_of(study, years)


def _write_tables(
    studies: list[Study], totals: pd.DataFrame, folder: Path
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Returns the inventory and the concentrations."""
    inventory = studies[0].inventory
    if len(studies) > 1:
        inventory = pd.concat([each.inventory for each in studies], ignore_index=True)
        totals = pd.concat(
            each.box.concentrations(each.inventory).assign(year=each.settings.year)
            for each in studies
        )
    concentration = totals.drop(columns="mass_kg").reset_index(drop=True)
    write_table(inventory[[*inventory.columns.drop("year"), "year"]], folder / "inventory.csv")
    write_table(concentration, folder / "concentration.csv")
    return inventory, concentration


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
