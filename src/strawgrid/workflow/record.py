"""run.json: what a run was given, and what it had to say."""

import hashlib
import json
from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from strawgrid import builtin
from strawgrid.allocation.emissions import Emissions
from strawgrid.config import Settings, is_default
from strawgrid.factors.library import factor_files
from strawgrid.inputs.fires import fire_files
from strawgrid.inputs.land_cover import raster_files
from strawgrid.inputs.region_names import table_files
from strawgrid.inputs.vectors import vector_files
from strawgrid.models.wrfchem import wrfchemi_files
from strawgrid.options import KEYWORDS, OPTIONS
from strawgrid.version import __version__
from strawgrid.writers.folder import RECORD, RECORD_FORMAT, checksum, files_in

_FINDERS: dict[str, Callable[[str], list[Path]]] = {
    **dict.fromkeys(
        ["production", "burning_rates", "emissions", "activity", "population"], table_files
    ),
    **dict.fromkeys(["land_cover", "proxy", "population_raster"], raster_files),
    "crop_map": lambda item: raster_files(item.partition("=")[2]),
    "regions": lambda path: vector_files(Path(path)),
    "fires": fire_files,
    "wrfchemi": wrfchemi_files,
}


def input_files(settings: Settings, gridded: bool) -> list[tuple[str, Path]]:
    """Each file that the work reads, built-in ones included, with the option that it serves."""
    built_in = {"regions": builtin.PROVINCE_NAMES}
    if settings["emissions"] is None and settings["activity"] is None:
        built_in |= {
            "production": builtin.PRODUCTION,
            "burning_rates": builtin.BURNING_RATES,
            "crop_parameters": builtin.CROP_PARAMETERS,
        }
    if gridded and settings["proxy"] is None:
        built_in |= {"land_cover": builtin.CROPLAND} if settings["land_cover"] != "none" else {}
        has_counts = is_default(settings, "fires") and settings["year"] == builtin.YEAR
        built_in |= {"fires": builtin.FIRE_COUNTS} if has_counts else {}
    files = {"factors": factor_files(settings["factors"]) if settings["emissions"] is None else []}
    for name, option in OPTIONS.items():
        if option.kind in ("path", "paths", "named paths", "grid") and name not in (
            "out",
            "factors",
        ):
            values = settings[name] if isinstance(settings[name], list) else [settings[name]]
            own = [
                v
                for v in values
                if not isinstance(v, str | None)
                or (v is not None and v not in KEYWORDS.get(name, ()))
            ]
            find = _FINDERS.get(name, lambda value: [Path(value)] * Path(value).is_file())
            files[name] = [file for value in own if isinstance(value, str) for file in find(value)]
            if name in built_in and not own:
                files[name] = [built_in[name]]
    return [(option, path) for option, paths in files.items() for path in paths]


def write_record(
    folder: Path,
    settings: Settings,
    inputs: list[tuple[str, Path]],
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
        "settings": json.loads(json.dumps(settings, default=lambda _: "a table in memory")),
        "inputs": [_described(option, path) for option, path in inputs],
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
    record |= {**details, "warnings": messages, "files": [*names, name]}
    record["crc32"] = {name: checksum(folder / name) for name in fixed}
    text = json.dumps(record, indent=2, ensure_ascii=False)
    (folder / name).write_text(text + "\n", encoding="utf-8", errors="backslashreplace")
    return record


def _described(option: str, path: Path) -> dict[str, Any]:
    built_in = builtin.is_built_in(path)
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    name = path.name if built_in else str(path.resolve())
    return {"option": option, "path": name, "built_in": built_in, "sha256": digest}
