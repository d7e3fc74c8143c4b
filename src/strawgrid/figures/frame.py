"""A map's projection and extent, and drawing polygons and lines in it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.path import Path
from pyproj import Proj

from strawgrid.sphere import Floats

Bounds = tuple[float, float, float, float]

CHINA_ALBERS = "+proj=aea +lat_1=25 +lat_2=47 +lon_0=105 +ellps=WGS84"


@dataclass(frozen=True)
class Frame:
    """An equal-area projection, and the west, south, east and north of the map in its metres."""

    projection: str
    extent: Bounds

    @classmethod
    def fitted(cls, bounds: Bounds) -> Self:
        """A frame centred on a box of longitudes and latitudes, with a margin."""
        west, south, east, north = bounds
        centre = f"+lon_0={(west + east) / 2} +ellps=WGS84"
        if east - west > 120:
            projection = f"+proj=cea +lat_ts=30 +over {centre}"
        else:
            projection = f"+proj=laea +lat_0={(south + north) / 2} {centre}"
        box = np.meshgrid(np.linspace(west, east, 30), np.linspace(south, north, 30))
        x, y = Proj(projection)(*box)
        # A long thin box still gets a frame with room for its labels.
        width, height = max(np.ptp(x), 0.6 * np.ptp(y)), max(np.ptp(y), 0.3 * np.ptp(x))
        x0, y0 = (x.min() + x.max()) / 2, (y.min() + y.max()) / 2
        half_x, half_y = 0.53 * width, 0.53 * height
        return cls(projection, (x0 - half_x, y0 - half_y, x0 + half_x, y0 + half_y))

    @cached_property
    def project(self) -> Proj:
        return Proj(self.projection)

    @property
    def aspect(self) -> float:
        """Height over width."""
        return (self.extent[3] - self.extent[1]) / (self.extent[2] - self.extent[0])

    @cached_property
    def lonlat_bounds(self) -> Bounds:
        """A box of longitudes and latitudes that holds the frame. It may pass 180°."""
        left, bottom, right, top = self.extent
        x, y = np.meshgrid(np.linspace(left, right, 61), np.linspace(bottom, top, 61))
        lon, lat = self.project(x, y, inverse=True)
        seen = np.isfinite(lon) & np.isfinite(lat)
        middle = lon[30, 30]
        lon = middle + (lon[seen] - middle + 180) % 360 - 180
        return lon.min(), lat[seen].min(), lon.max(), lat[seen].max()

    def apply(self, axes: Axes) -> None:
        axes.set(
            xlim=self.extent[::2], ylim=self.extent[1::2], aspect="equal", xticks=[], yticks=[]
        )
        for spine in axes.spines.values():
            spine.set(linewidth=0.6, zorder=10)

    def fill(self, axes: Axes, polygons: Any, **style: Any) -> None:
        paths = [
            Path.make_compound_path(
                *(Path(self._points(ring), closed=True) for ring in shapely.get_rings(polygon))
            )
            for polygon in shapely.orient_polygons(self._visible(polygons))
            if polygon.geom_type == "Polygon"
        ]
        axes.add_collection(PathCollection(paths, **style), autolim=False)

    def stroke(self, axes: Axes, lines: Any, **style: Any) -> None:
        points = [self._points(line) for line in self._visible(lines)]
        axes.add_collection(LineCollection(points, **style), autolim=False)

    def _visible(self, geometries: Any) -> np.ndarray:
        """The parts near the frame, with edges short enough to follow the projection."""
        west, south, east, north = self.lonlat_bounds
        margin = 0.02 * (east - west)
        parts = shapely.get_parts(geometries)
        pieces = []
        for turn in (-360, 0, 360):
            left, right = max(west - margin, (west + east) / 2 - 179.99), east + margin
            right = min(right, (west + east) / 2 + 179.99)
            window = shapely.box(left + turn, south - margin, right + turn, north + margin)
            near = parts[shapely.intersects(shapely.envelope(parts), window)]
            clipped = shapely.get_parts(shapely.intersection(shapely.make_valid(near), window))
            pieces.append(shapely.transform(clipped, lambda xy, t=turn: xy - np.array([t, 0])))
        visible = np.concatenate(pieces)
        return shapely.segmentize(visible[~shapely.is_empty(visible)], (east - west) / 200)

    def _points(self, line: shapely.Geometry) -> Floats:
        return np.column_stack(self.project(*shapely.get_coordinates(line).T))


CHINA = Frame(CHINA_ALBERS, (-2.75e6, 1.75e6, 2.95e6, 6.03e6))
SOUTH_CHINA_SEA = Frame(CHINA_ALBERS, (0.15e6, 0.28e6, 2.0e6, 2.75e6))
