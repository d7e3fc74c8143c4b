"""A run for each of several years, and what they show together."""

import gc
import re
import threading
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from strawgrid.common.jobs import mapped, on_scheduler
from strawgrid.common.progress import progress
from strawgrid.common.sharing import sharing
from strawgrid.countries.catalogue import country_named
from strawgrid.errors import InputError, NoFigures, Note, collected_warnings, listing, warn
from strawgrid.storage.folder import (
    RECORD,
    TREND,
    WAYS,
    check_folder,
    claimed,
    read_record,
    staged_results,
)
from strawgrid.storage.tables import read_result_table, write_table
from strawgrid.study.config import with_absolute_paths
from strawgrid.study.inventory.totals import study_of
from strawgrid.study.pipeline import run_gridded
from strawgrid.study.record import write_record
from strawgrid.study.results import Results, open_run
from strawgrid.study.settings import Settings

# Neither NetCDF nor matplotlib is safe in the threads of one Dask worker.
_ONE_AT_A_TIME = threading.Lock()
_FIGURES_OF_A_YEAR = ("emissions", "daily")


class _Outcome(NamedTuple):
    """`ways` is the gridded kg of each species under each `rate_trend`."""

    year: int
    error: InputError | None = None
    ways: pd.DataFrame | None = None


def run_years(by_year: list[Settings]) -> Results:
    settings, out = by_year[0], Path(by_year[0].out)
    with claimed(out), collected_warnings() as messages:
        check_folder(out, [TREND, WAYS, RECORD], [])
        outcomes = _outcomes([_in_its_folder(each) for each in by_year])
        done = [each for each in outcomes if each.error is None]
        failed = [each for each in outcomes if each.error and not isinstance(each.error, NoFigures)]
        if not done:
            raise InputError(_faults(failed or outcomes))
        for each in outcomes:
            if each.error is not None:
                warn(f"{each.year} is left out. {each.error}")
        records = {each.year: read_record(out / str(each.year)) for each in done}
        _pass_on(records)
        with staged_results(out) as folder:
            _write_trend(out, done, folder)
            _present(settings, out, list(records), folder, messages)
            used = replace(settings, scenario=records[done[0].year]["settings"]["scenario"])
            write_record(folder, used, [], None, messages, years=list(records), burning_rates="")
    if failed:
        raise InputError(f"{_faults(failed)} The other years are in {out}.")
    return open_run(out)


def _drawn_products(settings: Settings) -> set[str]:
    return {"maps", "report"} & {name.casefold() for name in settings.write}


def _in_its_folder(settings: Settings) -> Settings:
    figures = settings.figures or (_FIGURES_OF_A_YEAR if _drawn_products(settings) else None)
    return replace(settings, out=str(Path(settings.out, str(settings.year))), figures=figures)


def _outcomes(by_year: list[Settings]) -> list[_Outcome]:
    if (address := by_year[0].scheduler) is None:
        with sharing():
            return [_one_year(each) for each in progress(by_year, "Years", "year")]
    jobs = [with_absolute_paths(replace(each, scheduler=None)) for each in by_year]
    with on_scheduler(address):
        return list(mapped(_one_year, jobs, "Years", "year", on="cluster"))


def _one_year(settings: Settings) -> _Outcome:
    with _ONE_AT_A_TIME:
        gc.collect()  # the year before
        try:
            results = run_gridded(settings)
        except InputError as error:
            return _Outcome(settings.year, type(error)(str(error)))
        except OSError as error:
            return _Outcome(settings.year, InputError(f"{error}."))
        with collected_warnings():
            return _Outcome(settings.year, ways=_both_ways(settings, results))


def _both_ways(settings: Settings, results: Results) -> pd.DataFrame | None:
    """Only where the built-in rates of one year serve the others."""
    if (
        not results.record["burning_rates"]
        and settings.year != country_named(settings.country).year
    ):
        return None
    keys, own = ["region", "species"], settings.rate_trend.casefold()
    gridded = results.mass_balance.groupby(keys)["gridded_kg"].sum()
    ways = {own: gridded}
    try:
        other = replace(settings, rate_trend="keep" if own == "fires" else "fires")
        totals = (
            rows.groupby(keys)["mass_kg"].sum()
            for rows in (study_of(other).inventory, results.inventory)
        )
        ways[other.rate_trend] = gridded * (next(totals) / next(totals)).fillna(0)
    except InputError:  # the year has no fires of its own
        pass
    table = pd.concat(ways, names=["rate_trend"]).groupby(["rate_trend", "species"]).sum()
    return table.rename("mass_kg").reset_index().assign(year=settings.year)


def _faults(outcomes: list[_Outcome]) -> str:
    years: dict[str, list[int]] = {}
    for each in outcomes:
        years.setdefault(str(each.error), []).append(each.year)
    return " ".join(f"{listing(which)}: {text}" for text, which in years.items())


def _pass_on(records: dict[int, dict]) -> None:
    """What the years had to say, once for those that said the same."""
    said: dict[tuple[str, str], list[int]] = {}
    for year, record in records.items():
        for kind in ("warnings", "notes"):
            for text in record[kind]:
                said.setdefault(
                    (kind, re.sub(rf"(?<!, )\b{year}\b(?!, \d)", "\0", text)), []
                ).append(year)
    for (kind, text), years in said.items():
        whole = text.replace(
            "\0",
            str(years[0]) if len(years) == 1 else "YEAR" if "--year" in text else "these years",
        )
        whole = (
            whole
            if len(years) == len(records) or str(years[0]) in whole
            else f"{listing(years)}: {whole}"
        )
        warn(Note(whole) if kind == "notes" else whole)


def _write_trend(out: Path, done: list[_Outcome], folder: Path) -> None:
    years = [each.year for each in done]
    ledgers = {year: read_result_table(out / str(year) / "mass_balance.csv") for year in years}
    sums = pd.concat(ledgers, names=["year"]).groupby(["year", "region", "species"], sort=False)
    write_table(sums["gridded_kg"].sum().rename("mass_kg").reset_index(), folder / TREND)
    given = [tuple(rows["input_kg"].round(3)) for rows in ledgers.values()]
    if len(set(given)) < len(given):
        warn(
            "Some years have the very same totals. A table with no column 'year' serves every year."
        )
    ways = [each.ways for each in done if each.ways is not None]
    if len(ways) == len(done) > 1:
        write_table(pd.concat(ways)[["year", "rate_trend", "species", "mass_kg"]], folder / WAYS)


def _present(
    settings: Settings, out: Path, years: list[int], folder: Path, messages: list[str]
) -> None:
    if not (products := _drawn_products(settings)):
        return
    from strawgrid.study.drawing.presentation import present_years  # matplotlib is slow to load

    present_years(settings, [out / str(year) for year in years], folder, products, messages)
