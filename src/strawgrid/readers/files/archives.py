"""Zip archives."""

import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from strawgrid.errors import InputError

MAX_UNPACKED_BYTES = 20 * 10**9
MAX_MEMBERS = 20_000


def starts_with(path: Path, *marks: bytes) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(16).startswith(marks)


def is_archive(path: Path) -> bool:
    """A workbook is a zip file too, but no archive."""
    if not starts_with(path, b"PK\x03\x04"):
        return False
    with _opened(path) as archive:
        return not {"[Content_Types].xml", "mimetype"} & set(archive.namelist())


@contextmanager
def unpacked(path: Path) -> Iterator[list[Path]]:
    """An archive's files in a scratch folder, less read-me and system files."""
    with tempfile.TemporaryDirectory(prefix="strawgrid-") as scratch:
        files = []
        folders: dict[PurePosixPath, Path] = {}
        with _opened(path) as archive:
            members = [member for member in archive.infolist() if not member.is_dir()]
            size = sum(member.file_size for member in members)
            if size > MAX_UNPACKED_BYTES or len(members) > MAX_MEMBERS:
                raise InputError(
                    f"{path} unpacks to {size / 1e9:,.1f} GB in {len(members):,} files; the limits "
                    f"are {MAX_UNPACKED_BYTES / 1e9:g} GB and {MAX_MEMBERS:,}. "
                    "Unpack what you need."
                )
            for member in members:
                name = _name(member)
                if name.name.lower().startswith((".", "readme")) or "__MACOSX" in name.parts:
                    continue
                # Folders are numbered, so that no name in the archive can lead out of the scratch.
                target = folders.setdefault(
                    name.parent, Path(scratch, str(len(folders)))
                ) / name.name.replace(":", "_")
                target.parent.mkdir(exist_ok=True)
                if member.header_offset < 0:
                    raise zipfile.BadZipFile("its index is wrong")
                with archive.open(member) as source, target.open("wb") as copy:
                    shutil.copyfileobj(source, copy)
                files.append(target)
        try:
            yield sorted(files)
        except InputError as error:
            message = str(error)
            for folder in folders.values():
                message = message.replace(str(folder), str(path))
            raise InputError(message) from error


@contextmanager
def _opened(path: Path) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(path) as archive:
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, UnicodeError) as error:
        raise InputError(
            f"{path} is cut short, damaged or locked ({error}). Get it again."
        ) from error


def _name(member: zipfile.ZipInfo) -> PurePosixPath:
    name = member.filename
    if not member.flag_bits & 0x800:  # not marked as UTF-8, as from Chinese Windows
        raw = name.encode("cp437", "replace")
        try:
            name = raw.decode("utf-8")
        except UnicodeDecodeError:
            name = raw.decode("gb18030", "replace")
    return PurePosixPath(name.replace("\\", "/"))
