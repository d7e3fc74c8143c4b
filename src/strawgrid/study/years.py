"""A run for each of several years, and what they show together."""

import gc
import re
import threading
from functools import partial
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from strawgrid.common.account import Log, logged
from strawgrid.common.jobs import mapped
from strawgrid.common.progress import progress
from strawgrid.errors import InputError, NoFigures, Note, collected_warnings, listing, warn
from strawgrid.storage.folder import RECORD, TREND, WAYS, check_folder, read_record
from strawgrid.storage.tables import read_result_table, write_table
from strawgrid.study.inventories import check_rules, joined_inventory, studies_of
from strawgrid.study.job import Job
from strawgrid.study.one_run import work_out, write_run
from strawgrid.study.record import as_used, input_files, note_removed, write_record
from strawgrid.study.results import Results
from strawgrid.study.study import Study

# Neither NetCDF nor matplotlib is safe in the threads of one Dask worker.
_ONE_AT_A_TIME = threading.Lock()
_FIGURES_OF_A_YEAR = ("emissions", "daily")


class Year(NamedTuple):
    """One year of a job, with its studies and what their making said."""

    job: Job
    studies: list[Study]
    log: Log


def years_of(job: Job) -> list[Year]:
    """The studies of all years, so that a fault in the last one stops the job at once.

    A year that has no figures is named and left out.
    """
    check_folder(job.out, [TREND, WAYS, RECORD], [])
    if job.settings.figures is None and job.products & {"maps", "report"}:
        job = job.changed(figures=_FIGURES_OF_A_YEAR)
    years = []
    lacking: dict[int, InputError] = {}
    for year in job.years:
        own = job.of_year(year)
        try:
            with logged() as log:
                years.append(Year(own, studies_of(own), log))
        except NoFigures as lack:
            lacking[year] = lack
        except InputError as error:
            raise InputError(f"{year}: {error}") from error
    if not years:
        raise InputError(_faults(lacking))
    for year, reason in lacking.items():
        warn(f"{year} is left out. {reason}")
    check_rules(job, [study for year in years for study in year.studies])
    return years


def write_years(job: Job, folder: Path) -> None:
    """Write a folder for each year into `folder`, and then the trend and its report."""
    with collected_warnings() as messages:
        years = years_of(job)
        write = partial(_write_year, folder.resolve())
        if job.settings.scheduler is None:
            ways = [write(year) for year in progress(years, "Years", "year")]
        else:
            ways = list(mapped(write, years, "Years", "year", on="cluster"))
        numbers = [year.job.settings.year for year in years]
        _pass_on({year: read_record(folder / str(year)) for year in numbers})
        _write_trend(folder, numbers, ways)
        settings = as_used(job, years[0].studies)
        inputs = input_files(job, gridded=True)
        if job.products & {"maps", "report"}:
            from strawgrid.study.drawing.presentation import present_years  # slow to load

            present_years(job, numbers, folder, inputs, messages)
        note_removed(job.out, folder)
        write_record(folder, settings, inputs, None, messages, years=numbers, burning_rates="")


def _write_year(folder: Path, year: Year) -> pd.DataFrame | None:
    """Write one year's run, and return its gridded mass under each trend of the rates."""
    number = year.job.settings.year
    with _ONE_AT_A_TIME:
        gc.collect()  # the year before
        own = folder / str(number)
        own.mkdir(exist_ok=True)
        try:
            results = write_run(work_out(*year), own)
        except InputError as error:
            raise InputError(f"{number}: {error}") from error
        return _both_ways(year, results)


def _both_ways(year: Year, results: Results) -> pd.DataFrame | None:
    """The gridded kg with the built-in rates kept, and with them scaled by the fires."""
    job = year.job
    if not all(each.rates_note or each.year == each.country.year for each in year.studies):
        return None
    keys = ["country", "region", "species"]
    gridded = results.mass_balance.groupby(keys)["gridded_kg"].sum()
    used = job.settings.rate_trend
    other = {"keep": "fires", "fires": "keep"}[used]
    ways = {used: gridded}
    try:
        with collected_warnings():  # they are of a run that the user did not ask for
            rows = joined_inventory(studies_of(job.changed(rate_trend=other)))
        ratio = (
            rows.groupby(keys)["mass_kg"].sum() / results.inventory.groupby(keys)["mass_kg"].sum()
        )
        ways[other] = gridded * ratio.fillna(0)
    except InputError:  # the year has no fires of its own
        pass
    table = pd.concat(ways, names=["rate_trend"]).groupby(["rate_trend", "species"]).sum()
    return table.rename("mass_kg").reset_index().assign(year=job.settings.year)


def _faults(errors: dict[int, InputError]) -> str:
    years: dict[str, list[int]] = {}
    for year, error in errors.items():
        years.setdefault(str(error), []).append(year)
    return " ".join(f"{listing(which)}: {text}" for text, which in years.items())


def _pass_on(records: dict[int, dict]) -> None:
    """Give what the years had to say, once for all those that said the same."""
    said: dict[tuple[str, str], list[int]] = {}
    for year, record in records.items():
        for kind in ("warnings", "notes"):
            for text in record[kind]:
                # A year in a list of years is no mention of the run's own.
                wording = re.sub(rf"(?<!, )\b{year}\b(?!, \d)", "\0", text)
                said.setdefault((kind, wording), []).append(year)
    for (kind, wording), years in said.items():
        text = wording.replace("--year \0", f"--year {years[0]}").replace("\0", listing(years))
        if len(years) > 1 and "--year \0" in wording:
            text += " Do the same for each year."
        if len(years) < len(records) and "\0" not in wording:
            text = f"{listing(years)}: {text}"
        if kind == "notes":
            text = Note(text)
        warn(text)


def _write_trend(folder: Path, years: list[int], ways: list[pd.DataFrame | None]) -> None:
    ledgers = {year: read_result_table(folder / str(year) / "mass_balance.csv") for year in years}
    keys = ["year", "region", "species"]
    sums = pd.concat(ledgers, names=["year"]).groupby([*keys, "country"], sort=False)
    trend = sums["gridded_kg"].sum().rename("mass_kg").reset_index()
    write_table(trend[[*keys, "mass_kg", "country"]], folder / TREND)
    given = [tuple(rows["input_kg"].round(3)) for rows in ledgers.values()]
    if len(set(given)) < len(given):
        warn(
            "Some years have the very same totals, so they show no trend. That happens after the "
            "last year of statistics, or if your table has no column 'year'."
        )
    if len(ways) > 1 and all(each is not None for each in ways):
        write_table(pd.concat(ways)[["year", "rate_trend", "species", "mass_kg"]], folder / WAYS)
