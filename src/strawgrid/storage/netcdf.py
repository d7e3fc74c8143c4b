"""What the NetCDF writers share."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import netCDF4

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
    """A float32 variable on time and two more axes, to be written a step at a time."""
    chunk = [1, *(min(len(file.dimensions[axis]), _CHUNK_SIDE) for axis in axes[1:])]
    variable = file.createVariable(
        name, "f4", axes, zlib=True, complevel=1, shuffle=False, chunksizes=chunk
    )
    # Each chunk is written once, and the default cache would hold many MB for every species.
    variable.set_var_chunk_cache(size=1)
    variable.set_auto_maskandscale(False)
    return variable
