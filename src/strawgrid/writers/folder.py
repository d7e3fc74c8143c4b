"""The results folder: new results appear only when complete, and replace only our own files."""

import json
import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from strawgrid.errors import InputError, listing

RECORD = "run.json"
RECORD_FORMAT = 1

_SCRATCH_PREFIX = ".strawgrid-"


def check_folder(out: Path, names: Iterable[str], inputs: Iterable[Path]) -> None:
    """Refuse a folder where writing `names` would destroy an input, or a file that is not ours."""
    for folder in (out, *out.parents):
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder} is a file, so it cannot hold the results. Change --out.")
    ours = earlier_files(out)
    at_risk = {(out / name).resolve() for name in [*names, *ours]}
    for path in inputs:
        if path.resolve() in at_risk:
            raise InputError(f"{path} is an input, and this run would replace it. Change --out.")
    foreign = [name for name in names if os.path.lexists(out / name) and name not in ours]
    if foreign:
        raise InputError(
            f"{out} already has {listing(foreign)}, which no {RECORD} there lists as strawgrid's. "
            "Move them away, or change --out."
        )


def earlier_files(out: Path) -> list[str]:
    """The files that an earlier run wrote into `out` and that are still there."""
    try:
        record = json.loads((out / RECORD).read_text(encoding="utf-8"))
        names, stamp = [Path(name) for name in record["files"]], int(record["strawgrid_format"])
    except (OSError, ValueError, KeyError, TypeError):
        return []
    if stamp > RECORD_FORMAT:
        raise InputError(f"{out} holds a run of a newer strawgrid. Upgrade, or change --out.")
    inside = [name for name in names if not name.anchor and ".." not in name.parts]
    return [name.as_posix() for name in inside if (out / name).is_file()]


@contextmanager
def staged_results(out: Path) -> Iterator[Path]:
    """Yield a scratch folder. If the block ends well, its files replace the earlier run's."""
    created = not out.exists()
    out.mkdir(parents=True, exist_ok=True)
    scratch = Path(tempfile.mkdtemp(prefix=_SCRATCH_PREFIX, dir=out))
    new, old = scratch / "new", scratch / "old"
    try:
        new.mkdir()
        yield new
        _swap(out, new, old)
        shutil.rmtree(old, ignore_errors=True)
    finally:
        # If even putting them back failed, `old` has the only copy of the earlier results.
        shutil.rmtree(new if files_in(old) else scratch, ignore_errors=True)
        if created and not any(out.iterdir()):
            out.rmdir()


def files_in(folder: Path) -> list[str]:
    files = (path for path in folder.rglob("*") if path.is_file())
    return sorted(path.relative_to(folder).as_posix() for path in files)


def _swap(out: Path, new: Path, old: Path) -> None:
    """The record leaves first and arrives last, so a folder that has one is always whole."""
    leaving = sorted(earlier_files(out), key=lambda name: name != RECORD)
    arriving = sorted(files_in(new), key=lambda name: name == RECORD)
    check_folder(out, arriving, [])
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
    for folder in {(out / name).parent for name in leaving} - {out}:
        if not any(folder.iterdir()):
            folder.rmdir()
