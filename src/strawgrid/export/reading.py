"""What a check learns from a file, and the tools that all checks use."""

from dataclasses import dataclass, field
from pathlib import Path

import netCDF4
import numpy as np
from pyproj import CRS, Proj

from strawgrid.geometry.sphere import Floats

HEMCO_RADIUS_M = 6_371_007.2


class Mismatch(Exception):
    """A file is not what its model needs, or not what the run recorded."""


@dataclass
class Reading:
    """Kilograms by variable, and by cell for the one variable whose place is checked.

    `rounding` is the kg by which float32 may blur a variable that was added to another's.
    """

    followed: str | None
    kg: dict[str, float] = field(default_factory=dict)
    rounding: dict[str, float] = field(default_factory=dict)
    cell_kg: Floats | float = 0.0
    lonlat: tuple[Floats, Floats] | None = None

    def add(self, name: str, kg: Floats) -> None:
        self.kg[name] = self.kg.get(name, 0.0) + float(kg.sum())
        if name == self.followed:
            self.cell_kg = self.cell_kg + kg


def require(holds: object, problem: str) -> None:
    if not holds:
        raise Mismatch(problem)


def values_of(file: netCDF4.Dataset, name: str, record: int, units: str) -> Floats:
    """One record of a float32 variable that has no gaps and no negative values."""
    where = f"{name} in {Path(file.filepath()).name}"
    require(name in file.variables, f"{where} is missing")
    variable = file[name]
    require(variable.dtype == np.float32, f"{where} is not float32")
    require(getattr(variable, "units", "").strip() == units, f"{where} is not in {units}")
    variable.set_auto_mask(False)
    if record == 0 and file.data_model.startswith("NETCDF4"):
        variable.set_var_chunk_cache(size=1)  # or every variable keeps many MB
    values = variable[record]
    require(values.min() >= 0 and values.max() < 1e30, f"{where} has a negative or missing value")
    return values.astype(np.float64)


def band_areas(lon_edges: Floats, lat_edges: Floats, radius: float) -> Floats:
    middle, half = (
        np.radians(lat_edges[1:] + lat_edges[:-1]) / 2,
        np.radians(np.diff(lat_edges)) / 2,
    )
    return 2 * radius**2 * (np.cos(middle) * np.sin(half))[:, None] * np.radians(np.diff(lon_edges))


def measured_areas(crs: CRS, x: Floats, y: Floats, width: float, height: float) -> Floats:
    """True areas of projected cells, from geodesics across each centre and not from map factors."""
    inverse, earth = Proj(crs), crs.get_geod()
    assert earth is not None
    x, y = np.meshgrid(x, y)
    centre, reach = inverse(x, y, inverse=True), 10.0
    east, north = (
        earth.inv(*centre, *inverse(x + dx, y + dy, inverse=True))
        for dx, dy in ((reach, 0), (0, reach))
    )
    angle = np.radians(east[0] - north[0])
    return np.abs(east[2] * north[2] * np.sin(angle)) / reach**2 * width * height
