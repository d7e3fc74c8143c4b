"""What every exporter's folder offers.

`__init__.py` names its `MECHANISMS` and declares its `Options`, if it has any, and imports nothing
heavy. `writer.py` has a `Writer`, which is an `Exporter`.
 `check.py` has `checks`, which is a `Checks` and shares no
arithmetic with the writer.
"""

import os
from abc import abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

import geopandas as gpd

from strawgrid.emissions.emissions import Emissions
from strawgrid.export.layers import LayerSource
from strawgrid.geometry.grid import Grid
from strawgrid.geometry.sphere import Floats
from strawgrid.readers.tables.delimited import TableSource
from strawgrid.summary.scene import Scene

Paths = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]
# It takes the number of a step, a species, and the kg in each cell, which it must not change.
TakeField = Callable[[int, str, Floats], None]
# A subject, and a test that returns its finding or raises `Mismatch`.
Check = tuple[str, Callable[[], str]]
# From a results folder and its record, a check of each thing that the exporter wrote there.
Checks = Callable[[Path, dict[str, Any]], Iterable[Check]]


@dataclass(frozen=True, eq=False)
class Request:
    """What the user asked of the files. Each exporter takes what concerns it.

    `options` are the exporter's own, by name. `has_dates` is false where the period is the whole
    year only because no dates were given. `units` are polygons to sum over.
    """

    grid: Grid
    mechanism: TableSource | None = None
    layers: LayerSource = "surface"
    options: Mapping[str, Any] = field(default_factory=dict)
    has_dates: bool = True
    zoom: str | None = None
    units: gpd.GeoDataFrame | None = None


@dataclass(frozen=True, eq=False)
class Shipment:
    """A run, or one part of it, whose files will lie in `place` in the folder `home`.

    `emissions` has the species that any exporter wants, and `shown` only those that the user
    asked for. A part has no `scene`.
    """

    emissions: Emissions
    shown: Emissions
    scene: Scene | None
    place: Path
    home: Path


class Exporter(Protocol):
    """Making one checks the request, so that a wrong one stops before any long work."""

    def __init__(self, request: Request) -> None: ...

    @property
    def wanted_species(self) -> list[str]:
        """Those that it needs, whether or not the user asked for them."""
        return []

    @property
    @abstractmethod
    def files(self) -> list[str]:
        """The main files that it writes, by their paths in the results folder."""

    @property
    def inputs(self) -> list[tuple[str, Path]]:
        """The user's files that it reads, each with its option."""
        return []

    @abstractmethod
    def rehearse(self, shipment: Shipment) -> int:
        """Refuse what `write` would refuse, and return about how many bytes it will take."""

    def receiver(
        self, shipment: Shipment, folder: Path
    ) -> AbstractContextManager[TakeField] | None:
        """What takes each field of `shipment.shown`, if the exporter wants them all.

        The fields are worked out once for all exporters, before any `write`.
        """
        return None

    @abstractmethod
    def write(self, shipment: Shipment, folder: Path) -> None:
        """Write into `folder`, which stands for the shipment's place until the run is whole."""
