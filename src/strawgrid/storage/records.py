"""Classic NetCDF files whose variables all run along time, written as a stream.

netCDF4 makes the header. After it, such a file is only big-endian numbers: each step's variables
in the order of their definition. Writing those directly is quicker than the library, and safe in
threads.
"""

import shutil
import struct
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import netCDF4
import numpy as np

from strawgrid.storage.netcdf import new_netcdf

_MARK = b"\xf5\xf6\xf7\xf8"
_BUFFER_BYTES = 1 << 20


def header_of(lay_out: Callable[[netCDF4.Dataset], None], steps: int, folder: Path) -> bytes:
    """All that comes before the data. `folder` is for a scratch file."""
    path = folder / "template"
    with new_netcdf(path, "NETCDF3_64BIT_OFFSET") as file:
        lay_out(file)
        first = next(iter(file.variables.values()))
        shape, kind = first.shape[1:], first.dtype.newbyteorder(">")
        # A mark in the first variable shows where the data start.
        first[0] = np.resize(np.frombuffer(_MARK, kind), shape)
    with path.open("rb") as template:
        start = template.read(1 << 24)
    path.unlink()
    return start[:4] + struct.pack(">i", steps) + start[8 : start.index(_MARK * 2)]


def with_integer(header: bytes, name: str, value: int) -> bytes:
    """The header with another value in a global attribute that is one int32."""
    key = struct.pack(">i", len(name)) + padded(name.encode()) + struct.pack(">ii", 4, 1)
    at = header.index(key) + len(key)
    return header[:at] + struct.pack(">i", value) + header[at + 4 :]


def padded(text: bytes) -> bytes:
    return text + bytes(-len(text) % 4)


class FieldStream:
    """Writes float32 fields that are zero outside `cells`, each once for each of `layers`."""

    def __init__(self, size: int, cells: np.ndarray, layers: Sequence[float] = (1,)) -> None:
        self._cells, self._layers = cells, layers
        batch = max(_BUFFER_BYTES // (4 * size * len(layers)), 1)
        # Swapped beforehand, since numpy scatters plain words much faster than it converts.
        self._buffer = np.zeros((batch, len(layers), size), dtype=np.uint32)

    def write(self, file: BinaryIO, fields: np.ndarray) -> None:
        for first in range(0, len(fields), len(self._buffer)):
            batch = fields[first : first + len(self._buffer)]
            for level, share in enumerate(self._layers):
                words = (batch if share == 1 else batch * share).astype(">f4").view(np.uint32)
                for row, values in zip(self._buffer[:, level], words, strict=False):
                    row[self._cells] = values
            file.write(self._buffer[: len(batch)].data)


@contextmanager
def drafts_in(folder: Path) -> Iterator[Path]:
    """A folder for files in the making, which takes with it whatever a lost worker left."""
    drafts = folder.resolve() / "drafts"
    drafts.mkdir()
    try:
        yield drafts
    finally:
        shutil.rmtree(drafts, ignore_errors=True)


@contextmanager
def new_file(drafts: Path, name: str) -> Iterator[BinaryIO]:
    """It appears beside `drafts` when whole, so two workers may safely both write it."""
    draft = drafts / uuid.uuid4().hex
    with draft.open("wb") as file:
        yield file
    draft.replace(drafts.parent / name)
