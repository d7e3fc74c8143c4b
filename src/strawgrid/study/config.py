"""Settings: the defaults, then a TOML file, then the caller's own values."""

import glob
import json
import os
import re
import textwrap
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from strawgrid.common.choices import NAMED_GRID
from strawgrid.common.options import GROUPS, Option
from strawgrid.errors import InputError, suggestion
from strawgrid.geometry.grid import Grid
from strawgrid.readers.files.memory import as_path, is_gridded_object
from strawgrid.readers.files.text import read_text
from strawgrid.study.settings import OPTIONS, Settings

CONFIG_FORMAT = 1
CELL_SIZE = r"[-+\d.,eExX× ]+"
_STAMP = "strawgrid_format"
_EXPECTED = {
    "text": "text",
    "integer": "a whole number",
    "years": "a year, or several as 2016-2023 or 2018,2020",
    "number": "a number",
    "numbers": "numbers with commas between them",
    "path": "a path",
    "paths": "a path or a list of paths; none and built-in stand alone",
    "list": "a list of names",
    "bounds": "four numbers: west, south, east and north",
    "grid": "a cell size, a grid's name or a path",
    "named paths": "a name and a path, as rice=rice.tif",
    "switch": "true or false",
}


def given_options(
    config: str | os.PathLike[str] | None, options: Mapping[str, object]
) -> dict[str, Any]:
    """The checked value of each option that the user gave. One that is None is not given.

    `year` is a tuple, since it can be several.
    """
    values: dict[str, Any] = {}
    if config is not None:
        path = Path(config)
        values["out"] = str(path.parent / Settings.out)
        values |= _checked(_read_toml(path), f"{path}: ", path.parent)
    typed = {name: value for name, value in options.items() if value is not None}
    return values | _checked(typed, "", None)


def load_settings(config: str | os.PathLike[str] | None, options: Mapping[str, object]) -> Settings:
    """The settings as they were typed, for a command that makes no inventory."""
    values = given_options(config, options)
    if "year" in values:
        values["year"] = one_year(values["year"])
    return Settings(**values)


def one_year(years: tuple[int, ...]) -> int:
    if len(years) > 1:
        raise InputError("--year can be several only in strawgrid run. Give one.")
    return years[0]


def with_absolute_paths(settings: Settings) -> Settings:
    """For a process that works in another folder."""
    kinds = ("path", "paths", "named paths", "grid")
    paths = {k: v for k, v in vars(settings).items() if v is not None and OPTIONS[k].kind in kinds}
    return replace(settings, **_checked(paths, "", Path.cwd()))


def _years(value: Any) -> tuple[int, ...]:
    """
    >>> _years("2016-2018, 2012"), _years(range(2019, 2021))
    ((2012, 2016, 2017, 2018), (2019, 2020))
    """
    years: set[int] = set()
    for item in (
        str(value).split(",")
        if isinstance(value, str) or not isinstance(value, Iterable)
        else value
    ):
        first, *last = (int(part) for part in re.split(r"(?<=\d)\s*[-–:]", str(item), maxsplit=1))
        if last and not first <= last[0] <= first + 300:
            raise ValueError
        years |= {first, *range(first, max([first, *last]) + 1)}
    if not years:
        raise ValueError
    return tuple(sorted(years))


def config_template() -> str:
    """A configuration file that explains every option and changes none."""
    lines = [
        "# Settings for `strawgrid run THIS_FILE`. Remove a line's # to use it.",
        "# Paths are relative to this file. Options on the command line win.",
        f"{_STAMP} = {CONFIG_FORMAT}",
    ]
    for group in GROUPS:
        lines += ["", f"## {group}"]
        for option in OPTIONS.values():
            if option.group == group:
                lines += ["", *(f"# {line}" for line in textwrap.wrap(option.help, 90))]
                lines.append(f"# {option.name} = {option.example or json.dumps(option.default)}")
    return "\n".join(lines) + "\n"


def _read_toml(path: Path) -> dict[str, Any]:
    try:
        values = tomllib.loads(read_text(path).replace("\N{NO-BREAK SPACE}", " "))
    except RecursionError:
        raise InputError(
            f"{path} has lists nested too deeply. A setting takes one plain list."
        ) from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path} is not valid TOML: {error}. Text needs straight quotes, and a path with "
            "backslashes needs single ones."
        ) from error
    stamp = values.pop(_STAMP, CONFIG_FORMAT)
    if stamp != CONFIG_FORMAT:
        raise InputError(
            f"{path} has {_STAMP} = {stamp!r}, and this strawgrid reads format {CONFIG_FORMAT}. "
            "Upgrade strawgrid."
        )
    return values


