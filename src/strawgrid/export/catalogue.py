"""The one list of exporters. Each loads when it is used, so that `strawgrid --help` is quick."""

from dataclasses import dataclass, fields
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from strawgrid.common.options import MODELS, FileSets, Joined, option
from strawgrid.export import camx, wrfchem

if TYPE_CHECKING:
    from strawgrid.export.protocol import Checks, Exporter, Request

EXPORTERS = ("cf", "gis", "hemco", "wrfchem", "cmaq", "camx")

# By model. The first of each is its default.
MECHANISMS: dict[str, tuple[str, ...]] = {
    name: names
    for name in EXPORTERS
    if (names := getattr(import_module(f"strawgrid.export.{name}"), "MECHANISMS", ()))
}


_MECHANISM_NAMES = [name for names in MECHANISMS.values() for name in names]


# fmt: off
@dataclass(frozen=True, kw_only=True)
class ModelOptions(camx.Options, wrfchem.Options):
    """The options that all models share, and each model's own."""

    mechanism: FileSets | None = option(None, MODELS, "NAME",
        "A speciation table of your own, or a name; the first is the default. "
        + " ".join(f"{model}: {', '.join(names)}." for model, names in MECHANISMS.items()),
        '["t1-mozcart"]', words=_MECHANISM_NAMES)
    layers: Joined = option("surface", MODELS, "LAYERS",
        "Emission height: surface; fractions from the ground up, as 0.6,0.4; pbl for HEMCO; "
        "or plume for WRF-Chem's plume rise.")
# fmt: on


def own_options(name: str) -> list[str]:
    """The names of the options that only this exporter takes."""
    declared = getattr(import_module(f"strawgrid.export.{name}"), "Options", None)
    if declared is None:
        return []
    return [each.name for each in fields(declared)]


def exporter_for(name: str, request: "Request") -> "Exporter":
    return import_module(f"strawgrid.export.{name}.writer").Writer(request)


def checks_of(name: str) -> "Checks":
    return import_module(f"strawgrid.export.{name}.check").checks


def mechanism_folder(model: str) -> Path:
    return Path(__file__).with_name(model) / "mechanisms"


def table_name(model: str, mechanism: str) -> str:
    aliases = getattr(import_module(f"strawgrid.export.{model}"), "ALIASES", {})
    return aliases.get(mechanism.casefold(), mechanism.casefold())
