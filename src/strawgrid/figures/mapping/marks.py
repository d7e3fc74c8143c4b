"""Names and points on a map."""

from collections.abc import Mapping
from typing import Any

import geopandas as gpd
import matplotlib as mpl
import numpy as np
import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke

from strawgrid.errors import InputError
from strawgrid.geometry.frame import Frame
from strawgrid.readers.files.vectors import in_lonlat
from strawgrid.readers.fires.detections import LATITUDE, coordinates
from strawgrid.readers.tables.delimited import read_table


def read_points(source: Any) -> pd.DataFrame:
    """`name`, `lon` and `lat`."""
    if isinstance(source, Mapping):
        try:
            source = pd.DataFrame(
                [(name, *place) for name, place in source.items()], columns=["name", "lon", "lat"]
            )
        except (TypeError, ValueError):
            raise InputError('Give the points by name, as {"Zhengzhou": (113.6, 34.7)}.') from None
    elif isinstance(source, gpd.GeoDataFrame):
        lon, lat = shapely.get_coordinates(
            shapely.centroid(in_lonlat(source.geometry, "The points"))
        ).T
        source = source.assign(longitude=lon, latitude=lat)
    table = read_table(source, LATITUDE, "points")
    (lon, lat), name = (
        coordinates(table),
        table.find("name", "site", "city", "station", "名称", "站点"),
    )
    return pd.DataFrame(
        {"name": table.cells[name].to_numpy() if name else "", "lon": lon, "lat": lat}
    )


def draw_points(axes: Axes, frame: Frame, points: pd.DataFrame) -> None:
    x, y = frame.project(points["lon"].to_numpy(), points["lat"].to_numpy())
    axes.scatter(x, y, 14, "#0072b2", marker="^", edgecolors="white", linewidths=0.5, zorder=7)
    for name, *place in zip(points["name"], x, y, strict=True):
        if name:
            axes.annotate(
                name,
                tuple(place),
                (3, 2),
                textcoords="offset points",
                color="#00466e",
                **_legible(),
            )


def draw_names(
    axes: Axes, frame: Frame, inches: float, names: list[str], shapes: np.ndarray, own: int
) -> None:
    """The first `own` are the run's, and the rest its neighbours. None lies over another."""
    shown = shapely.intersection(
        shapely.buffer(frame.projected(shapes, frame.width / 300), 0), shapely.box(*frame.extent)
    )
    per_point, size = (
        frame.width / inches / 72,
        mpl.rcParams["font.size"] * min(1, 0.7 + inches / 15),
    )
    left, bottom = frame.extent[:2]
    scale_bar = shapely.box(left, bottom, left + 45 * per_point, bottom + 18 * per_point)
    taken = [scale_bar]
    for number in np.lexsort([-shapely.area(shown), np.arange(len(shown)) >= own])[:80]:
        if not shown[number].area:
            continue
        colour = "black" if number < own else "#777777"
        x, y = shapely.get_coordinates(
            shapely.maximum_inscribed_circle(shown[number], frame.width / 200)
        )[0]
        across = sum(0.3 if char.isascii() else 0.5 for char in names[number]) * size * per_point
        box = shapely.box(
            x - across, y - 0.6 * size * per_point, x + across, y + 0.6 * size * per_point
        )
        if shapely.box(*frame.extent).contains(box) and not shapely.intersects(taken, box).any():
            taken.append(box)
            axes.text(
                x, y, names[number], size=size, color=colour, ha="center", va="center", **_legible()
            )


def _legible() -> dict[str, Any]:
    halo = withStroke(linewidth=1.4, foreground="white")
    return {"path_effects": [halo], "zorder": 7, "parse_math": False, "clip_on": True}
