"""A map's graticule and scale bar."""

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from strawgrid.geometry.frame import Frame

_WORLD_METRES = 2e7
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
    steps = [spacing, up]
    for _ in range(3):  # an axis with fewer than two labels gets finer lines
        named = _lines(frame, *steps)
        ticks = [_ticks(frame, inches, axis, named[axis]) for axis in (0, 1)]
        if min(map(len, ticks)) >= 2:
            break
        finer = [_SPACINGS[max(_SPACINGS.index(step) - 1, 0)] for step in steps]
        steps = [steps[axis] if len(ticks[axis]) >= 2 else finer[axis] for axis in (0, 1)]
    lines = [line for each in named for line in each.values()]
    style = LineCollection(
        lines, colors="#8c8c8c", linewidths=0.25, linestyles=[(0, (4, 4))], zorder=4
    )
    axes.add_collection(style, autolim=False)
    for axis, own, is_shown in zip((axes.xaxis, axes.yaxis), ticks, (bottom, left), strict=True):
        axis.set_ticks(list(own), [text * is_shown for text in own.values()])


def _lines(frame: Frame, spacing: float, up: float) -> tuple[dict[str, np.ndarray], ...]:
    """The meridians and the parallels, by their labels."""
    west, south, east, north = frame.lonlat_bounds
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
    return meridians, parallels


def _ticks(
    frame: Frame, inches: float, axis: int, named: dict[str, np.ndarray]
) -> dict[float, str]:
    """Where lines cross the bottom or the left edge, as far as their labels have room."""
    x0, y0, x1, y1 = frame.extent
    edge = [(x0, y0), (x0, y1) if axis else (x1, y0)]
    per_inch = frame.width / inches
    low, high = edge[0][axis] + _EDGE[axis] * per_inch, edge[1][axis] - _EDGE[axis] * per_inch
    crossings = sorted(
        (point[axis], text)
        for text, line in named.items()
        for point in shapely.get_coordinates(shapely.LineString(line) & shapely.LineString(edge))
    )
    if axis and frame.width > _WORLD_METRES:  # its parallels end before they reach the edge
        crossings = sorted((line[0, 1], text) for text, line in named.items())
    ticks: dict[float, str] = {}
    for at, text in crossings:
        if low < at < high and at - max(ticks, default=-np.inf) > _ROOM[axis] * per_inch:
            ticks[at] = text
    return ticks


def draw_scale_bar(axes: Axes, frame: Frame, inches: float, regions: np.ndarray) -> None:
    """In a corner that has no data; or else above a wide map. A narrow one keeps its graticule."""
    if frame.width > _WORLD_METRES:  # no one scale holds on a map of the world
        return
    left, bottom, right, top = frame.extent
    per_inch = frame.width / inches
    longest = max(frame.width / 5, 0.45 * per_inch)
    lengths = np.array([1, 2, 5]) * 10 ** np.floor(np.log10(longest))
    metres = lengths[lengths <= longest].max()
    across, up = max(metres, 0.45 * per_inch), 0.18 * per_inch
    sides = (left + 0.08 * per_inch, right - 0.08 * per_inch - across)
    corners = [
        (x, y) for y in (bottom + 0.07 * per_inch, top - 0.05 * per_inch - up) for x in sides
    ]
    if frame.inset is not None:
        del corners[1]
    ground = frame.projected(regions, frame.width / 200)
    free = [
        (x, y)
        for x, y in corners
        if not shapely.intersects(ground, shapely.box(x, y, x + across, y + up)).any()
    ]
    if not free and inches < 3:
        return
    x, y = free[0] if free else (right - across, top + 0.04 * per_inch)
    for colour, width in (("white", 2.4), ("black", 1.2)):
        axes.plot(
            [x, x + metres],
            [y, y],
            color=colour,
            linewidth=width,
            solid_capstyle="butt",
            zorder=6,
            clip_on=False,
            scalex=False,
            scaley=False,
        )
    backing = {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.6}
    axes.annotate(
        f"{metres / 1e3:g} km",
        (x, y),
        (0, 3.5),
        textcoords="offset points",
        bbox=backing,
        zorder=6,
        annotation_clip=False,
    )


def _line(frame: Frame, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    points = np.column_stack(frame.project(lon, lat))
    return points[np.isfinite(points).all(axis=1)]


def _degrees(value: float, positive: str, negative: str) -> str:
    value = round(value, 6)
    side = "" if abs(value) in (0, 180) else positive if value > 0 else negative
    return f"{abs(value):g}°{side}"
