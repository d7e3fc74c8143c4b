"""Rasters and arrays in memory, as files that the readers take."""

import atexit
import os
import shutil
import tempfile
from functools import cache
from pathlib import Path
from typing import Any

from strawgrid.errors import InputError, expected


def is_gridded_object(value: object) -> bool:
    return type(value).__module__.partition(".")[0] in ("xarray", "rasterio")


def as_path(source: Any, name: str) -> Any:
    """A path or a word as it is. An xarray or rasterio object goes into a scratch file."""
    if not is_gridded_object(source):
        return expected(
            name, source, str, os.PathLike, wanted="a path, or an xarray or rasterio object"
        )
    folder = Path(tempfile.mkdtemp(dir=scratch_folder()))
    try:
        if hasattr(source, "to_netcdf"):
            data = (
                source
                if hasattr(source, "data_vars")
                else source.to_dataset(name=source.name or "values")
            )
            data.drop_encoding().to_netcdf(path := folder / "array-in-memory.nc")
            return path
        import rasterio.shutil

        if (
            Path(source.name).is_file()
            and getattr(source, "mode", "") == "r"
            and source.driver != "VRT"
        ):
            return Path(source.name)
        rasterio.shutil.copy(source, path := folder / "raster-in-memory.tif", driver="GTiff")
        return path
    except (ValueError, TypeError, OSError, AttributeError) as error:
        raise InputError(
            f"{name} cannot be read from memory ({error}). Save it, and give the file."
        ) from error


@cache
def scratch_folder() -> str:
    """It lasts as long as the process."""
    folder = tempfile.mkdtemp(prefix="strawgrid-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder
