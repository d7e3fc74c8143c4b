"""GeoTIFFs, north up."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import rasterio
from affine import Affine
from rasterio.io import MemoryFile

from strawgrid.errors import warn
from strawgrid.geometry.grid import Grid, within_date_line
from strawgrid.geometry.sphere import Floats
from strawgrid.storage.strips import Strips

# A strip of about so many cells is read quickly, and compresses well.
_CELLS_IN_A_STRIP = 1 << 16


def write_raster(path: Path, grid: Grid, title: str, units: str, values: Floats) -> None:
    """A cloud-optimised file of one band. `values` has its rows from the south."""
    layout = {"driver": "COG", "overview_resampling": "average", "level": 1}
    with _laid_out(path, grid, [title], units, layout) as file:
        file.write(_north_up(grid, values).astype(np.float32), 1)


@contextmanager
def band_writer(
    path: Path, grid: Grid, titles: Sequence[str], units: str
) -> Iterator[Callable[[int, np.ndarray], None]]:
    """Yield a function that writes one of many bands, from its number and its values."""
    height = len(_whole_rows(grid))
    rows_per_strip = min(max(_CELLS_IN_A_STRIP // sheet_of(grid)[0].shape[1], 1), height)
    layout = {
        "driver": "GTiff",
        "interleave": "band",
        "blockysize": rows_per_strip,
        "sparse_ok": True,
        "predictor": 3,
        "endianness": "little",
    }
    with _laid_out(path, grid, titles, units, layout):
        pass
    with path.open("r+b") as file:
        strips = Strips(file, height, rows_per_strip)
        yield lambda band, values: strips.write(band, _north_up(grid, values))
        strips.finish()


def _whole_rows(grid: Grid) -> np.ndarray:
    """A GeoTIFF has no half rows, and those at the poles hold no crops."""
    whole = np.flatnonzero(np.isclose(np.diff(grid.y_edges), grid.transform.e))
    if len(whole):
        return whole
    return np.arange(grid.shape[0])


def sheet_of(grid: Grid) -> tuple[Grid, np.ndarray]:
    """The grid that the files have, and the column there of each of the run's.

    A GIS does not draw what lies beyond 180°.
    """
    moved = within_date_line(grid)
    if moved is None:
        warn(
            f"Cells of {grid.transform.a:g}° do not fit 360°, so the rasters run past 180°, where "
            "a GIS may not draw them. Choose another --grid, such as 0.25."
        )
        return grid, np.arange(grid.shape[1])
    return moved


def _north_up(grid: Grid, values: np.ndarray) -> np.ndarray:
    rows = _whole_rows(grid)
    values = values[rows[0] : rows[-1] + 1][::-1]
    sheet, columns = sheet_of(grid)
    if sheet is grid:
        return values
    moved = np.zeros((len(values), sheet.shape[1]), values.dtype)
    moved[:, columns] = values
    return moved


@contextmanager
def _laid_out(
    path: Path, grid: Grid, titles: Sequence[str], units: str, layout: dict[str, object]
) -> Iterator[rasterio.io.DatasetWriter]:
    grid = sheet_of(grid)[0]
    step = grid.transform
    rows = _whole_rows(grid)
    path.parent.mkdir(parents=True, exist_ok=True)
    # Through memory, since GDAL does not report a full disk when it closes a file.
    with MemoryFile() as memory:
        with memory.open(
            width=grid.shape[1],
            height=len(rows),
            count=len(titles),
            dtype="float32",
            crs=grid.crs.to_wkt(),
            transform=Affine(step.a, 0, step.c, 0, -step.e, step.f + (rows[-1] + 1) * step.e),
            compress="deflate",
            bigtiff="if_safer",
            **layout,
        ) as file:
            file.descriptions = tuple(titles)
            file.units = (units,) * len(titles)
            yield file
        path.write_bytes(memory.getbuffer())
