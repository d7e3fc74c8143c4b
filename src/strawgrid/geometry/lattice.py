"""Unevenly spaced lon/lat lattices, made by merging the lines of several grids."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
import shapely
from affine import Affine
from numpy.typing import NDArray

from strawgrid.geometry.grid import Grid, centres
from strawgrid.geometry.sphere import Floats, box_areas, covered_areas, outline

Indices = NDArray[np.int64]

# The lattice on which fires are spread: fine beside the Gaussian, and the same for every grid.
PATCHES = Grid((3_600, 7_200), Affine(0.05, 0, -180, 0, 0.05, -90))

_BOXES_PER_STRIP = 1_000_000


@dataclass(frozen=True)
class Lattice:
    """Boxes between sorted longitudes `x` and latitudes `y`, numbered row by row."""

    x: Floats
    y: Floats

    @classmethod
    def around(cls, geometry: shapely.Geometry) -> Self:
        """The one box that holds a polygon."""
        west, south, east, north = geometry.bounds
        return cls(np.array([west, east]), np.array([south, north]))

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.y) - 1, len(self.x) - 1

    @property
    def size(self) -> int:
        return self.shape[0] * self.shape[1]

    def cut_by(self, grids: Iterable[Grid]) -> Self:
        """Add the lines of the grids, so that no box lies in two cells of any."""
        x, y = [self.x], [self.y]
        for grid in grids:
            x.append(grid.meridians)
            y.append(grid.y_edges)
        return type(self)(_within(x, self.x), _within(y, self.y))

    def box_at(self, lon: Floats, lat: Floats) -> Indices:
        """The box that holds each point of the lattice's extent."""
        column = np.searchsorted(self.x[1:-1], lon, side="right")
        row = np.searchsorted(self.y[1:-1], lat, side="right")
        return row * self.shape[1] + column

    def centres(self) -> tuple[Floats, Floats]:
        """Longitudes as a row and latitudes as a column, ready to broadcast."""
        return centres(self.x)[None, :], centres(self.y)[:, None]

    def areas(self) -> Floats:
        return box_areas(self.x, self.y)

    def strips(self) -> Iterator[Self]:
        """The lattice as strips of rows, each small enough to work on in memory."""
        rows = max(_BOXES_PER_STRIP // self.shape[1], 1)
        for first in range(0, self.shape[0], rows):
            yield type(self)(self.x, self.y[first : first + rows + 1])

    def covered_strips(self, geometry: shapely.Geometry) -> Iterator[tuple[Self, Floats]]:
        """Each strip, with the area in m² that the polygon covers in its boxes."""
        edges = outline(geometry)
        for strip in self.strips():
            yield strip, covered_areas(edges, strip.x, strip.y)


def _within(lines: list[Floats], extent: Floats) -> Floats:
    """The sorted lines that lie between the ends of `extent`, each once."""
    kept = [
        each[each.searchsorted(extent[0]) : each.searchsorted(extent[-1], "right")]
        for each in lines
    ]
    return np.unique(np.concatenate(kept))
