"""The commands `run` and `inventory`: from a job to its results folder."""

import filecmp
import inspect
import os
import tempfile
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from strawgrid.analysis.box_model import harvest_concentrations
from strawgrid.common.account import logged
from strawgrid.common.jobs import on_scheduler
from strawgrid.common.options import HEALTH, Option
from strawgrid.errors import InputError, collected_warnings, warn
from strawgrid.storage.folder import (
    TREND,
    check_folder,
    claimed,
    earlier_files,
    require_space,
    staged_results,
)
from strawgrid.study.inventories import check_rules, joined_inventory, studies_of
from strawgrid.study.job import Job, resolve
from strawgrid.study.one_run import Run, work_out, write_run
from strawgrid.study.products import TABLES, write_tables
from strawgrid.study.record import close_record, input_files
from strawgrid.study.results import Results, open_run
from strawgrid.study.settings import OPTIONS
from strawgrid.study.years import write_years, years_of


def run(config: str | os.PathLike[str] | None = None, **options: Any) -> Results:
    """Do what `strawgrid run` does, and write its results folder.

    Examples
    --------
    >>> results = sg.run(only="Henan", year=2020, species="PM25", write="cf", out="henan")
    >>> results.inventory["season"].unique().tolist()
    ['summer', 'autumn']

    Parameters
    ----------
    config
        A TOML file of settings. The options below win over it. A table may be a DataFrame, a
        raster an xarray or rasterio object, and a grid a `Grid`.
    """
    results = run_job(resolve("run", config, options))
    for message in results.record["warnings"]:
        warn(message)
    return results


def run_job(job: Job) -> Results:
    """The results appear in the job's folder whole, or not at all."""
    with claimed(job.out), on_scheduler(job.settings.scheduler), staged_results(job.out) as folder:
        if len(job.years) == 1:
            return write_run(_worked_out(job), folder)
        write_years(job, folder)
    return open_run(job.out)


def dry_runs(job: Job) -> Iterator[Run]:
    """The job's run, or the run of each of its years, without the last step."""
    job = job.changed(weights_cache=None)
    with on_scheduler(job.settings.scheduler):
        if len(job.years) == 1:
            yield _worked_out(job)
            return
        size = 0
        for year in years_of(job):
            run = work_out(*year)
            size += run.size
            require_space(job.out, size)
            yield run


def _worked_out(job: Job) -> Run:
    with logged() as log:
        studies = studies_of(job)
        check_rules(job, studies)
    return work_out(job, studies, log)


def run_inventory(job: Job) -> Results:
    """Write the inventory and the box model of its harvests, with no grid."""
    out = job.out
    with claimed(out), collected_warnings() as messages:
        studies = studies_of(job)
        inputs = input_files(job, gridded=False)
        check_folder(out, TABLES, [file.path for file in inputs])
        inventory = joined_inventory(studies)
        boxes = {(study.country.iso3, study.year): study.box for study in studies}
        holds_a_run = bool({"mass_balance.csv", TREND} & set(earlier_files(out)))
        with tempfile.TemporaryDirectory() if holds_a_run else staged_results(out) as scratch:
            folder = Path(scratch)
            concentration = write_tables(
                studies, inventory, harvest_concentrations(inventory, boxes), folder
            )
            if holds_a_run and not filecmp.cmpfiles(folder, out, TABLES[:1], shallow=False)[0]:
                raise InputError(
                    f"{out} holds a gridded run of another inventory, which this would delete. "
                    "Change --out."
                )
            if holds_a_run:
                warn(f"{out} holds a gridded run of this inventory, and is left as it is.")
            record = close_record(folder, studies, inputs, None, messages, replaces=not holds_a_run)
    return Results(out, inventory, concentration, None, record)


def _listed(option: Option) -> str:
    default = "" if option.default is None else f" Default: {option.default!r}."
    return f"{option.name}\n{textwrap.indent(textwrap.fill(option.help + default, 84), '    ')}\n"


run.__doc__ = f"{inspect.cleandoc(run.__doc__ or '')}\n" + "".join(
    _listed(option) for option in OPTIONS.values() if option.group != HEALTH
)
