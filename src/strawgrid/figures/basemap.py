"""What lies under and over a map's data. It is prepared once and drawn in many panels."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path as FilePath
from typing import Any

import frykit.shp
import geopandas as gpd
import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.path import Path

from strawgrid.countries.country import Country
from strawgrid.errors import InputError
from strawgrid.figures.frame import Frame, as_path
from strawgrid.figures.style import DPI, Style
from strawgrid.geometry.footprint import footprint, narrowest_bounds
from strawgrid.geometry.grid import Bounds, Grid
from strawgrid.readers.regions.boundaries import read_shapes
from strawgrid.readers.regions.gazetteer import Gazetteer

NO_DATA: dict[str, Any] = {"facecolor": "#d4d4d4", "edgecolor": "#7a7a7a", "hatch": "//////"}

_SEA, _NEIGHBOUR, _BORDER = "#eaf2f8", "#e3e3e3", "#262626"
_INSET_WIDTH = 0.15


@dataclass(frozen=True)
class Layers:
    """Paths in one frame. `regions` has one for each region, and `ground` is them all."""

    frame: Frame
    land: list[Path]
    absent: list[Path]
    regions: list[Path]
    ground: list[Path]
    beyond_grid: list[Path]
    lines: list[Path]


# Adds the data to a map or its inset, whose width in inches it is told.
Paint = Callable[[Axes, Layers, float], None]


class Basemap:
    def __init__(
        self, regions: gpd.GeoDataFrame, grid: Grid, style: Style, country: Country
    ) -> None:
        self.regions, self.grid, self.country = regions, grid, country
        self.at_home = country.holds(regions.geometry.to_numpy())
        self.covered = footprint(grid)
        self.overlay = [] if style.overlay is None else list(read_shapes(FilePath(style.overlay)))
        shapes = regions.geometry.to_numpy()
        shapely.prepare(self.covered)
        cut = shapes[~shapely.covers(self.covered, shapely.envelope(shapes))]
        beyond = shapely.difference(cut, self.covered)
        self.beyond_grid = beyond[shapely.area(beyond) > 1e-6]
        zoom = None if style.zoom is None else _zoom_bounds(style.zoom, regions, country.gazetteer)
        self.region_frame = self._frame(zoom or narrowest_bounds(regions), zoom is not None)
        self.grid_frame = self.region_frame
        if zoom is None and not grid.is_lonlat:
            self.grid_frame = Frame.of_grid(grid)
        elif zoom is None:
            boxes = shapely.intersection(shapely.envelope(shapely.get_parts(shapes)), self.covered)
            if (shapely.area(boxes) > 0).any():
                inside = gpd.GeoDataFrame(geometry=boxes[shapely.area(boxes) > 0])
                self.grid_frame = self._frame(narrowest_bounds(inside), False)
        self.layers = cache(self._layers)

    def draw(self, axes: Axes, frame: Frame, inches: float, paint: Paint, *, gridded: bool) -> None:
        panels = [(axes, frame, inches)]
        if frame.inset is not None:
            inset = Frame(frame.projection, frame.inset)
            box = (
                1 - _INSET_WIDTH,
                0,
                _INSET_WIDTH,
                _INSET_WIDTH * inset.aspect / frame.aspect,
            )
            panels.append((axes.inset_axes(box, zorder=8), inset, inches * _INSET_WIDTH))
        thin = min(1, inches / 5) ** 0.5
        for panel, view, width in panels:
            # Detail comes in powers of two, so that panels of like size share their paths.
            layers = self.layers(view, 2 ** np.ceil(np.log2(view.width / width / DPI)))
            panel.set(
                xlim=view.extent[::2],
                ylim=view.extent[1::2],
                aspect="equal",
                xticks=[],
                yticks=[],
                facecolor=_SEA,
            )
            for spine in panel.spines.values():
                spine.set(linewidth=0.6 * thin, zorder=10)
            add_paths(
                panel,
                layers.land,
                1,
                facecolor=_NEIGHBOUR,
                edgecolor="#b8b8b8",
                linewidth=0.25 * thin,
            )
            add_paths(panel, layers.absent, 2, linewidth=0, **NO_DATA)
            add_paths(panel, layers.ground, 2, facecolor="white", linewidth=0)
            paint(panel, layers, width)
            if gridded:
                add_paths(panel, layers.beyond_grid, 3, linewidth=0, **NO_DATA)
            add_paths(
                panel,
                layers.ground + layers.absent,
                5,
                facecolor="none",
                edgecolor=_BORDER,
                linewidth=0.3 * thin,
            )
            add_paths(
                panel, layers.lines, 5, facecolor="none", edgecolor=_BORDER, linewidth=0.7 * thin
            )
        if gridded and not self.grid.is_lonlat:
            edge = frame.projected([shapely.boundary(self.covered)], frame.width / 1e4)[0]
            outline = shapely.box(*self.grid.bounds) if frame == Frame.of_grid(self.grid) else edge
            add_paths(
                axes,
                [as_path(outline)],
                5,
                facecolor="none",
                edgecolor="#0072b2",
                linewidth=0.8 * thin,
            )

    def _frame(self, bounds: Bounds, is_zoom: bool) -> Frame:
        west, south, east, north = bounds
        whole = self.country.national_map
        wide, tall = whole.least_degrees
        if self.at_home and east - west > wide and north - south > tall and not is_zoom:
            return Frame(whole.projection, whole.extent, whole.inset)
        return Frame.fitted(bounds)

    def _layers(self, frame: Frame, detail: float) -> Layers:
        def paths(shapes: Any) -> list[Path]:
            return [as_path(shape) for shape in frame.projected(shapes, detail)]

        def joined(shapes: Any) -> list[Path]:
            """As one path, which is far quicker to draw and to save."""
            return [Path.make_compound_path(*paths(shapes))] if len(shapes) else []

        regions = paths(self.regions.geometry.to_numpy())
        # Outside the country only the coast is drawn, which leaves disputed borders to the user.
        land = frykit.shp.get_countries() if self.at_home else [frykit.shp.get_land()]
        absent, lines = [], self.overlay
        if self.at_home:
            absent = joined(self.country.divisions_without(self.regions).geometry.to_numpy())
            lines = [*(line() for line in self.country.national_map.lines.values()), *lines]
        ground = [Path.make_compound_path(*regions)]
        return Layers(
            frame,
            joined(land),
            absent,
            regions,
            ground,
            joined(self.beyond_grid),
            joined(lines),
        )


def add_paths(axes: Axes, paths: list[Path], zorder: int, **style: Any) -> PathCollection:
    collection = PathCollection(paths, zorder=zorder, joinstyle="round", **style)
    axes.add_collection(collection, autolim=False)
    return collection


def _zoom_bounds(zoom: Any, regions: gpd.GeoDataFrame, gazetteer: Gazetteer) -> Bounds:
    items = [item.strip() for item in zoom.split(",")] if isinstance(zoom, str) else list(zoom)
    try:
        west, south, east, north = (float(item) for item in items)
    except ValueError:
        cure = "Name regions of the run, or give west,south,east,north."
        names = gazetteer.match(
            items, regions["region"], source="--zoom", target="the run", cure=cure
        )
        return narrowest_bounds(_main_parts(regions[regions["region"].isin(list(names.values()))]))
    if not (-90 <= south < north <= 90 and west < east <= west + 360):
        raise InputError(f"--zoom cannot be {zoom}. Give west,south,east,north in degrees.")
    return west, south, east, north


def _main_parts(regions: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Without far islets, which would shrink the rest to a corner."""
    parts = regions.explode()
    area = shapely.area(parts.geometry.to_numpy())
    return parts[area >= 0.02 * parts.assign(size=area).groupby("region")["size"].transform("max")]
