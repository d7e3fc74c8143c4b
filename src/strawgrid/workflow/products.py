"""Writing what a run was asked for."""

import re
from pathlib import Path
from typing import Any

from strawgrid.allocation.emissions import Emissions
from strawgrid.models.manifest import ModelWriter, centre_of_mass
from strawgrid.writers.cf import write_cf
from strawgrid.writers.tables import write_table

_RESERVED_ON_WINDOWS = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)", re.I)


def write_gridded(
    everything: Emissions,
    species: list[str],
    split: str | None,
    writers: list[ModelWriter],
    with_cf: bool,
    folder: Path,
    home: Path,
) -> dict[str, Any]:
    """Write the whole and each part. Returns where the mass of each CF file lies.

    `everything` also has the species that only the models need.
    """
    parts = {} if split is None else everything.split(split)
    places = {Path(): everything}
    places |= {
        Path("parts", name): part
        for name, part in zip(folder_names(list(parts)), parts.values(), strict=True)
    }
    centres = {}
    for place, emissions in places.items():
        chosen = only(emissions, species)
        write_table(chosen.mass_balance, folder / place / "mass_balance.csv")
        if with_cf:
            write_cf(chosen, folder / place / "emissions.nc")
            centres[(place / "emissions.nc").as_posix()] = centre_of_mass(chosen)
        for writer in writers:
            (folder / place / writer.model).mkdir()
            writer.write(emissions, folder / place / writer.model, home / place / writer.model)
    return centres


def only(emissions: Emissions, species: list[str]) -> Emissions:
    if emissions.species == species:
        return emissions
    return emissions._converted(lambda masses: masses[species])


def folder_names(labels: list[str]) -> list[str]:
    """Names that are safe and distinct on every file system.

    >>> folder_names(["Inner Mongolia", "../a", "A", "安徽", "con"])
    ['Inner_Mongolia', 'a', 'A_2', '安徽', 'con_']
    """
    names: dict[str, str] = {}
    for label in labels:
        stem = re.sub(r"\W+", "_", label).strip("_")[:60] or "part"
        stem += "_" * bool(_RESERVED_ON_WINDOWS.fullmatch(stem))
        name, number = stem, 1
        while name.casefold() in names:
            number += 1
            name = f"{stem}_{number}"
        names[name.casefold()] = name
    return list(names.values())
