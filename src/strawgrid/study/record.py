"""run.json: what a run was given, and what it had to say."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from strawgrid.common.account import in_memory
from strawgrid.common.packaged import BUILT_IN
from strawgrid.countries.country import Country
from strawgrid.countries.land import built_in_file
from strawgrid.emissions.emissions import Emissions
from strawgrid.errors import Note
from strawgrid.export.wrfchem.writer import original_files
from strawgrid.inventory.factors.library import CITATIONS, factor_files
from strawgrid.readers.files.vectors import vector_files
from strawgrid.readers.fires.read import fire_files
from strawgrid.readers.rasters.land_cover import raster_files
from strawgrid.readers.regions.region_table import table_files
from strawgrid.storage.folder import RECORD, RECORD_FORMAT, checksum, files_in
from strawgrid.study.settings import OPTIONS, Settings, diurnal_of
from strawgrid.study.study import Study
from strawgrid.version import __version__
from strawgrid.weights.evidence import is_word

_FINDERS: dict[str, Callable[[str], list[Path]]] = {
    **dict.fromkeys(
        ["production", "burning_rates", "emissions", "activity", "population"], table_files
    ),
    **dict.fromkeys(["land_cover", "proxy", "population_raster"], raster_files),
    "crop_map": lambda item: raster_files(item.partition("=")[2]),
    "regions": lambda path: vector_files(Path(path)),
    "fires": fire_files,
    **{stream: partial(original_files, stream=stream) for stream in ("wrfchemi", "wrffirechemi")},
}


class InputFile(NamedTuple):
    option: str
    path: Path
    built_in: bool = False


def input_files(settings: Settings, country: Country, gridded: bool) -> list[InputFile]:
    """Each file that the work reads, built-in ones included."""
    built_in = {"regions": country.names_file}
    if settings.emissions is None and settings.activity is None:
        built_in |= {
            "production": country.production,
            "burning_rates": country.burning_rates,
            "crop_parameters": country.crop_parameters,
        }
    if gridded and settings.proxy is None:
        cover = built_in_file(country, settings.land_cover, settings.crop_classes)
        built_in |= {"land_cover": cover} if cover else {}
        if country.fires and is_word(settings.fires, BUILT_IN):
            built_in["fires"] = country.fires.cells
    factors = factor_files(settings.factors) if settings.emissions is None else []
    files = [InputFile("factors", path, path in CITATIONS) for path in factors]
    if "production" in built_in and country.national and country.national.states:
        files.append(InputFile("production", country.national.states, True))
    for name, given in vars(settings).items():
        option = OPTIONS[name]
        if option.kind in ("path", "paths", "named paths", "grid") and name not in (
            "out",
            "factors",
        ):
            values = given if isinstance(given, tuple) else [given]
            own = [value for value in values if value is not None and not option.is_word(value)]
            find = _FINDERS.get(name, lambda value: [Path(value)] * Path(value).is_file())
            files += [InputFile(name, path) for v in own if isinstance(v, str) for path in find(v)]
            files += [InputFile(name, built_in[name], True)] if name in built_in and not own else []
    return files


def as_used(study: Study) -> Settings:
    scenario = study.inventory["scenario"].iloc[0]
    return replace(
        study.settings,
        scenario=scenario,
        diurnal=diurnal_of(study.settings),
        timing=study.timing,
        species=tuple(study.species),
    )


def write_record(
    folder: Path,
    settings: Settings,
    inputs: list[InputFile],
    emissions: Emissions | None,
    messages: list[str],
    name: str = RECORD,
    **details: Any,
) -> dict[str, Any]:
    """Write the record of the files now in `folder`, and return it."""
    record: dict[str, Any] = {
        "strawgrid_format": RECORD_FORMAT,
        "version": __version__,
        "created": f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}",
        "settings": json.loads(json.dumps(vars(settings), default=in_memory)),
        "inputs": [_described(*file) for file in inputs],
    }
    if emissions is not None:
        grid = emissions.grid
        record["grid"] = {
            "shape": list(grid.shape),
            "transform": list(grid.transform[:6]),
            "crs": grid.crs.to_string(),
        }
        record["period"] = [str(moment) for moment in emissions.time_bounds[[0, -1], [0, 1]]]
        record["fires"] = emissions.fire_tally
    names = files_in(folder)
    # QGIS writes into the files that it opens, and maps are there to be redrawn.
    fixed = [name for name in names if not name.startswith(("gis/", "maps/"))]
    warnings = [text for text in messages if not isinstance(text, Note)]
    record |= {**details, "warnings": warnings, "files": [*names, name]}
    record["notes"] = [text for text in messages if isinstance(text, Note)]
    record["crc32"] = {name: checksum(folder / name) for name in fixed}
    text = json.dumps(record, indent=2, ensure_ascii=False)
    (folder / name).write_text(text + "\n", encoding="utf-8", errors="backslashreplace")
    return record


def _described(option: str, path: Path, built_in: bool) -> dict[str, Any]:
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    name = path.name if built_in else str(path.resolve())
    return {"option": option, "path": name, "built_in": built_in, "sha256": digest}
