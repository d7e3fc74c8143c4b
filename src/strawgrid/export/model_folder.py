"""What every model's folder holds beside the model's own files."""

import json
import os
import zlib
from abc import abstractmethod
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from strawgrid.common.choices import SECTORS
from strawgrid.countries.several import EVERY_COUNTRY
from strawgrid.emissions.emissions import Emissions
from strawgrid.errors import InputError, warn
from strawgrid.export.mechanism import REST, Mechanism
from strawgrid.export.protocol import Exporter, Request, Shipment
from strawgrid.export.speciation import speciate, unassigned_nmoc
from strawgrid.geometry.sphere import mean_position
from strawgrid.storage.folder import (
    RECORD_FORMAT,
    announce_size,
    claimed,
    files_in,
    require_space,
    staged_results,
)
from strawgrid.storage.tables import write_table
from strawgrid.version import __version__

MANIFEST = "manifest.json"
_SHARE_WORTH_A_WARNING = 0.005


class ModelWriter(Exporter):
    """An exporter that fills a folder of its own with a mechanism's variables."""

    model: str
    mechanism: Mechanism

    @property
    def wanted_species(self) -> list[str]:
        return self.mechanism.wanted_species

    @property
    def files(self) -> list[str]:
        return [f"{self.model}/{MANIFEST}"]

    def rehearse(self, shipment: Shipment) -> int:
        return self.size(as_variables(shipment.emissions, self.mechanism))

    def write(self, shipment: Shipment, folder: Path) -> None:
        (folder / self.model).mkdir()
        home = shipment.home / shipment.place / self.model
        self.fill(shipment.emissions, folder / self.model, home)

    @abstractmethod
    def size(self, variables: Emissions) -> int:
        """About how many bytes the files of these variables take."""

    @abstractmethod
    def fill(self, emissions: Emissions, folder: Path, home: Path) -> None:
        """Write into `folder`, which will be moved to `home`."""


def require_dates(request: Request, model: str) -> None:
    if not request.has_dates:
        raise InputError(
            f"{model} takes hourly files, and a year of those is very large. "
            "Give --start and --end, the first and last UTC dates of the simulation."
        )


def write_alone(
    writer: ModelWriter, emissions: Emissions, folder: str | os.PathLike[str]
) -> list[Path]:
    """Write a model's folder, whole or not at all, and list its files."""
    home = Path(folder)
    require_space(home, size := writer.size(as_variables(emissions, writer.mechanism)))
    announce_size(size)
    with claimed(home), staged_results(home, MANIFEST) as scratch:
        writer.fill(emissions, scratch, home.resolve())
        names = files_in(scratch)
    return [home / name for name in names]


def as_variables(emissions: Emissions, mechanism: Mechanism) -> Emissions:
    return emissions.converted(lambda masses: speciate(masses, mechanism))


def write_manifest(
    folder: Path, writer: ModelWriter, emissions: Emissions, counted: Emissions, **details: Any
) -> None:
    """`counted` is the model's variables over the UTC period that the files account for."""
    write_table(counted.mass_balance, folder / "mass_balance.csv")
    period, mechanism = counted.timeline.period, writer.mechanism
    totals: list[str] = [name for name in ("PM25", "NMOC") if name in emissions.species]
    given = replace(emissions.only(totals), timeline=counted.timeline)
    inventory = {name: float(given.total(name).sum()) for name in totals}
    manifest = {
        "strawgrid_format": RECORD_FORMAT,
        "version": __version__,
        "model": writer.model,
        "mechanism": mechanism.name,
        "start": str(period.start.astype("datetime64[s]")),
        "end": str(period.end.astype("datetime64[s]")),
        "g_per_mol": {name: mechanism.g_per_mol.get(name) for name in mechanism.variables},
        "nmoc_unassigned": round(unassigned_nmoc(mechanism), 6),
        "centre": centre_of_mass(counted),
        **details,
        "inventory_kg": inventory,
        "weights": {name: mechanism.counted_in(name) for name in totals},
        "keeps_pm25": REST in mechanism.factors.index,
        "files": [*files_in(folder), MANIFEST],
        "caveat": emissions.attributes.get("caveat"),
    }
    (folder / MANIFEST).write_text(json.dumps(manifest, indent=2) + "\n", encoding="utf-8")


def centre_of_mass(emissions: Emissions) -> dict[str, Any] | None:
    """Where the most plentiful species lies on average, so that a check can test place too."""
    totals = emissions.mass_balance.groupby("species")["gridded_kg"].sum()
    if not totals.any():
        return None
    grid, mass = emissions.grid, emissions.total(totals.idxmax())
    row, column = np.nonzero(mass)
    lon, lat = mean_position(*grid.unproject(grid.x[column], grid.y[row]), mass[row, column])
    return {"species": totals.idxmax(), "lon": lon, "lat": lat}


def sector_of(emissions: Emissions) -> str:
    described = emissions.attributes.get("sector", SECTORS["field"])
    return next(name for name, text in SECTORS.items() if text == described)


def part_label(emissions: Emissions) -> str:
    """A short ASCII tag that tells the parts of a split run apart inside a model."""
    part = str(emissions.attributes.get("part", ""))
    if part.isascii() and part.isalnum() and len(part) <= 12:
        return part.upper()
    return f"{zlib.crc32(part.encode()):08X}" if part else ""


def country_codes(emissions: Emissions) -> list[str]:
    return sorted(code for code in emissions.regions["country"].unique() if code)


def country_label(emissions: Emissions) -> str:
    """A short tag that tells the runs of different countries apart inside a model.

    China and a whole domain have none, since nothing need be loaded beside the second.
    """
    codes = country_codes(emissions)
    if codes in ([], ["CHN"]) or emissions.attributes.get("countries") == EVERY_COUNTRY:
        return ""
    if len(codes) == 1:
        return codes[0]
    return f"{zlib.crc32(' '.join(codes).encode()) % 0x10000:04X}"


def note_outer_ring(variables: Emissions, model: str) -> None:
    """Regional models take the outermost cells of their largest domain from the boundary data."""
    totals = variables.mass_balance.groupby("species")["gridded_kg"].sum()
    if not totals.any():
        return
    mass = variables.total(totals.idxmax())
    lost = 1 - mass[1:-1, 1:-1].sum() / mass.sum()
    if lost >= _SHARE_WORTH_A_WARNING:
        warn(
            f"{lost:.1%} of the mass lies in the outermost row of cells, where {model} drops "
            "emissions if this is its largest domain. Use a wider domain to keep that mass."
        )
