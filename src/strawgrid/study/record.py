"""run.json: what a run was given, and what it had to say."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from strawgrid.common.account import in_memory
from strawgrid.countries.country import Country
from strawgrid.countries.land import built_in_file
from strawgrid.emissions.emissions import Emissions
from strawgrid.errors import Note, listing, warn
from strawgrid.export.catalogue import EXPORTERS, own_options
from strawgrid.inventory.factors.built_in import CITATIONS, DEFAULT_SET
from strawgrid.inventory.factors.library import factor_files, is_set
from strawgrid.readers.files.vectors import vector_files
from strawgrid.readers.fires.read import fire_files
from strawgrid.readers.rasters.land_cover import raster_files
from strawgrid.readers.regions.region_table import table_files
from strawgrid.storage.folder import RECORD, RECORD_FORMAT, checksum, earlier_files, files_in
from strawgrid.study.job import Job
from strawgrid.study.settings import OPTIONS, Settings
from strawgrid.study.study import Study
from strawgrid.version import __version__

_FINDERS: dict[str, Callable[[str], list[Path]]] = {
    **dict.fromkeys(
        ["production", "burning_rates", "emissions", "activity", "population"], table_files
    ),
    **dict.fromkeys(["land_cover", "proxy", "population_raster"], raster_files),
    "crop_map": lambda item: raster_files(item.partition("=")[2]),
    "regions": lambda path: vector_files(Path(path)),
    "fires": fire_files,
}


class InputFile(NamedTuple):
    option: str
    path: Path
    built_in: bool = False


def input_files(job: Job, gridded: bool) -> list[InputFile]:
    """Each file that a job reads, built-in ones included."""
    settings = job.settings
    files = []
    for country in job.countries:
        files += _built_in_files(job, country, gridded)
    if settings.emissions is None:
        for country in job.countries:
            layers = [_for_country(layer, country) for layer in settings.factors]
            files += [
                InputFile("factors", path, path in CITATIONS) for path in factor_files(layers)
            ]
    # An exporter lists the files of its own options itself.
    skipped = {"out", "factors", *(name for each in EXPORTERS for name in own_options(each))}
    for name, given in vars(settings).items():
        option = OPTIONS[name]
        if name in skipped or option.kind not in ("path", "paths", "named paths", "grid"):
            continue
        find = _FINDERS.get(name, _the_file)
        for value in given if isinstance(given, tuple) else [given]:
            if isinstance(value, str) and not option.is_word(value):
                files += [InputFile(name, path) for path in find(value)]
    return list(dict.fromkeys(files))


def _for_country(layer: Any, country: Country) -> Any:
    if is_set(layer) and layer == DEFAULT_SET:
        return country.factor_set
    return layer


def _the_file(value: str) -> list[Path]:
    if Path(value).is_file():
        return [Path(value)]
    return []


def _built_in_files(job: Job, country: Country, gridded: bool) -> list[InputFile]:
    settings = job.settings
    files: list[tuple[str, Path | None]] = []
    if settings.regions is None or OPTIONS["regions"].is_word(settings.regions):
        files.append(("regions", country.names_file))
    if settings.emissions is None and settings.activity is None:
        for name in ("production", "burning_rates", "crop_parameters"):
            if getattr(settings, name) is None:
                files.append((name, getattr(country, name)))
        if country.national is not None:
            files += [("production", path) for path in country.national.files]
    if gridded and settings.proxy is None:
        files.append(
            ("land_cover", built_in_file(country, settings.land_cover, settings.crop_classes))
        )
        if country.fires and job.inputs.fires.is_built_in:
            files.append(("fires", country.fires.cells))
    return [InputFile(option, path, built_in=True) for option, path in files if path is not None]


def as_used(job: Job, studies: list[Study]) -> Settings:
    """The job's settings, with the defaults that only the inventory could settle."""
    rows = pd.concat([study.inventory for study in studies])
    return replace(
        job.settings,
        scenario=listing(rows["scenario"].unique()),
        timing=listing(rows["timing"].unique()),
        species=tuple(rows["species"].unique()),
    )


def note_removed(out: Path, folder: Path) -> None:
    """Name the files of an earlier run that the new one in `folder` does not replace."""
    stale = sorted(set(earlier_files(out)) - {*files_in(folder), RECORD})
    # A year that is gone is named once.
    tops = [name.partition("/")[0] for name in stale]
    names: dict[str, None] = {}
    for name, top in zip(stale, tops, strict=True):
        if top.isdigit() and not (folder / top).exists():
            name = f"{top}/"
        names[name] = None
    if names:
        warn(f"Removed from {out}, as they were of an earlier run: {listing(names, 6)}.")


def close_record(
    folder: Path,
    studies: list[Study],
    inputs: list[InputFile],
    emissions: Emissions | None,
    messages: list[str],
    replaces: bool = True,
    **details: Any,
) -> dict[str, Any]:
    """Write the record of a run. If it `replaces` an earlier one, say what that loses."""
    job = studies[0].job
    if replaces:
        note_removed(job.out, folder)
    details["countries"] = list(dict.fromkeys(study.country.iso3 for study in studies))
    notes = [study.rates_note for study in studies if study.rates_note]
    details["burning_rates"] = listing(dict.fromkeys(notes))
    return write_record(folder, as_used(job, studies), inputs, emissions, messages, **details)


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
