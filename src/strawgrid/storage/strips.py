"""Filling the bands of an empty GeoTIFF, one after another and straight to the disk.

GDAL lays out the file. It compresses slowly, though, and does not report a full disk. So the strips
are compressed here and appended, and their places are entered in the file's directory. The layout
is that of TIFF 6.0 and BigTIFF, with the floating-point predictor of Adobe's Technical Note 3.
"""

import struct
from typing import BinaryIO

import numpy as np
from isal import isal_zlib

_STRIP_OFFSETS = 273
_STRIP_BYTE_COUNTS = 279
_BIG_TIFF = 43
# The kinds of integer, by their numbers in a directory.
_INTEGERS = {3: "<u2", 4: "<u4", 16: "<u8"}


class Strips:
    """The strips of a little-endian file of float32 bands, which is open for update."""

    def __init__(self, file: BinaryIO, height: int, rows_per_strip: int) -> None:
        self._file = file
        self._first_rows = range(0, height, rows_per_strip)
        self._tags = _integer_tags(file)
        count = self._tags[_STRIP_OFFSETS][2]
        self._values = {tag: np.zeros(count, np.uint64) for tag in self._tags}
        file.seek(0, 2)

    def write(self, band: int, values: np.ndarray) -> None:
        """A strip of zeros is left out, and reads as zeros."""
        rows = self._first_rows
        for number, first in enumerate(rows, start=band * len(rows)):
            strip = values[first : first + rows.step]
            if strip.any():
                data = isal_zlib.compress(_predicted(strip), 1)
                self._values[_STRIP_OFFSETS][number] = self._file.tell()
                self._values[_STRIP_BYTE_COUNTS][number] = len(data)
                self._file.write(data)

    def finish(self) -> None:
        for tag, (place, kind, _) in self._tags.items():
            self._file.seek(place)
            self._file.write(self._values[tag].astype(kind).tobytes())


def _predicted(strip: np.ndarray) -> bytes:
    """Each row's bytes from the most significant down, and each less the one before it."""
    octets = np.ascontiguousarray(strip, dtype="<f4").view(np.uint8).reshape(*strip.shape, 4)
    planes = np.empty((len(strip), 4, strip.shape[1]), dtype=np.uint8)
    for plane in range(4):
        planes[:, plane] = octets[:, :, 3 - plane]
    rows = planes.reshape(len(strip), -1)
    differences = np.empty(rows.shape, dtype=np.uint8)
    differences[:, 0] = rows[:, 0]
    np.subtract(rows[:, 1:], rows[:, :-1], out=differences[:, 1:])
    return differences.tobytes()


def _integer_tags(file: BinaryIO) -> dict[int, tuple[int, str, int]]:
    """Where the offsets and the byte counts of the strips lie, their type and their number."""
    file.seek(0)
    start = file.read(16)
    if struct.unpack_from("<H", start, 2)[0] == _BIG_TIFF:
        directory = struct.unpack_from("<Q", start, 8)[0]
        count_layout = struct.Struct("<Q")
        entry_layout = struct.Struct("<HHQQ")
    else:
        directory = struct.unpack_from("<I", start, 4)[0]
        count_layout = struct.Struct("<H")
        entry_layout = struct.Struct("<HHII")
    room = (entry_layout.size - 4) // 2
    file.seek(directory)
    tags = {}
    for _ in range(count_layout.unpack(file.read(count_layout.size))[0]):
        tag, kind, count, place = entry_layout.unpack(file.read(entry_layout.size))
        if tag in (_STRIP_OFFSETS, _STRIP_BYTE_COUNTS):
            if count * np.dtype(_INTEGERS[kind]).itemsize <= room:
                place = file.tell() - room  # values that fit lie in the entry itself
            tags[tag] = place, _INTEGERS[kind], count
    return tags
