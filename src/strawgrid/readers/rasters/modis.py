"""MODIS's sinusoidal lattice, and its tiles in HDF4."""

import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from affine import Affine
from pyproj import CRS

from strawgrid.common.account import understood
from strawgrid.errors import InputError

HDF4_MARK = b"\x0e\x03\x13\x01"
MODIS_SINUSOIDAL = CRS("+proj=sinu +R=6371007.181")
_FINEST_PIXEL_M = 231.656358264


@dataclass(frozen=True)
class HdfTile:
    attributes: dict[str, str]
    names: list[str]
    layer: Callable[[str], Any]

    @property
    def is_sinusoidal(self) -> bool:
        return "GCTP_GEO" not in self.attributes["StructMetadata.0"]

    def transform(self, shape: tuple[int, ...]) -> Affine:
        pattern = r"(?:UpperLeftPointMtrs|LowerRightMtrs)=\((.*?),(.*?)\)"
        corners = np.array(re.findall(pattern, self.attributes["StructMetadata.0"])[:2], float)
        # A global grid packs its whole degrees as DDDMMMSSS.
        (left, top), (right, bottom) = corners / (1 if self.is_sinusoidal else 1e6)
        return Affine((right - left) / shape[1], 0, left, 0, (bottom - top) / shape[0], top)


@contextmanager
def opened_tile(path: Path, what: str) -> Iterator[HdfTile]:
    try:
        from pyhdf.error import HDF4Error
        from pyhdf.SD import SD
    except ImportError:
        raise InputError(
            f'{path} is HDF4. Install its reader: pip install "strawgrid[hdf]".'
        ) from None
    try:
        with ExitStack() as stack:
            file = SD(str(path))
            stack.callback(file.end)

            def layer(name: str) -> Any:
                chosen = file.select(name)
                stack.callback(chosen.endaccess)  # one that outlives its file crashes the process
                return chosen

            yield HdfTile(file.attributes(), list(file.datasets()), layer)
    except InputError:
        raise
    except (HDF4Error, KeyError, ValueError) as error:
        raise InputError(f"{path} is not a whole {what} ({error}). Get it again.") from error


def true_crs(raster: rasterio.DatasetReader) -> CRS:
    """Earth Engine labels MODIS's lattice with WGS 84, though its pixels lie on a sphere."""
    wkt, pixels = raster.crs.to_wkt(), raster.transform.a / _FINEST_PIXEL_M
    on_lattice = pixels > 0.9 and abs(pixels - round(pixels)) < 1e-6 * pixels
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # that PROJ's words hold less than WKT
        words = CRS(wkt).to_dict() if "sinusoidal" in wkt.lower() else {}
    is_centred = not any(words.get(key) for key in ("lon_0", "x_0", "y_0"))
    if words.get("proj") == "sinu" and is_centred and (on_lattice or "modis" in wkt.lower()):
        understood(raster.name, projection="MODIS's sinusoidal, on its sphere")
        return MODIS_SINUSOIDAL
    return CRS(wkt)
