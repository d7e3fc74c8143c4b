"""Paths that may be a file, a folder or a glob."""

import glob
import os
from collections.abc import Callable
from pathlib import Path

from strawgrid.errors import InputError


def files_at(
    path: str | os.PathLike[str], is_wanted: Callable[[str], bool], cure: str
) -> list[Path]:
    """`is_wanted` picks a folder's files by their names in lower case."""
    path = Path(path)
    if path.is_file():
        return [path]
    if path.is_dir():
        files = [
            file
            for file in sorted(path.iterdir())
            if is_wanted(name := file.name.lower()) and not name.startswith((".", "~$", "readme"))
        ]
    else:
        files = [Path(name) for name in sorted(glob.glob(str(path)))]  # noqa: PTH207
    if not files:
        problem = "holds no such files" if path.is_dir() else "does not exist"
        raise InputError(f"{path} {problem}. {cure}")
    return files


def split_layer(source: str | Path) -> tuple[Path, str | None]:
    """`FILE:LAYER` is one variable, band, data set or layer of a file."""
    path, _, name = str(source).rpartition(":")
    return (
        (Path(path), name)
        if not Path(source).exists() and Path(path).is_file()
        else (Path(source), None)
    )
