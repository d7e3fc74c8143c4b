"""Writing what a run was asked for."""

import re
from pathlib import Path
from typing import Any

from strawgrid.emissions.emissions import Emissions
from strawgrid.emissions.series import series_table
from strawgrid.export.model_folder import centre_of_mass
from strawgrid.export.protocol import Shipment
from strawgrid.storage.folder import announce_size, require_space
from strawgrid.storage.tables import write_table
from strawgrid.study.plan import Plan
from strawgrid.summary.scene import Scene

_RESERVED_ON_WINDOWS = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)", re.I)


def write_files(
    plan: Plan, everything: Emissions, species: list[str], scene: Scene, folder: Path
) -> dict[str, Any]:
    """Write the whole and each part. Returns where the mass of each CF file lies.

    `everything` also has the species that only the models need.
    """
    parts = {} if plan.split is None else everything.split(plan.split)
    require_space(plan.out, size := plan.size * (1 + len(parts)))
    announce_size(size)
    names = [Path("parts", name) for name in folder_names(list(parts))]
    centres = {}
    for place, emissions in zip([Path(), *names], [everything, *parts.values()], strict=True):
        shown, its_scene = emissions.only(species), scene if emissions is everything else None
        write_table(shown.mass_balance, folder / place / "mass_balance.csv")
        write_table(series_table(shown), folder / place / "series.csv")
        for exporter in plan.exporters:
            exporter.write(
                Shipment(emissions, shown, its_scene, folder / place, plan.out.resolve() / place)
            )
        if (folder / place / "emissions.nc").exists():
            centres[(place / "emissions.nc").as_posix()] = centre_of_mass(shown)
    return centres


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
