"""What the NetCDF writers share."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import product
from pathlib import Path
from typing import Any, TypeVar

import h5py
import netCDF4
import numpy as np
from isal import isal_zlib

from strawgrid.common.jobs import mapped
from strawgrid.geometry.grid import MANY_CELLS

Item = TypeVar("Item")
_CHUNK_SIDE = 1_024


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


def compressed_field(file: netCDF4.Dataset, name: str, axes: tuple[str, ...]) -> netCDF4.Variable:
    """A float32 variable on time and two more axes, for `fill_fields` to write."""
    chunk = [1, *(min(len(file.dimensions[axis]), _CHUNK_SIDE) for axis in axes[1:])]
    return file.createVariable(
        name, "f4", axes, zlib=True, complevel=1, shuffle=False, chunksizes=chunk
    )


def fill_fields(
    path: Path,
    fields: Iterable[Item],
    prepare: Callable[[Item], tuple[str, int, np.ndarray]],
    cells: int,
) -> None:
    """Fill the variables that `compressed_field` made. `prepare` gives a name, a step and values.

    netCDF4 would compress in one thread, and slowly. So the chunks are compressed here, to the same
    format, and put into the closed file through HDF5's own interface.
    """

    def compressed(item: Item) -> list[tuple[str, tuple[int, int, int], bytes]]:
        name, step, values = prepare(item)
        height, width = (min(size, _CHUNK_SIDE) for size in values.shape)
        chunks = []
        for row, column in product(range(0, len(values), height), range(0, values.shape[1], width)):
            part = values[row : row + height, column : column + width].astype(
                np.float32, copy=False
            )
            if part.shape != (height, width):
                part = np.pad(part, [(0, height - len(part)), (0, width - part.shape[1])])
            chunks.append((name, (step, row, column), isal_zlib.compress(part.tobytes(), 1)))
        return chunks

    try:
        with h5py.File(path, "r+") as file:
            variables = {name: file[name].id for name in file}
            # Threads would hold several fields at once.
            for chunks in (mapped if cells < MANY_CELLS else map)(compressed, fields):
                for name, corner, data in chunks:
                    variables[name].write_direct_chunk(corner, data)
    except (RuntimeError, OSError) as error:
        raise OSError(f"{path.name} could not be written: {str(error).splitlines()[0]}") from error
