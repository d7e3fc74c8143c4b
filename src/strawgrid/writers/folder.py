"""The results folder: new results appear only when complete, and replace only our own files."""

import json
import os
import shutil
import tempfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from strawgrid.errors import InputError, listing

RECORD = "run.json"
RECORD_FORMAT = 1
MAX_BYTES = 5 * 10**12

_SCRATCH_PREFIX = ".strawgrid-"


def check_folder(
    out: Path, names: Iterable[str], inputs: Iterable[Path], record: str = RECORD
) -> None:
    """Refuse a folder where writing `names` would destroy an input, or a file that is not ours."""
    for folder in (out, *out.parents):
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder} is a file, so it cannot hold the results. Change --out.")
    ours = set(earlier_files(out, record))
    at_risk = {(out / name).resolve() for name in [*names, *ours]}
    for path in inputs:
        if path.resolve() in at_risk:
            raise InputError(f"{path} is an input, and this run would replace it. Change --out.")
    foreign = [name for name in names if os.path.lexists(out / name) and name not in ours]
    if foreign:
        raise InputError(
            f"{out} already has {listing(foreign)}, which no {record} there lists as strawgrid's. "
            "Move them away, or change --out."
        )


def require_space(out: Path, size: int) -> None:
    existing = next(folder for folder in (out, *out.resolve().parents) if folder.exists())
    free = shutil.disk_usage(existing).free
    if size > min(free, MAX_BYTES):
        limit = (
            f"{existing} has {free / 1e9:,.1f} GB free"
            if free < MAX_BYTES
            else f"the limit is {MAX_BYTES / 1e9:,.0f} GB"
        )
        raise InputError(
            f"The results would take about {size / 1e9:,.1f} GB, and {limit}. "
            "Choose fewer dates, species or cells, or another --out."
        )


def checksum(path: Path) -> str:
    crc = 0
    with path.open("rb") as file:
        while block := file.read(1 << 22):
            crc = zlib.crc32(block, crc)
    return f"{crc:08x}"


def read_record(out: Path, name: str = RECORD) -> dict[str, Any]:
    record = _parsed(out, name)
    if record is None:
        raise InputError(f"{out} has no readable {name}. Give the folder of a finished run.")
    return record


def _parsed(out: Path, name: str) -> dict[str, Any] | None:
    try:
        record = json.loads((out / name).read_text(encoding="utf-8"))
        record["files"] = [Path(file).as_posix() for file in record["files"]]
        stamp = int(record["strawgrid_format"])
    except (OSError, ValueError, KeyError, TypeError):
        return None
    if stamp > RECORD_FORMAT:
        raise InputError(f"{out} holds a run of a newer strawgrid. Upgrade, or change the folder.")
    return record


def earlier_files(out: Path, record: str = RECORD) -> list[str]:
    """The files that an earlier run wrote into `out` and that are still there."""
    names = [Path(name) for name in (_parsed(out, record) or {"files": []})["files"]]
    inside = [name for name in names if not name.anchor and ".." not in name.parts]
    return [name.as_posix() for name in inside if (out / name).is_file()]


@contextmanager
def staged_results(out: Path, record: str = RECORD) -> Iterator[Path]:
    """Yield a scratch folder. If the block ends well, its files replace the earlier run's."""
    created = not out.exists()
    out.mkdir(parents=True, exist_ok=True)
    scratch = Path(tempfile.mkdtemp(prefix=_SCRATCH_PREFIX, dir=out))
    new, old = scratch / "new", scratch / "old"
    try:
        new.mkdir()
        yield new
        _swap(out, new, old, record)
        shutil.rmtree(old, ignore_errors=True)
    finally:
        # If even putting them back failed, `old` has the only copy of the earlier results.
        shutil.rmtree(new if files_in(old) else scratch, ignore_errors=True)
        if created and not any(out.iterdir()):
            out.rmdir()


def files_in(folder: Path) -> list[str]:
    files = (path for path in folder.rglob("*") if path.is_file())
    return sorted(path.relative_to(folder).as_posix() for path in files)


def _swap(out: Path, new: Path, old: Path, record: str) -> None:
    """The record leaves first and arrives last, so a folder that has one is always whole."""
    leaving = sorted(earlier_files(out, record), key=lambda name: name != record)
    arriving = sorted(files_in(new), key=lambda name: name == record)
    check_folder(out, arriving, [], record)
    moves = [(out / name, old / name) for name in leaving]
    moves += [(new / name, out / name) for name in arriving]
    begun = []
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            begun.append((source, target))
            source.replace(target)
    except BaseException:
        for source, target in reversed(begun):
            if not source.exists():
                target.replace(source)
        raise
    folders = {out / parent for name in leaving for parent in Path(name).parents} - {out}
    for folder in sorted(folders, reverse=True):
        if not any(folder.iterdir()):
            folder.rmdir()
