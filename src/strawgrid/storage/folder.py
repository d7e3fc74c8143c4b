"""The results folder: new results appear only when complete, and replace only our own files."""

import json
import os
import shutil
import sys
import tempfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from strawgrid.errors import InputError, expected, listing
from strawgrid.storage.atomic import whole_file
from strawgrid.storage.lock import locked

RECORD, TREND, WAYS = "run.json", "trend.csv", "rate_trends.csv"
RECORD_FORMAT = 1
MAX_BYTES = 5 * 10**12

SCRATCH_PREFIX = ".strawgrid-"
_JOURNAL = "moves.json"


def check_folder(
    out: Path, names: Iterable[str], inputs: Iterable[Path], record: str = RECORD
) -> None:
    """Refuse a folder where writing `names` would destroy an input, or a file that is not ours."""
    _refuse_file(out)
    names = list(names)
    ours = set(_replaced_by(out, names, record))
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


def announce_size(size: int) -> None:
    """At once, while there is still time to stop."""
    if size > 1e9:
        print(f"Writing about {size / 1e9:,.1f} GB.", file=sys.stderr, flush=True)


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
    """The files that an earlier run wrote into `out` and that are still there.

    A run of several years owns the runs in the folders of its years.
    """
    earlier = _parsed(out, record) or {"files": []}
    names = [Path(name) for name in earlier["files"]]
    inside = [name for name in names if not name.anchor and ".." not in name.parts]
    found = [name.as_posix() for name in inside if (out / name).is_file()]
    return found + _files_of_years(out, earlier.get("years", []))


def _files_of_years(out: Path, years: Iterable[object]) -> list[str]:
    folders = [str(year) for year in years if str(year).isdigit()]
    return [f"{folder}/{name}" for folder in folders for name in earlier_files(out / folder)]


def _replaced_by(out: Path, arriving: Iterable[str], record: str) -> list[str]:
    """The earlier run's files, and those of any run that lies in the folder of an arriving year."""
    years = [Path(name).parent for name in arriving if Path(name).name == RECORD]
    return list(dict.fromkeys(earlier_files(out, record) + _files_of_years(out, years)))


@contextmanager
def claimed(out: Path) -> Iterator[None]:
    """Make the folder and hold it against other runs, after undoing what a killed one left."""
    _refuse_file(out)
    created = [folder for folder in (out, *out.parents) if not folder.exists()]
    out.mkdir(parents=True, exist_ok=True)
    with locked(out) as is_held:
        for scratch in out.glob(f"{SCRATCH_PREFIX}*") if is_held else []:
            _clear(scratch)
        try:
            yield
        finally:
            for folder in created:
                with suppress(OSError):
                    folder.rmdir()


@contextmanager
def staged_results(out: Path, record: str = RECORD) -> Iterator[Path]:
    """Yield a scratch folder in a `claimed` one. If the block ends well, its files replace the
    earlier run's."""
    scratch = Path(tempfile.mkdtemp(prefix=SCRATCH_PREFIX, dir=out))
    try:
        (scratch / "new").mkdir()
        yield scratch / "new"
        _swap(scratch, record)
    finally:
        _clear(scratch)


def files_in(folder: Path) -> list[str]:
    files = (path for path in folder.rglob("*") if path.is_file())
    return sorted(path.relative_to(folder).as_posix() for path in files)


def _moves(scratch: Path, leaving: list[str], arriving: list[str]) -> list[tuple[Path, Path]]:
    out = scratch.parent
    moves = [(out / name, scratch / "old" / name) for name in leaving]
    return moves + [(scratch / "new" / name, out / name) for name in arriving]


def _swap(scratch: Path, record: str) -> None:
    """All old files leave before a new one comes, and the record leaves first and arrives last.
    So two runs never mix, and a folder that has a record is whole."""
    out = scratch.parent
    arriving = sorted(files_in(scratch / "new"), key=lambda name: name == record)
    leaving = sorted(_replaced_by(out, arriving, record), key=lambda name: name != record)
    check_folder(out, arriving, [], record)
    with whole_file(scratch / _JOURNAL) as journal:
        journal.write_text(json.dumps([leaving, arriving]), encoding="ascii")
    for source, target in _moves(scratch, leaving, arriving):
        target.parent.mkdir(parents=True, exist_ok=True)
        source.replace(target)


def _clear(scratch: Path) -> None:
    """Remove a scratch folder, first taking back a swap that did not reach its end."""
    if (scratch / _JOURNAL).exists():
        leaving, arriving = json.loads((scratch / _JOURNAL).read_text(encoding="ascii"))
        if any(Path(name).anchor or ".." in Path(name).parts for name in leaving + arriving):
            raise InputError(f"{scratch} is not strawgrid's own work. Remove it.")
        moves = _moves(scratch, leaving, arriving)
        if moves[-1][0].exists():
            for source, target in reversed(moves):
                if target.exists() and not source.exists():
                    target.replace(source)
        (scratch / _JOURNAL).unlink()
        folders = {parent for name in leaving + arriving for parent in Path(name).parents[:-1]}
        for folder in sorted(folders, reverse=True):
            with suppress(OSError):  # unless it is empty
                (scratch.parent / folder).rmdir()
    shutil.rmtree(scratch, ignore_errors=True)


def _refuse_file(out: Path) -> None:
    for folder in (out, *out.parents):
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder} is a file, so it cannot hold the results. Change --out.")


def folder_of(run: Any) -> Path:
    """Of a path, or of what `run` or `open_run` returns."""
    return Path(
        expected(
            "The run", getattr(run, "out", run), str, os.PathLike, wanted="a run or its folder"
        )
    )
