"""The one list of exporters. Each loads when it is used, so that `strawgrid --help` is quick."""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from strawgrid.export.protocol import Checks, Exporter, Request

EXPORTERS = ("cf", "gis", "hemco", "wrfchem", "cmaq")

# By model. The first of each is its default.
MECHANISMS: dict[str, tuple[str, ...]] = {
    name: names
    for name in EXPORTERS
    if (names := getattr(import_module(f"strawgrid.export.{name}"), "MECHANISMS", ()))
}


def exporter_for(name: str, request: "Request") -> "Exporter":
    return import_module(f"strawgrid.export.{name}.writer").Writer(request)


def checks_of(name: str) -> "Checks":
    return import_module(f"strawgrid.export.{name}.check").checks


def mechanism_folder(model: str) -> Path:
    return Path(__file__).with_name(model) / "mechanisms"


def table_name(model: str, mechanism: str) -> str:
    aliases = getattr(import_module(f"strawgrid.export.{model}"), "ALIASES", {})
    return aliases.get(mechanism.casefold(), mechanism.casefold())
