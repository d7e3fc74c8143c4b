"""GeoTIFFs, north up."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import rasterio
from affine import Affine
from rasterio.io import MemoryFile

from strawgrid.geometry.grid import Grid
from strawgrid.geometry.sphere import Floats


class Raster:
    def __init__(self, file: rasterio.io.DatasetWriter, rows: slice) -> None:
        self._file, self._rows = file, rows

    def write(self, band: int, values: Floats) -> None:
        """`band` counts from 0, and `values` has its rows from the south."""
        if values.any() or self._file.count == 1:  # a band that is left out reads as zeros
            self._file.write(values[self._rows][::-1].astype(np.float32), band + 1)


@contextmanager
def new_raster(path: Path, grid: Grid, bands: Sequence[str], units: str) -> Iterator[Raster]:
    """One band is cloud-optimised. That layout stores bands pixel by pixel, which makes many
    slow to write and to show, so those go into a plain tiled file."""
    step = grid.transform
    # A GeoTIFF has no half rows, and those at the poles hold no crops.
    whole = np.flatnonzero(np.isclose(np.diff(grid.y_edges), step.e))
    rows = slice(whole[0], whole[-1] + 1) if len(whole) else slice(0, grid.shape[0])
    layout = {"driver": "COG", "overview_resampling": "average", "level": 1}
    if len(bands) > 1:
        layout = {
            "driver": "GTiff",
            "tiled": True,
            "interleave": "band",
            "sparse_ok": True,
            "zlevel": 1,
        }
    path.parent.mkdir(parents=True, exist_ok=True)
    # Through memory, since GDAL does not report a full disk when it closes a file.
    with MemoryFile() as memory:
        with memory.open(
            width=grid.shape[1],
            height=rows.stop - rows.start,
            count=len(bands),
            dtype="float32",
            crs=grid.crs.to_wkt(),
            transform=Affine(step.a, 0, step.c, 0, -step.e, step.f + rows.stop * step.e),
            compress="deflate",
            bigtiff="if_safer",
            **layout,
        ) as file:
            file.descriptions, file.units = tuple(bands), (units,) * len(bands)
            yield Raster(file, rows)
        path.write_bytes(memory.getbuffer())
