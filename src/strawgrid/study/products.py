"""The products of a run: the tables, the exporters' files, the figures and the report."""

import re
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from strawgrid.analysis.box_model import boxed_series
from strawgrid.common.progress import progress
from strawgrid.emissions.emissions import SPLITS, Emissions
from strawgrid.errors import InputError, choose, listing
from strawgrid.export.catalogue import EXPORTERS, MECHANISMS, exporter_for, own_options
from strawgrid.export.mechanism import declared_model
from strawgrid.export.model_folder import centre_of_mass
from strawgrid.export.protocol import Exporter, Request, Shipment
from strawgrid.geometry.grid import Grid
from strawgrid.inventory.shares_burnt import SHARES_FILE
from strawgrid.storage.folder import RECORD
from strawgrid.storage.tables import write_table
from strawgrid.study.job import Job
from strawgrid.study.study import Study
from strawgrid.summary.scene import Scene
from strawgrid.summary.scene_file import SCENE_FILE, scene_size

if TYPE_CHECKING:
    from strawgrid.study.drawing.presentation import Presentation

TABLES = ("inventory.csv", "concentration.csv", RECORD)
_PRODUCTS = (*EXPORTERS, "maps", "report", "none")
_RESERVED_ON_WINDOWS = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)", re.I)
# Measured on our own files.
_BYTES_A_ROW = 62
_RECORD_BYTES = 6_000


@dataclass(frozen=True, eq=False)
class Products:
    """What a run is to write. Making one refuses wrong options, before any long work."""

    exporters: list[Exporter]
    presentation: "Presentation | None"
    split: str | None

    @property
    def files(self) -> list[str]:
        names = [*TABLES, "mass_balance.csv", "series.csv", SCENE_FILE]
        for exporter in self.exporters:
            names += exporter.files
        if self.presentation is not None:
            names += self.presentation.files
        return names

    @property
    def wanted_species(self) -> list[str]:
        return [name for exporter in self.exporters for name in exporter.wanted_species]

    def shipments(
        self, everything: Emissions, shown: list[str], scene: Scene, home: Path
    ) -> list[Shipment]:
        """The whole, and then each part. `everything` has the species that only models need."""
        shipments = [Shipment(everything, everything.only(shown), scene, Path(), home)]
        if self.split is not None:
            parts = everything.split(self.split)
            for name, part in zip(folder_names(list(parts)), parts.values(), strict=True):
                shipments.append(Shipment(part, part.only(shown), None, Path("parts", name), home))
        return shipments

    def rehearse(self, shipments: list[Shipment], inventory: pd.DataFrame, scene: Scene) -> int:
        """Refuse what the writing would refuse, and return about how many bytes it will take."""
        rows = len(inventory) + len(scene.own_totals)
        size = _RECORD_BYTES + scene_size(scene)
        for shipment in shipments:
            ledger = shipment.shown.mass_balance
            series = len(ledger.drop_duplicates(["country", "region", "species"]))
            rows += len(ledger) + series * len(shipment.shown.timeline.steps)
            size += sum(exporter.rehearse(shipment) for exporter in self.exporters)
        if self.presentation is not None:
            size += self.presentation.rehearse(scene)
        return size + _BYTES_A_ROW * rows

    def write(self, shipments: list[Shipment], folder: Path) -> dict[str, Any]:
        """Write the files of the whole and of each part. Returns where each CF file's mass lies."""
        centres = {}
        assert shipments[0].scene is not None
        height = shipments[0].scene.mixing_height
        for shipment in shipments:
            place = folder / shipment.place
            write_table(shipment.shown.mass_balance, place / "mass_balance.csv")
            write_table(boxed_series(shipment.shown, height), place / "series.csv")
            self._hand_out_fields(shipment, place)
            for exporter in self.exporters:
                exporter.write(shipment, place)
            if (place / "emissions.nc").exists():
                name = (shipment.place / "emissions.nc").as_posix()
                centres[name] = centre_of_mass(shipment.shown)
        return centres

    def _hand_out_fields(self, shipment: Shipment, folder: Path) -> None:
        receivers = [exporter.receiver(shipment, folder) for exporter in self.exporters]
        with ExitStack() as stack:
            takers = [stack.enter_context(each) for each in receivers if each is not None]
            if not takers:
                return
            shown = shipment.shown
            for field in progress(shown.fields(), "Writing", "field", shown.field_count):
                for take in takers:
                    take(*field)


def products_of(job: Job, grid: Grid) -> Products:
    settings = job.settings
    wanted = {choose("--write", name, _PRODUCTS) for name in settings.write}
    split = None
    if settings.split is not None:
        split = choose("--split", settings.split, SPLITS)
    has_dates = bool(settings.start and settings.end)
    request = Request(grid, layers=settings.layers, has_dates=has_dates, zoom=settings.zoom)
    if settings.aggregate is not None and "gis" in wanted:
        request = replace(request, units=job.inputs.units.get()[1])
    mechanisms = _by_model(settings.mechanism or (), [m for m in MECHANISMS if m in wanted])
    exporters = []
    for name in EXPORTERS:
        if name in wanted:
            options = {option: getattr(settings, option) for option in own_options(name)}
            own = replace(request, mechanism=mechanisms.get(name), options=options)
            exporters.append(exporter_for(name, own))
    presentation = None
    if wanted & {"maps", "report"}:
        from strawgrid.study.drawing.presentation import presentation_of  # slow to load

        presentation = presentation_of(job)
    return Products(exporters, presentation, split)


def write_tables(
    studies: list[Study], inventory: pd.DataFrame, harvests: pd.DataFrame, folder: Path
) -> pd.DataFrame:
    """Write the inventory and the box model of its harvests, and return the second as written."""
    concentration = harvests.drop(columns="mass_kg")
    if concentration["year"].nunique() == 1:
        concentration = concentration.drop(columns="year")
    last = ["year", "country", "timing"]
    write_table(inventory[[*inventory.columns.drop(last), *last]], folder / "inventory.csv")
    write_table(concentration, folder / "concentration.csv")
    shares = [each for study in studies if (each := study.shares_burnt) is not None]
    if shares:
        write_table(pd.concat(shares), folder / SHARES_FILE)
    return concentration


def _by_model(sources: Iterable[str], models: list[str]) -> dict[str, str]:
    """Each model's mechanism, among those that --mechanism gives."""
    chosen: dict[str, str] = {}
    if not models:
        return chosen
    for source in sources:
        model = declared_model(source) or (models[0] if len(models) == 1 else None)
        if model not in models or model in chosen:
            known = listing(name for each in models for name in MECHANISMS[each])
            raise InputError(
                f"--mechanism {source} does not fit --write {','.join(models)}. Give each model "
                f"one of {known}; or a table with a line such as '# model = {models[0]}'."
            )
        chosen[model] = source
    return chosen


def folder_names(labels: list[str]) -> list[str]:
    """Names that are safe and distinct on every file system.

    >>> folder_names(["Inner Mongolia", "../a", "A", "安徽", "con"])
    ['Inner_Mongolia', 'a', 'A_2', '安徽', 'con_']
    """
    names: dict[str, str] = {}
    for label in labels:
        stem = re.sub(r"\W+", "_", label).strip("_")[:60] or "part"
        if _RESERVED_ON_WINDOWS.fullmatch(stem):
            stem += "_"
        name = stem
        number = 1
        while name.casefold() in names:
            number += 1
            name = f"{stem}_{number}"
        names[name.casefold()] = name
    return list(names.values())
