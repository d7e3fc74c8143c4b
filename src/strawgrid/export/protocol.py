"""What every exporter's folder offers.

`__init__.py` names its `MECHANISMS`, if it has any, and imports nothing. `writer.py` has a
`Writer`, which is an `Exporter`. `check.py` has `checks`, which is a `Checks` and shares no
arithmetic with the writer.
"""

import os
from abc import abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

import geopandas as gpd

from strawgrid.emissions.emissions import Emissions
from strawgrid.emissions.steps import Timeline
from strawgrid.export.layers import LayerSource
from strawgrid.geometry.grid import Grid
from strawgrid.readers.tables.delimited import TableSource
from strawgrid.summary.scene import Scene

Paths = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]
# A subject, and a test that returns its finding or raises `Mismatch`.
Check = tuple[str, Callable[[], str]]
# From a results folder and its record, a check of each thing that the exporter wrote there.
Checks = Callable[[Path, dict[str, Any]], Iterable[Check]]


@dataclass(frozen=True, eq=False)
class Request:
    """What the user asked of the files. Each exporter takes what concerns it."""

    grid: Grid
    species: Sequence[str] = ()
    mechanism: TableSource | None = None
    layers: LayerSource = "surface"
    wrfchemi: Paths | None = None
    wrf_land_use: str | None = None
    no_colons: bool = False
    wrffirechemi: Paths | None = None
    zoom: str | None = None
    units: gpd.GeoDataFrame | None = None


@dataclass(frozen=True, eq=False)
class Shipment:
    """A run, or one part of it, to be written into `folder`, which will be moved to `home`.

    `emissions` has the species that any exporter wants, and `shown` only those that the user
    asked for. A part has no `scene`.
    """

    emissions: Emissions
    shown: Emissions
    scene: Scene | None
    folder: Path
    home: Path


class Exporter(Protocol):
    """Making one checks the request, so that a wrong one stops before any long work."""

    def __init__(self, request: Request) -> None: ...

    @property
    def wanted_species(self) -> list[str]:
        """Those that it needs, whether or not the user asked for them."""
        return []

    @abstractmethod
    def size(self, timeline: Timeline) -> int:
        """About how many bytes `write` takes."""

    @abstractmethod
    def write(self, shipment: Shipment) -> None: ...
