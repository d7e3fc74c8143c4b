"""Opening users' NetCDF files."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import netCDF4

from strawgrid.errors import InputError
from strawgrid.readers.files.archives import starts_with
from strawgrid.readers.files.text import require_file


def is_netcdf(path: Path) -> bool:
    return starts_with(path, b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")


@contextmanager
def open_netcdf(path: Path) -> Iterator[netCDF4.Dataset]:
    refuse_grib(path)
    try:
        file = netCDF4.Dataset(path)
    except OSError as error:
        raise InputError(
            f"{path} cannot be read as NetCDF: {error.strerror}. Give a whole file."
        ) from error
    with file:
        # The classic formats read the missing end of a file as zeros, with no error.
        held = sum(v.size * v.dtype.itemsize for v in file.variables.values() if v.dtype is not str)
        if file.data_model.startswith("NETCDF3") and path.stat().st_size < held:
            raise InputError(f"{path} is cut short. Get it again.")
        try:
            yield file
        except RuntimeError as error:
            raise InputError(f"{path} is damaged: {error}. Get it again.") from error


def refuse_grib(path: Path) -> None:
    require_file(path)
    if starts_with(path, b"GRIB"):
        raise InputError(
            f"{path} is a GRIB file. Download it as NetCDF, or convert it with "
            "`grib_to_netcdf -o new.nc FILE` or `cdo -f nc copy FILE new.nc`."
        )
