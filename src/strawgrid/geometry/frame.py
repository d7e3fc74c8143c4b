"""A map's projection and extent, and shapes as they appear in it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import shapely
from pyproj import Proj

from strawgrid.geometry.grid import Bounds, Grid


@dataclass(frozen=True)
class Frame:
    """A projection, and the west, south, east and north of the map in its metres."""

    projection: str
    extent: Bounds
    inset: Bounds | None = None

    @classmethod
    def fitted(cls, bounds: Bounds) -> Self:
        """An equal-area frame centred on a box of longitudes and latitudes."""
        west, south, east, north = bounds
        centre = f"+lon_0={(west + east) / 2} +ellps=WGS84"
        if 70 < east - west < 200 and south * north > 0 and min(abs(south), abs(north)) > 15:
            third = (north - south) / 3
            projection = f"+proj=aea +lat_1={south + third} +lat_2={north - third} {centre}"
        elif east - west > 120:
            projection = f"+proj=cea +lat_ts=30 {centre}"
            west, east = west + 1e-6, east - 1e-6
        else:
            projection = f"+proj=laea +lat_0={(south + north) / 2} {centre}"
        x, y = Proj(projection)(
            *np.meshgrid(np.linspace(west, east, 30), np.linspace(south, north, 30))
        )
        return cls.around(projection, (x.min(), y.min(), x.max(), y.max()))

    @classmethod
    def of_the_world(cls, south: float, north: float) -> Self:
        """The Equal Earth projection, between two latitudes."""
        projection = "+proj=eqearth +lon_0=0 +ellps=WGS84"
        x, y = Proj(projection)([180, 0, 0], [0, max(south - 3, -90), min(north + 3, 90)])
        return cls(projection, (-x[0], y[1], x[0], y[2]))

    @classmethod
    def of_grid(cls, grid: Grid) -> Self:
        return cls.around(grid.crs.to_wkt(), grid.bounds)

    @classmethod
    def around(cls, projection: str, box: Bounds) -> Self:
        """With a margin. A long thin box still gets a frame with room for its labels."""
        across, up = box[2] - box[0], box[3] - box[1]
        half_x, half_y = 0.53 * max(across, 0.9 * up), 0.53 * max(up, 0.45 * across)
        x, y = (box[0] + box[2]) / 2, (box[1] + box[3]) / 2
        return cls(projection, (x - half_x, y - half_y, x + half_x, y + half_y))

    @cached_property
    def project(self) -> Proj:
        return Proj(self.projection)

    @property
    def width(self) -> float:
        return self.extent[2] - self.extent[0]

    @cached_property
    def metres(self) -> float:
        """In one of its units."""
        crs = self.project.crs
        return 111e3 if crs.is_geographic else crs.axis_info[0].unit_conversion_factor

    @property
    def aspect(self) -> float:
        """Height over width."""
        return (self.extent[3] - self.extent[1]) / self.width

    @cached_property
    def lonlat_bounds(self) -> Bounds:
        """A box of longitudes and latitudes that holds the frame. It may pass 180°."""
        left, bottom, right, top = self.extent
        x, y = np.meshgrid(np.linspace(left, right, 61), np.linspace(bottom, top, 61))
        lon, lat = self.project(x, y, inverse=True)
        seen = np.isfinite(lon) & np.isfinite(lat)
        middle = lon[30, 30]
        lon = middle + (lon[seen] - middle + 180) % 360 - 180
        if np.ptp(lon) > 340:
            ends = np.array([lat[seen].min(), lat[seen].max()])
            south, north = np.where(abs(ends) > 75, np.sign(ends) * 90, ends)
            return middle - 179.999, south, middle + 179.999, north
        return lon.min(), lat[seen].min(), lon.max(), lat[seen].max()

    def projected(self, geometries: Any, detail: float) -> np.ndarray:
        """Each shape's part near the frame, in its units, with no wiggle under `detail` of them."""
        detail *= self.metres
        west, south, east, north = self.lonlat_bounds
        margin = min(0.03 * (east - west), (359.998 - east + west) / 2)
        geometries = np.asarray(geometries, dtype=object)
        parts, owner = shapely.get_parts(geometries, return_index=True)
        envelopes, boxes = shapely.envelope(parts), shapely.bounds(parts) * 111e3 / detail
        # Of islets too small to tell apart, one stands for its neighbours.
        shown = (boxes[:, 2:] - boxes[:, :2]).max(axis=1) > 2
        shown[np.unique(np.c_[owner, boxes[:, :2] // 6], axis=0, return_index=True)[1]] = True
        pieces, owners = [], []
        for turn in (-360, 0, 360):
            box = (west - margin + turn, south - margin, east + margin + turn, north + margin)
            near = shown & shapely.intersects(envelopes, shapely.box(*box))
            plain = shapely.simplify(parts[near], detail / 111e3, preserve_topology=False)
            # An islet that simplifying would wipe out still has to show.
            plain = np.where(shapely.is_empty(plain), envelopes[near], plain)
            clipped, of = shapely.get_parts(shapely.clip_by_rect(plain, *box), return_index=True)
            pieces.append(shapely.segmentize(clipped, (east - west) / 100))
            owners.append(owner[near][of])
        flat = shapely.transform(
            np.concatenate(pieces), lambda xy: np.column_stack(self.project(*xy.T))
        )
        of = np.concatenate(owners)
        order = np.argsort(of, kind="stable")
        whole = np.full(len(geometries), shapely.GeometryCollection())
        return (
            shapely.geometrycollections(flat[order], indices=of[order], out=whole)
            if len(of)
            else whole
        )
