"""run.json: what a run was given, and what it had to say."""

import hashlib
import json
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from strawgrid import builtin
from strawgrid.allocation.emissions import Emissions
from strawgrid.config import Settings
from strawgrid.errors import StrawgridWarning
from strawgrid.inputs.fires import fire_files
from strawgrid.inputs.land_cover import raster_files
from strawgrid.inputs.region_names import table_files
from strawgrid.inputs.vectors import vector_files
from strawgrid.inventory.factors import DEFAULT_SET
from strawgrid.models.wrfchem import wrfchemi_files
from strawgrid.options import CHINA_LEVELS, KEYWORDS
from strawgrid.version import __version__
from strawgrid.writers.folder import RECORD, RECORD_FORMAT, checksum, files_in


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Gather strawgrid's own warnings, each once, and let others through."""
    messages: list[str] = []
    with warnings.catch_warnings():
        warnings.simplefilter("always", StrawgridWarning)
        show = warnings.showwarning

        def collect(message: Warning | str, category: type[Warning], *rest: Any) -> None:
            if not issubclass(category, StrawgridWarning):
                show(message, category, *rest)
            elif str(message) not in messages:
                messages.append(str(message))

        warnings.showwarning = collect  # type: ignore[assignment]
        yield messages


def input_files(settings: Settings, gridded: bool) -> list[tuple[str, Path]]:
    """Each file that the run reads, built-in ones included, with the option that it serves."""
    files: dict[str, list[Any]] = {"emissions": [settings["emissions"]]}
    if settings["emissions"] is None:
        factors = [builtin.FACTORS_LI, builtin.FACTORS_FANG, builtin.FACTORS_FINN]
        files = {
            "production": [settings["production"] or builtin.PRODUCTION],
            "burning_rates": [settings["burning_rates"] or builtin.BURNING_RATES],
            "crop_parameters": [settings["crop_parameters"] or builtin.CROP_PARAMETERS],
            "factors": factors if settings["factors"] == DEFAULT_SET else [settings["factors"]],
        }
    files = {
        name: [file for path in paths for file in table_files(path)]
        for name, paths in files.items()
    }
    own_regions = settings["regions"] not in (None, *CHINA_LEVELS)
    files["regions"] = vector_files(
        Path(settings["regions"] if own_regions else builtin.PROVINCE_NAMES)
    )
    if gridded:
        cover, fires = settings["land_cover"], settings["fires"]
        files["land_cover"] = (
            []
            if cover == "none"
            else [builtin.CROPLAND]
            if cover == builtin.BUILT_IN
            else raster_files(cover)
        )
        if fires == [builtin.BUILT_IN]:
            files["fires"] = [builtin.FIRE_COUNTS] * (settings["year"] == builtin.YEAR)
        elif fires != ["none"]:
            files["fires"] = [file for item in fires for file in fire_files(item)]
        rasters = [item.split("=", 1)[1] for item in settings["crop_map"] or []]
        files["crop_map"] = [file for raster in rasters for file in raster_files(raster)]
        if settings["proxy"] is not None:
            files |= {"proxy": raster_files(settings["proxy"]), "land_cover": [], "fires": []}
        files["wrfchemi"] = wrfchemi_files(settings["wrfchemi"])
        for name in ("grid", "diurnal", "scale", "mechanism", "overlay", "aggregate"):
            values = settings[name] if name == "mechanism" else [settings[name]]
            words = (None, *KEYWORDS.get(name, ()))
            files[name] = [v for v in values or [] if v not in words and Path(v).is_file()]
    return [(option, Path(path)) for option, paths in files.items() for path in paths]


def write_record(
    folder: Path,
    settings: Settings,
    inputs: list[tuple[str, Path]],
    emissions: Emissions | None,
    messages: list[str],
    **details: Any,
) -> dict[str, Any]:
    """Write run.json for the files now in `folder`, and return it."""
    record: dict[str, Any] = {
        "strawgrid_format": RECORD_FORMAT,
        "version": __version__,
        "created": f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}",
        "settings": settings,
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
    record |= {**details, "warnings": messages, "files": [*names, RECORD]}
    record["crc32"] = {name: checksum(folder / name) for name in fixed}
    text = json.dumps(record, indent=2, ensure_ascii=False)
    (folder / RECORD).write_text(text + "\n", encoding="utf-8", errors="backslashreplace")
    return record


def _described(option: str, path: Path) -> dict[str, Any]:
    built_in = builtin.is_built_in(path)
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    name = path.name if built_in else str(path.resolve())
    return {"option": option, "path": name, "built_in": built_in, "sha256": digest}
