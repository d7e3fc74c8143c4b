"""A map's graticule and scale bar."""

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from strawgrid.geometry.frame import Frame

_SPACINGS = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 30, 60)
# The least room for a label along the bottom and up the side, in inches: from the next, and
# from the corner.
_ROOM, _EDGE = (0.42, 0.2), (0.18, 0.05)


def draw_graticule(axes: Axes, frame: Frame, inches: float, bottom: bool, left: bool) -> None:
    """`inches` is the map's width. Labels go along the bottom and the left, if asked for."""
    west, south, east, north = frame.lonlat_bounds
    wanted = (east - west) / min(max(inches / 0.62, 4.5), 9)
    spacing = next((step for step in _SPACINGS if step >= wanted), _SPACINGS[-1])
    up = next(
        (step for step in _SPACINGS[::-1] if step <= min(spacing, 30, (north - south) / 2)), spacing
    )
    lons = np.arange(np.ceil(west / spacing), np.floor(east / spacing) + 1) * spacing
    lats = np.arange(np.ceil(south / up), np.floor(north / up) + 1) * up
    along, across = (
        np.linspace(south - up, north + up, 80).clip(-89.9, 89.9),
        np.linspace(
            max(west - spacing, (west + east) / 2 - 179.99),
            min(east + spacing, (west + east) / 2 + 179.99),
            120,
        ),
    )
    meridians = {
        _degrees((lon + 180) % 360 - 180, "E", "W"): _line(frame, np.full(80, lon), along)
        for lon in lons
    }
    parallels = {
        _degrees(lat, "N", "S"): _line(frame, across, np.full(120, lat))
        for lat in lats
        if abs(lat) < 90
    }
    lines = [*meridians.values(), *parallels.values()]
    style = LineCollection(
        lines, colors="#8c8c8c", linewidths=0.25, linestyles=[(0, (4, 4))], zorder=4
    )
    axes.add_collection(style, autolim=False)

    x0, y0, x1, y1 = frame.extent
    per_inch = frame.width / inches
    for axis, (named, edge, shown) in enumerate(
        ((meridians, [(x0, y0), (x1, y0)], bottom), (parallels, [(x0, y0), (x0, y1)], left))
    ):
        room = _ROOM[axis] * per_inch
        low, high = edge[0][axis] + _EDGE[axis] * per_inch, edge[1][axis] - _EDGE[axis] * per_inch
        crossings = sorted(
            (point[axis], text)
            for text, line in named.items()
            for point in shapely.get_coordinates(
                shapely.LineString(line) & shapely.LineString(edge)
            )
        )
        ticks: dict[float, str] = {}
        for at, text in crossings:
            if low < at < high and at - max(ticks, default=-np.inf) > room:
                ticks[at] = text if shown else ""
        (axes.xaxis, axes.yaxis)[axis].set_ticks(list(ticks), list(ticks.values()))


def draw_scale_bar(axes: Axes, frame: Frame, inches: float) -> None:
    left, bottom, _, _ = frame.extent
    per_inch = frame.width / inches
    longest = max(frame.width / 5, 0.45 * per_inch)
    lengths = np.array([1, 2, 5]) * 10 ** np.floor(np.log10(longest))
    metres = lengths[lengths <= longest].max()
    x, y = left + 0.08 * per_inch, bottom + 0.07 * per_inch
    for colour, width in (("white", 2.4), ("black", 1.2)):
        axes.plot(
            [x, x + metres], [y, y], color=colour, linewidth=width, solid_capstyle="butt", zorder=6
        )
    backing = {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.6}
    axes.annotate(
        f"{metres / 1e3:g} km", (x, y), (0, 3.5), textcoords="offset points", bbox=backing, zorder=6
    )


def _line(frame: Frame, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    points = np.column_stack(frame.project(lon, lat))
    return points[np.isfinite(points).all(axis=1)]


def _degrees(value: float, positive: str, negative: str) -> str:
    value = round(value, 6)
    side = "" if abs(value) in (0, 180) else positive if value > 0 else negative
    return f"{abs(value):g}°{side}"
