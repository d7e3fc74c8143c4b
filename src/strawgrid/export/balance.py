"""Setting what was read back beside the mass balance."""

import json
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pyproj import Geod

from strawgrid.export.model_folder import MANIFEST
from strawgrid.export.protocol import Check
from strawgrid.export.reading import Reading, require
from strawgrid.geometry.sphere import mean_position
from strawgrid.storage.tables import read_result_table

_TOLERANCE, _MOST_METRES = 1e-5, 100


def read_ledger(folder: Path) -> pd.DataFrame:
    ledger = read_result_table(folder / "mass_balance.csv")
    parts = ledger.filter(like="_kg").drop(columns="input_kg").sum(axis=1)
    require(
        np.allclose(parts, ledger["input_kg"], rtol=1e-9, atol=0),
        "the parts do not add up to the input",
    )
    return ledger


def compared(reading: Reading, ledger: pd.DataFrame, centre: dict[str, Any] | None) -> str:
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


def model_checks(
    model: str,
    read_back: Callable[[Path, dict[str, Any], Reading], None],
    folder: Path,
    record: dict[str, Any],
) -> Iterator[Check]:
    """Of each folder that a model's writer filled."""

    def check(home: Path) -> str:
        manifest = json.loads((home / MANIFEST).read_text(encoding="utf-8"))
        reading = Reading(manifest["centre"] and manifest["centre"]["species"])
        read_back(home, manifest, reading)
        return compared(reading, read_ledger(home), manifest["centre"]) + _received(
            reading, manifest
        )

    for path in map(Path, record["files"]):
        if path.name == MANIFEST and record.get("model", path.parent.name) == model:
            yield path.parent.as_posix(), partial(check, folder / path.parent)


def _received(reading: Reading, manifest: dict[str, Any]) -> str:
    """The PM2.5 and the NMOC that the model will get, beside the inventory's."""
    text = ""
    for total, weights in manifest.get("weights", {}).items():
        got = sum(reading.kg.get(name, 0) * weight for name, weight in weights.items())
        given, label = manifest["inventory_kg"][total], total.replace("PM25", "PM2.5")
        if given:
            said = f"the model gets {got / 1e3:,.1f} t of the {given / 1e3:,.1f} t of {label}"
            blur = sum(reading.rounding.get(name, 0) * weight for name, weight in weights.items())
            is_kept = total == "PM25" and manifest["keeps_pm25"]
            require(not is_kept or abs(got - given) <= 1e-3 * given + blur, said)
            text += f"; {said} ({got / given:.0%})"
    return text


def is_from_first_release(manifest: dict[str, Any]) -> bool:
    """Whether 0.1.0 wrote it, before it was known what the models use."""
    return "weights" not in manifest


def is_from_before(record: dict[str, Any], release: tuple[int, int]) -> bool:
    """Whether a manifest or a run's record was written before that release."""
    major, minor = str(record.get("version", "0.1")).split(".")[:2]
    return (int(major), int(minor)) < release
