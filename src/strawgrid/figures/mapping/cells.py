"""Painting a grid's cells on a map."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.collections import QuadMesh
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, TransformedPath
from rasterio.features import shapes

from strawgrid.figures.mapping.basemap import Layers
from strawgrid.figures.mapping.key import Scale
from strawgrid.geometry.frame import Frame
from strawgrid.geometry.grid import Grid
from strawgrid.geometry.sphere import Floats

_PIXELS_PER_CELL = 2


class _Cells(QuadMesh):
    """In a vector file it is an image of its own axes. matplotlib's rasterizing would make, and
    keep, an image of the whole page for each panel."""

    def draw(self, renderer: Any) -> None:
        if isinstance(renderer, RendererAgg) or not self.get_visible() or self.axes is None:
            return super().draw(renderer)
        box, scale = self.axes.bbox, renderer.get_image_magnification()
        width, height = (int(np.ceil(side * scale)) for side in box.size)
        pixels = RendererAgg(width, height, 72 * scale)
        to_pixels = Affine2D().translate(-box.x0, -box.y0).scale(scale)
        alone = QuadMesh(
            self.get_coordinates(),
            facecolors=self.to_rgba(np.ma.ravel(np.ma.asarray(self.get_array())), self.get_alpha()),
            antialiased=False,
            edgecolors="none",
        )
        alone.set_transform(self.get_transform() + to_pixels)
        outline, to_page = self.get_transformed_clip_path_and_affine()
        if outline is not None and to_page is not None:
            alone.set_clip_path(outline, to_page + to_pixels)
        alone.draw(pixels)
        image, context = np.asarray(pixels.buffer_rgba())[::-1], renderer.new_gc()
        context.set_clip_rectangle(self.get_clip_box())
        if self.figure.canvas.get_default_filetype() == "ps":  # its images are opaque
            painted = _outline(image[..., 3] > 127)
            if painted is None:
                return None
            context.set_clip_path(TransformedPath(painted, to_pixels.inverted()))
        renderer.draw_image(context, box.x0, box.y0, image)
        context.restore()


def _outline(pixels: np.ndarray) -> Path | None:
    parts = shapes(pixels.astype(np.uint8), pixels)
    rings = [Path(ring, closed=True) for part, _ in parts for ring in part["coordinates"]]
    return Path.make_compound_path(*rings) if rings else None


def paint_cells(
    grid: Grid, field: Floats, scale: Scale, dpi: float, axes: Axes, layers: Layers, inches: float
) -> None:
    """Cells too small to print are merged, not skipped."""
    window = visible_cells(grid, layers.frame)
    used = [
        np.flatnonzero(field[window].any(axis=axis)) + part.start
        for axis, part in zip((1, 0), window, strict=True)
    ]
    if not len(used[0]):
        return
    cell_m = grid.transform.e * (111e3 if grid.is_lonlat else 1)
    pixel_m = layers.frame.width * layers.frame.metres / inches / dpi
    stride = max(int(_PIXELS_PER_CELL * pixel_m / cell_m), 1)
    rows, columns = (
        np.append(np.arange(found[0], found[-1] + 1, stride), found[-1] + 1) for found in used
    )
    by_rows = np.add.reduceat(field[: rows[-1], : columns[-1]], rows[:-1], axis=0)
    means = np.add.reduceat(by_rows, columns[:-1], axis=1) / np.outer(
        np.diff(rows), np.diff(columns)
    )
    x, y = layers.frame.project(
        *grid.unproject(*np.meshgrid(grid.x_edges[columns], grid.y_edges[rows]))
    )
    # A cell on the projection's seam would be drawn right across the map.
    torn = np.abs(np.diff(x[1:], axis=1)) > 2e7 / layers.frame.metres
    shown = np.ma.masked_where((means == 0) | torn, means)
    x, y = (np.nan_to_num(values, posinf=0, neginf=0) for values in (x, y))
    look: dict[str, Any] = {
        "cmap": scale.colours,
        "norm": scale.norm,
        "edgecolors": "none",
        "zorder": 3,
        "snap": True,
    }
    axes.add_collection(
        _Cells(np.dstack([x, y]), array=shown, antialiased=False, **look), autolim=False
    )


def visible_cells(grid: Grid, frame: Frame) -> tuple[slice, slice]:
    west, south, east, north = frame.lonlat_bounds
    rows, columns = grid.shape
    if not grid.is_lonlat:
        return slice(0, rows), slice(0, columns)
    step = grid.transform
    near = np.flatnonzero((grid.x - west + 2 * step.a) % 360 <= east - west + 4 * step.a)
    first, last = np.searchsorted(grid.y, [south - 2 * step.e, north + 2 * step.e])
    return slice(first, last), slice(near.min(initial=columns), near.max(initial=-1) + 1)
