"""What lies under and over a map's data: land, borders, graticule and scale bar."""

from typing import Any

import frykit.shp
import geopandas as gpd
import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from strawgrid.figures.frame import Frame
from strawgrid.inputs.provinces import china_divisions

FONT_SIZE = 7
NO_DATA_STYLE: dict[str, Any] = {
    "facecolor": "#d4d4d4",
    "edgecolor": "#7a7a7a",
    "hatch": "//////",
    "linewidth": 0,
}

_SEA, _NEIGHBOUR, _BORDER = "#f2f7fb", "#e6e6e6", "#262626"


def draw_land(axes: Axes, frame: Frame, regions: gpd.GeoDataFrame, in_china: bool) -> None:
    """Neighbours in grey, and the regions in white with their borders on top."""
    frame.apply(axes)
    axes.set_facecolor(_SEA)
    # Outside China only the coast is drawn, which leaves disputed borders to the user's regions.
    land = frykit.shp.get_countries() if in_china else frykit.shp.get_land()
    frame.fill(axes, land, facecolor=_NEIGHBOUR, edgecolor="#bdbdbd", linewidth=0.25, zorder=1)
    shapes = regions.geometry.to_numpy()
    if in_china:
        divisions = china_divisions()
        absent = divisions[~divisions["region"].isin(regions["region"])].geometry.to_numpy()
        frame.fill(axes, absent, **NO_DATA_STYLE, zorder=2)
        dashes = frykit.shp.get_cn_line("九段线")
        frame.stroke(axes, dashes, color=_BORDER, linewidth=0.7, zorder=5)
        outlines = divisions.geometry.to_numpy()
    else:
        outlines = shapes
    frame.fill(axes, shapes, facecolor="white", edgecolor="none", zorder=2)
    frame.stroke(axes, shapely.boundary(outlines), color=_BORDER, linewidth=0.3, zorder=5)


def draw_graticule(axes: Axes, frame: Frame) -> None:
    """Meridians labelled along the bottom and parallels along the left."""
    west, south, east, north = frame.lonlat_bounds
    left, bottom, right, top = frame.extent
    locator = MaxNLocator(nbins=9, steps=[1, 2, 5, 10])
    widest = (west, east) if east - west > north - south else (south, north)
    spacing = np.diff(locator.tick_values(*widest))[0]

    def multiples(low: float, high: float) -> np.ndarray:
        return np.arange(np.ceil(low / spacing), np.floor(high / spacing) + 1) * spacing

    x_ticks, y_ticks = {}, {}
    style: dict[str, Any] = {
        "color": "#8c8c8c",
        "linewidth": 0.25,
        "linestyle": (0, (4, 4)),
        "zorder": 4,
    }
    for lon in multiples(west, east):
        x, y = frame.project(np.full(200, lon), np.linspace(south, north, 200))
        axes.plot(x, y, **style)
        at = np.interp(bottom, y, x, left=x[0] if y[0] - bottom < 0.02 * (top - bottom) else np.nan)
        if left < at < right:
            x_ticks[at] = _degrees((lon + 180) % 360 - 180, "E", "W")
    for lat in multiples(south, north):
        x, y = frame.project(np.linspace(west, east, 200), np.full(200, lat))
        axes.plot(x, y, **style)
        at = np.interp(left, x, y, left=y[0] if x[0] - left < 0.02 * (right - left) else np.nan)
        if bottom < at < top:
            y_ticks[at] = _degrees(lat, "N", "S")
    axes.set_xticks(list(x_ticks), list(x_ticks.values()))
    axes.set_yticks(list(y_ticks), list(y_ticks.values()))
    axes.tick_params(labelsize=FONT_SIZE, length=2, width=0.5, pad=2)


def draw_scale_bar(axes: Axes, frame: Frame) -> None:
    left, bottom, right, top = frame.extent
    longest = (right - left) / 5
    lengths = np.array([1, 2, 5]) * 10 ** np.floor(np.log10(longest))
    metres = lengths[lengths <= longest].max()
    x, y = left + 0.04 * (right - left), bottom + 0.04 * (top - bottom)
    axes.plot(
        [x, x + metres], [y, y], color="black", linewidth=1.2, solid_capstyle="butt", zorder=6
    )
    axes.annotate(
        f"{metres / 1e3:g} km",
        (x + metres / 2, y),
        xytext=(0, 3),
        textcoords="offset points",
        ha="center",
        fontsize=FONT_SIZE,
        zorder=6,
    )


def _degrees(value: float, positive: str, negative: str) -> str:
    value = round(value, 6)
    side = "" if abs(value) in (0, 180) else positive if value > 0 else negative
    return f"{abs(value):g}°{side}"