def _checked(values: Mapping[str, object], where: str, folder: Path | None) -> dict[str, Any]:
    settings = {}
    for key, value in values.items():
        name = key.replace("-", "_")
        takes_table = name in OPTIONS and "mapping" in OPTIONS[name].also_takes
        if isinstance(value, dict) and not (takes_table and value):
            raise InputError(
                f"{where}[{key}] is a section, and settings have none. Remove that line."
            )
        if name not in OPTIONS:
            raise InputError(
                f"{where}{key!r} is not a setting{suggestion(name, OPTIONS)}. "
                "`strawgrid init` writes a file that lists them all."
            )
        if name in settings:
            raise InputError(f"{where}{name} is set twice. Keep one.")
        option = OPTIONS[name]
        try:
            settings[name] = _converted(option, value, folder)
        except InputError:
            raise
        except (TypeError, ValueError):
            shown = repr(value) if len(repr(value)) < 80 else f"a {type(value).__name__}"
            raise InputError(
                f"{where}{key if where else option.flag} cannot be {shown}. "
                f"Give {_EXPECTED[option.kind]}."
            ) from None
    return settings


def _converted(option: Option, value: Any, folder: Path | None) -> object:
    """Raises TypeError or ValueError for a value of the wrong kind."""
    if option.kind in ("list", "text", "bounds") and isinstance(
        value, np.ndarray | pd.Index | pd.Series | set
    ):
        value = list(value)
    is_blank = isinstance(value, str) and not value.strip() and option.name != "title"
    if isinstance(value, bool) != (option.kind == "switch") or is_blank:
        raise TypeError
    is_sequence = isinstance(value, list | tuple)
    match option.kind:
        case "switch":
            return value
        case "grid" if isinstance(value, Grid):
            return value
        case "grid" if is_sequence:
            return "x".join(str(float(size)) for size in value)
        case "grid":
            is_size = re.fullmatch(rf"{CELL_SIZE}|{NAMED_GRID}.*", str(value), flags=re.I)
            return str(value).strip() if is_size else _path(option, value, folder)
        case "integer":
            return int(str(value))
        case "years":
            return _years(value)
        case "number":
            return float(value)
        case "path":
            return _path(option, value, folder)
        case "paths":
            items = list(value) if is_sequence else [value]
            if "commas" in option.also_takes:
                items = [part for item in items for part in _comma_separated(item, folder)]
            paths = [_path(option, item, folder) for item in items]
            if (
                "commas" not in option.also_takes
                and len(paths) > 1
                and any(map(option.is_word, paths))
            ):
                raise ValueError
            return tuple(paths)
        case "named paths":
            items = list(value) if is_sequence else [value]
            pairs = (
                value.items()
                if isinstance(value, dict)
                else [str.split(item, "=", 1) for item in items]
            )
            return tuple(f"{name}={_path(option, path, folder)}" for name, path in pairs)
        case "list" if isinstance(value, dict):
            return tuple(f"{name}={item}" for name, item in value.items())
        case "list":
            text = ",".join(value) if is_sequence else value
            return tuple(item.strip() for item in str.split(text, ",") if item.strip())
        case "numbers":
            return tuple(
                float(item)
                for item in (str(value).split(",") if isinstance(value, str | int) else value)
            )
        case "bounds":
            west, south, east, north = value.split(",") if isinstance(value, str) else value
            return tuple(float(edge) for edge in (west, south, east, north))
    if isinstance(value, dict):
        return ",".join(f"{item}:{weight}" for item, weight in value.items())
    if "commas" in option.also_takes and is_sequence:
        return ",".join(str(item) for item in value)
    if not isinstance(value, str | int | float | date):
        raise TypeError
    return str(value).strip()


def _comma_separated(item: object, folder: Path | None) -> list:
    if not isinstance(item, str) or Path(folder or "", item).exists():
        return [item]
    return [name.strip() for name in item.split(",")]


def _path(option: Option, value: Any, folder: Path | None) -> str | pd.DataFrame:
    if isinstance(value, pd.DataFrame | pd.Series) and "frame" in option.also_takes:
        return value
    if option.name == "diurnal" and isinstance(value, list | tuple | np.ndarray | pd.Series):
        return pd.DataFrame({"hour": range(len(value)), "fraction": list(value)})
    if is_gridded_object(value):
        return str(as_path(value, option.flag))
    if option.is_word(value):
        return value.casefold()
    path = Path(value).expanduser()
    if folder is not None and not path.is_absolute():
        is_pattern = option.globs and not (folder / path).exists()
        # The folder's own name must not be read as part of a pattern.
        path = Path(glob.escape(str(folder)) if is_pattern else folder) / path
    return str(path)


def is_cell_size(grid: object) -> bool:
    """Whether --grid is a size in degrees, and not a model's grid."""
    return isinstance(grid, str) and re.fullmatch(CELL_SIZE, grid) is not None
