"""What the NetCDF writers share."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import product
from pathlib import Path
from typing import Any

import h5py
import netCDF4
import numpy as np
from isal import isal_zlib

# It takes the name of a variable, the number of a step, and the values.
PutField = Callable[[str, int, np.ndarray], None]
MANTISSA_BITS = 15
_CHUNK_SIDE = 1_024
# A file with no more values takes under about 50 MB, and keeps every bit of its float32.
_MOST_EXACT_VALUES = 50_000_000


@contextmanager
def new_netcdf(path: Path, file_format: Any, mode: Any = "w") -> Iterator[netCDF4.Dataset]:
    file = netCDF4.Dataset(path, mode, format=file_format)
    try:
        with file:
            file.set_fill_off()
            yield file
    except RuntimeError as error:  # how netCDF4 reports a full disk
        # After a failed close, netCDF4 would close the file again and crash.
        netCDF4.Dataset.__dict__["_isopen"].__set__(file, 0)
        raise OSError(f"{path.name} could not be written: {error}") from error


def is_large(values: int) -> bool:
    """Whether a file with so many values is worth rounding."""
    return values > _MOST_EXACT_VALUES


def rounded_off(values: np.ndarray, bits: int = MANTISSA_BITS) -> np.ndarray:
    """A float32 copy that keeps so many of the 23 bits of each mantissa, and compresses better.

    With 15 bits no value moves by more than 1.6e-5 of itself, and the errors of a sum cancel.
    """
    dropped = 23 - bits
    words = np.array(values, dtype=np.float32, order="C").view(np.uint32)
    words += np.uint32(1 << (dropped - 1))
    words &= np.uint32((1 << 32) - (1 << dropped))
    return words.view(np.float32)


def packed(values: np.ndarray, rounded: bool) -> bytes:
    """One chunk, as HDF5's filters would store it: shuffled if it is rounded, and deflated."""
    if not rounded:
        return isal_zlib.compress(values.astype(np.float32, copy=False).tobytes(), 1)
    planes = rounded_off(values).reshape(-1, 1).view(np.uint8).T
    return isal_zlib.compress(planes.tobytes(), 1)


def compressed_field(
    file: netCDF4.Dataset, name: str, axes: tuple[str, ...], rounded: bool = False
) -> netCDF4.Variable:
    """A float32 variable on time and two more axes, for `fill_fields` to write."""
    chunk = [1, *(min(len(file.dimensions[axis]), _CHUNK_SIDE) for axis in axes[1:])]
    return file.createVariable(
        name, "f4", axes, zlib=True, complevel=1, shuffle=rounded, chunksizes=chunk
    )


@contextmanager
def field_writer(path: Path, rounded: bool = False) -> Iterator[PutField]:
    """Yield a function that fills one step of a variable that `compressed_field` made.

    netCDF4 compresses slowly. So the chunks are compressed here, to the same format, and put into
    the closed file through HDF5's own interface.
    """
    with _as_os_error(path):
        file = h5py.File(path, "r+")
        variables = {name: file[name].id for name in file}

    def put(name: str, step: int, values: np.ndarray) -> None:
        height, width = (min(size, _CHUNK_SIDE) for size in values.shape)
        for row, column in product(range(0, len(values), height), range(0, values.shape[1], width)):
            part = values[row : row + height, column : column + width]
            if part.shape != (height, width):
                part = np.pad(part, [(0, height - len(part)), (0, width - part.shape[1])])
            with _as_os_error(path):
                variables[name].write_direct_chunk((step, row, column), packed(part, rounded))

    try:
        yield put
    finally:
        with _as_os_error(path):
            file.close()


@contextmanager
def _as_os_error(path: Path) -> Iterator[None]:
    try:
        yield
    except (RuntimeError, OSError) as error:
        raise OSError(f"{path.name} could not be written: {str(error).splitlines()[0]}") from error
