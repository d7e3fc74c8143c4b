"""The project's view, in a CRS that QGIS knows by its code."""

import numpy as np
from pyproj import CRS, Transformer

from strawgrid.geometry.frame import Frame
from strawgrid.geometry.grid import Bounds

# Each with the west, south, east and north of the centres that it suits. All are on WGS 84, as the
# data are, so that QGIS asks no question about datums.
_CONTINENTS = {
    "EPSG:7755": (62, 5, 88, 36),
    "ESRI:102025": (60, 15, 125, 75),
    "ESRI:102022": (-20, -36, 52, 35),
    "EPSG:8857": (-25, 35, 60, 72),
    "EPSG:8858": (-135, -56, -34, 75),
    "EPSG:8859": (115, -50, 180, -10),
}
_WIDEST_IN_UTM = 16


def known_view(frame: Frame) -> tuple[str, Bounds]:
    left, bottom, right, top = frame.extent
    x, y = np.meshgrid(np.linspace(left, right, 21), np.linspace(bottom, top, 21))
    lon, lat = (np.ma.masked_invalid(values) for values in frame.project(x, y, inverse=True))
    middle, (west, _, east, _) = (lon[10, 10], lat[10, 10]), frame.lonlat_bounds
    if east - west <= _WIDEST_IN_UTM and abs(middle[1]) < 80:
        code = f"EPSG:{(32_601 if middle[1] >= 0 else 32_701) + int((middle[0] + 180) // 6) % 60}"
    else:
        suits = (
            k
            for k, (w, s, e, n) in _CONTINENTS.items()
            if w <= middle[0] <= e and s <= middle[1] <= n
        )
        code = next(suits, "EPSG:3832" if abs(middle[0]) > 100 else "EPSG:6933")
    x, y = (
        np.ma.masked_invalid(v)
        for v in Transformer.from_crs(4326, CRS(code), always_xy=True).transform(
            lon.filled(np.nan), lat.filled(np.nan)
        )
    )
    return code, (x.min(), y.min(), x.max(), y.max())
