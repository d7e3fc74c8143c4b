"""Checking a results folder against its own record."""

import json
import os
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pyproj import Geod

from strawgrid.checks import cf, cmaq, hemco, wrfchem
from strawgrid.checks.reading import Mismatch, Reading, require
from strawgrid.errors import InputError
from strawgrid.models.manifest import MANIFEST
from strawgrid.progress import progress
from strawgrid.species import BOUNDS
from strawgrid.sphere import mean_position
from strawgrid.writers.folder import RECORD, checksum, claimed, read_record

_TOLERANCE, _MOST_METRES = 1e-5, 100
_READERS = {"hemco": hemco, "wrfchem": wrfchem, "cmaq": cmaq}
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
    """
    with claimed(Path(folder)):
        return _findings(Path(folder))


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
    for name in record["files"]:
        path = folder / name
        if name == "mass_balance.csv" and "inventory.csv" in record["files"]:
            yield name, partial(_inventory, folder)
        elif path.name == "emissions.nc":
            yield name, partial(_cf, path, record, name)
        elif path.name == MANIFEST:
            yield str(Path(name).parent.as_posix()), partial(_model, path.parent)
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


def _table(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, keep_default_na=False, dtype={"region": str, "species": str})


def _ledger(folder: Path) -> pd.DataFrame:
    ledger = _table(folder / "mass_balance.csv")
    parts = ledger.filter(like="_kg").drop(columns="input_kg").sum(axis=1)
    require(
        np.allclose(parts, ledger["input_kg"], rtol=1e-9, atol=0),
        "the parts do not add up to the input",
    )
    return ledger


def _inventory(folder: Path) -> str:
    keys = ["region", "species"]
    given = _table(folder / "inventory.csv").groupby(keys)["mass_kg"].sum()
    ledger = _ledger(folder)
    is_bound = ledger["species"].str.endswith(tuple(f"_{end}" for end in BOUNDS)) & ~ledger[
        "species"
    ].isin(given.index.unique("species"))
    gap = ledger[~is_bound].groupby(keys)["input_kg"].sum().sub(given, fill_value=0)
    require(
        (gap.abs() <= 1e-9 * given.reindex(gap.index, fill_value=0)).all(),
        "its input is not the inventory",
    )
    return "its parts add up to the inventory"


def _parts(folder: Path, ledgers: list[Path]) -> str:
    whole = _ledger(folder).groupby("species")["gridded_kg"].sum()
    summed = (
        pd.concat(_ledger(path.parent) for path in ledgers).groupby("species")["gridded_kg"].sum()
    )
    require(np.allclose(summed, whole, rtol=1e-9, atol=0), "they do not add up to the whole")
    return f"the {len(ledgers)} add up to the whole"


def _cf(path: Path, record: dict[str, Any], name: str) -> str:
    centre, ledger = record["centres"][name], _ledger(path.parent)
    reading = Reading(centre and centre["species"])
    cf.read_back(path, list(ledger["species"].unique()), record["period"], reading)
    return _compared(reading, ledger, centre)


def _model(folder: Path) -> str:
    manifest = json.loads((folder / MANIFEST).read_text(encoding="utf-8"))
    reading = Reading(manifest["centre"] and manifest["centre"]["species"])
    _READERS[manifest["model"]].read_back(folder, manifest, reading)
    return _compared(reading, _ledger(folder), manifest["centre"])


def _compared(reading: Reading, ledger: pd.DataFrame, centre: dict[str, Any] | None) -> str:
    totals, worst = ledger.groupby("species")["gridded_kg"].sum(), 0.0
    for name, expected in totals.items():
        found = reading.kg.get(name, 0.0)
        allowed = _TOLERANCE * expected + reading.rounding.get(name, 0) + 1e-20
        require(
            abs(found - expected) <= allowed,
            f"{name} comes to {found:.7g} kg, and the mass balance has {expected:.7g}",
        )
        worst = max(worst, abs(found / expected - 1) if expected else 0)
    if centre is not None and reading.lonlat is not None:
        name, mass = centre["species"], np.asarray(reading.cell_kg)
        lon, lat = (np.broadcast_to(values, mass.shape)[mass != 0] for values in reading.lonlat)
        metres = Geod(ellps="WGS84").inv(
            *mean_position(lon, lat, mass[mass != 0]), centre["lon"], centre["lat"]
        )[2]
        blur = reading.rounding.get(name, 0) / totals[name] * 1e7
        require(
            metres <= _MOST_METRES + blur,
            f"the centre of {name} lies {metres / 1e3:.1f} km from its place",
        )
    return f"{len(totals)} variables are in their place, and within {worst:.0e} of the mass balance"
