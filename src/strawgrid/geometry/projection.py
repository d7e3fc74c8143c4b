"""The projections of WRF and CMAQ, which share one sphere."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from affine import Affine
from pyproj import CRS, Proj
from pyproj.exceptions import ProjError

from strawgrid.errors import InputError
from strawgrid.geometry.grid import Domain, Grid, check_cell_count, sphere_radius
from strawgrid.geometry.sphere import Floats

MODEL_RADIUS_M = 6_370_000.0
METRES_PER_DEGREE = MODEL_RADIUS_M * np.pi / 180


@dataclass(frozen=True)
class Projection:
    """`kind` is `lambert`, `polar`, `mercator` or `lat-lon`. A polar one takes its pole from the
    sign of `origin_lat`."""

    kind: str
    true_lat_1: float = 0
    true_lat_2: float = 0
    meridian: float = 0
    origin_lat: float = 0

    @classmethod
    def of(cls, grid: Grid, model: str) -> Self:
        """The projection of a grid from any source, if WRF and CMAQ have it."""
        if grid.is_lonlat:
            if not np.allclose(np.diff(grid.y_edges), grid.transform.e):
                raise InputError(
                    f"{model} has no grid with a half row at the pole, as GEOS-Chem has. Give "
                    "--grid the model's own domain file."
                )
            return cls("lat-lon")
        cf = grid.crs.to_cf()
        parallels = [float(lat) for lat in np.atleast_1d(cf.get("standard_parallel", []))]
        unscaled = cf.get("scale_factor_at_projection_origin", 1) == 1
        if sphere_radius(grid.crs) == MODEL_RADIUS_M and parallels and unscaled:
            first, last = parallels[0], parallels[-1]
            match cf["grid_mapping_name"]:
                case "lambert_conformal_conic":
                    origin = cf.get("latitude_of_projection_origin", first)
                    return cls("lambert", first, last, cf["longitude_of_central_meridian"], origin)
                case "mercator":
                    return cls("mercator", first, last, cf["longitude_of_projection_origin"])
                case "polar_stereographic":
                    meridian = cf["straight_vertical_longitude_from_pole"]
                    return cls("polar", first, last, meridian, float(np.copysign(90, first)))
        raise InputError(
            f"{model} has no such grid: it needs a Lambert, Mercator or polar projection on the "
            "6,370 km sphere. Give --grid the model's own domain file."
        )

    def crs(self, label: str) -> CRS:
        first, pole = self.true_lat_1, np.copysign(90, self.origin_lat)
        words = {
            "lambert": f"lcc +lat_1={first} +lat_2={self.true_lat_2} +lat_0={self.origin_lat}",
            "polar": f"stere +lat_0={pole} +lat_ts={np.copysign(first, pole)}",
            "mercator": f"merc +lat_ts={first}",
            "lat-lon": "longlat",
        }[self.kind]
        if self.kind != "lat-lon":
            words += f" +lon_0={self.meridian}"
        try:
            crs = CRS(f"+proj={words} +R={MODEL_RADIUS_M}")
            Proj(crs)
        except ProjError:
            raise InputError(
                f"{label} has an impossible projection ({words}). Check its latitudes."
            ) from None
        return crs

    def position(self, lon: float, lat: float, label: str) -> tuple[float, float]:
        x, y = (lon, lat) if self.kind == "lat-lon" else Proj(self.crs(label))(lon, lat)
        if not (np.isfinite([x, y]).all() and abs(lat) <= 90):
            raise InputError(f"{label} has its centre at {lon:g}°E {lat:g}°N. Correct it.")
        return x, y

    def grid(
        self,
        shape: tuple[int, int],
        corner: tuple[float, float],
        step: tuple[float, float],
        domain: Domain,
        label: str,
    ) -> Grid:
        """`corner` and `step` are x, then y."""
        if not (min(shape) > 0 and min(step) > 0 and np.isfinite([*corner, *step]).all()):
            raise InputError(
                f"{label} has {shape[1]} by {shape[0]} cells of {step[0]:g} by {step[1]:g}. "
                "All four must be above zero."
            )
        if self.kind == "lat-lon" and (shape[1] * step[0] > 360.01 or shape[0] * step[1] > 180.01):
            raise InputError(f"{label} is larger than the Earth. Give its cell size in degrees.")
        check_cell_count(shape[0] * shape[1])
        transform = Affine(step[0], 0, corner[0], 0, step[1], corner[1])
        return Grid(shape, transform, self.crs(label), domain)


def distances_from_centres(grid: Grid, lon: Floats, lat: Floats) -> Floats:
    """Metres from each cell's centre to the point given for it."""
    our_lon, our_lat = grid.cell_lonlat()
    across = ((lon - our_lon + 180) % 360 - 180) * np.cos(np.radians(lat))
    return np.hypot(across, lat - our_lat) * METRES_PER_DEGREE


def centres_agree(grid: Grid, lon: Floats, lat: Floats) -> bool:
    """To a tenth of a cell, which leaves room for the float32 of the models."""
    cell_m = grid.transform.e * (METRES_PER_DEGREE if grid.is_lonlat else 1)
    limit = max(0.1 * cell_m, 20)
    return lon.shape == grid.shape and bool(distances_from_centres(grid, lon, lat).max() <= limit)


def require_centres(grid: Grid, lon: Floats, lat: Floats, label: str) -> None:
    if not centres_agree(grid, lon, lat):
        raise InputError(
            f"{label}: its longitudes and latitudes are not where its attributes put the cells. "
            "It may have been cut down or edited. Give the original file."
        )
