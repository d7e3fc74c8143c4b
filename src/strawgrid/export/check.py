"""Checking a results folder against its own record."""

import os
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from strawgrid.common.progress import progress
from strawgrid.common.species import BOUNDS
from strawgrid.errors import InputError
from strawgrid.export.balance import read_ledger
from strawgrid.export.catalogue import EXPORTERS, checks_of
from strawgrid.export.model_folder import MANIFEST
from strawgrid.export.reading import Mismatch, require
from strawgrid.storage.folder import RECORD, TREND, checksum, claimed, folder_of, read_record
from strawgrid.storage.tables import read_result_table

# What a damaged file makes a reader raise.
_DAMAGE = (InputError, OSError, KeyError, IndexError, AttributeError, ValueError, TypeError)


def check(folder: str | os.PathLike[str]) -> pd.DataFrame:
    """Reopen a run's files as their models would, and compare them with the mass balance.

    Parameters
    ----------
    folder
        The results of a run, or a folder that one model's writer made.

    Returns
    -------
    DataFrame
        A row for each check, with the columns `subject`, `passed` and `finding`.

    Examples
    --------
    >>> sg.check(example)["passed"].all().item()
    True
    """
    path = folder_of(folder)
    with claimed(path):
        return _findings(path)


def _findings(folder: Path) -> pd.DataFrame:
    alone = (folder / MANIFEST).exists() and not (folder / RECORD).exists()
    record = read_record(folder, MANIFEST if alone else RECORD)
    rows = []
    for subject, test in progress(list(_tests(folder, record)), "Checking", "check"):
        try:
            rows.append((subject, True, test()))
        except Mismatch as problem:
            rows.append((subject, False, str(problem)))
        except _DAMAGE as error:
            rows.append((subject, False, f"cannot be read: {error}"))
    return pd.DataFrame(rows, columns=["subject", "passed", "finding"])


def _tests(folder: Path, record: dict[str, Any]) -> Iterator[tuple[str, Callable[[], str]]]:
    yield "files", partial(_files, folder, record)
    if {"mass_balance.csv", "inventory.csv"} <= set(record["files"]):
        yield "mass_balance.csv", partial(_inventory, folder)
    if "series.csv" in record["files"]:
        yield "series.csv", partial(_adds_up, folder / "series.csv", {None: folder})
    if years := {year: folder / str(year) for year in record.get("years", [])}:
        yield TREND, partial(_adds_up, folder / TREND, years)
        for year, home in years.items():
            try:
                tests = list(_tests(home, read_record(home)))
            except InputError as error:
                tests = [("files", partial(_missing, str(error)))]
            yield from ((f"{year}/{subject}", test) for subject, test in tests)
    for name in EXPORTERS:
        yield from checks_of(name)(folder, record)
    parts = [
        folder / name
        for name in record["files"]
        if Path(name).match("parts/*/mass_balance.csv") and name.count("/") == 2
    ]
    if parts:
        yield "parts", partial(_parts, folder, parts)


def _files(folder: Path, record: dict[str, Any]) -> str:
    for name in record["files"]:
        require((folder / name).is_file(), f"{name} is missing")
    for name, expected in record.get("crc32", {}).items():
        require(checksum(folder / name) == expected, f"{name} has changed since it was written")
    return f"all {len(record['files'])} are there"


def _inventory(folder: Path) -> str:
    keys = ["region", "species"]
    given = read_result_table(folder / "inventory.csv").groupby(keys)["mass_kg"].sum()
    ledger = read_ledger(folder)
    is_bound = ledger["species"].str.endswith(tuple(f"_{end}" for end in BOUNDS)) & ~ledger[
        "species"
    ].isin(given.index.unique("species"))
    gap = ledger[~is_bound].groupby(keys)["input_kg"].sum().sub(given, fill_value=0)
    require(
        (gap.abs() <= 1e-9 * given.reindex(gap.index, fill_value=0)).all(),
        "its input is not the inventory",
    )
    return "its parts add up to the inventory"


def _missing(reason: str) -> str:
    raise Mismatch(reason)


def _adds_up(path: Path, runs: Mapping[Any, Path]) -> str:
    keys, rows = ["region", "species"], read_result_table(path)
    for year, folder in runs.items():
        own = rows if year is None else rows[rows["year"] == year]
        gridded = read_ledger(folder).groupby(keys)[["gridded_kg", "input_kg"]].sum()
        gap = own.groupby(keys)["mass_kg"].sum().sub(gridded["gridded_kg"], fill_value=0)
        require(
            (gap.abs() <= 1e-9 * gridded["input_kg"].reindex(gap.index, fill_value=0)).all(),
            f"it does not add up to the mass balance{f' of {year}' if year else ''}",
        )
    return "each region has its gridded mass"


def _parts(folder: Path, ledgers: list[Path]) -> str:
    whole = read_ledger(folder).groupby("species")["gridded_kg"].sum()
    summed = (
        pd.concat(read_ledger(path.parent) for path in ledgers)
        .groupby("species")["gridded_kg"]
        .sum()
    )
    require(np.allclose(summed, whole, rtol=1e-9, atol=0), "they do not add up to the whole")
    return f"the {len(ledgers)} add up to the whole"
