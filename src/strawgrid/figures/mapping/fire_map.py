"""The map of the fires."""

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.lines import Line2D

from strawgrid.figures import words
from strawgrid.figures.mapping.basemap import Basemap, Layers
from strawgrid.figures.mapping.cells import paint_cells
from strawgrid.figures.mapping.key import Scale
from strawgrid.figures.mapping.sheet import Maps, Panel
from strawgrid.figures.style import Style
from strawgrid.geometry.sphere import Floats
from strawgrid.summary.scene import Scene

# A fire that counts for less was probably not in a field.
_LEAST_DRAWN = 0.5


_FIRE = "#2d1160"


def fire_map(scene: Scene, basemap: Basemap, style: Style) -> Maps:
    limits = np.array([0, 25, 50, 75, 100.0])
    colours = ListedColormap(mpl.colormaps["YlGn"](np.linspace(0.12, 0.48, 4)))
    scale = Scale(
        f"{style.say('Cropland')} (%)", colours, BoundaryNorm(limits, 4), limits, "neither"
    )
    places = scene.fires.groupby(["lon", "lat"], as_index=False)["count"].sum()
    total = style.say("{} cropland fires", f"{places['count'].sum():,.0f}")
    when = words.period(style.language, *scene.dates)
    if scene.spans:
        when = words.years(style.language, scene.spans)
    if scene.has_mean_fires:
        first, last = (str(date)[5:] for date in scene.dates)
        when = style.say("Mean of several years")
        if (first, last) != ("01-01", "12-31"):
            when += f", {style.say('{} to {}', first, last)}"
    places = places[places["count"] >= min(_LEAST_DRAWN, places["count"].max())]
    is_table = bool((scene.fires["end"] - scene.fires["start"] > pd.Timedelta(days=1)).any())

    def paint(axes: Axes, layers: Layers, inches: float) -> None:
        if scene.cropland is not None:
            percent = np.nan_to_num(scene.cropland.share) * 100
            paint_cells(
                scene.cropland.grid, percent, scale, style.dpi, axes, layers, inches / 2
            )  # a backdrop
            if isinstance(mesh := axes.collections[-1], QuadMesh):
                mesh.set_clip_path(layers.ground[0], axes.transData)
                mesh.set_clip_box(axes.bbox)
        # Dots keep their size on the ground in an inset.
        whole = inches * basemap.region_frame.width / layers.frame.width / layers.frame.metres
        sizes = _dot_sizes(places["count"].to_numpy(), whole, is_table, len(places))
        x, y = layers.frame.project(places["lon"].to_numpy(), places["lat"].to_numpy())
        axes.scatter(x, y, sizes, _FIRE, linewidths=0, alpha=0.75, zorder=4, rasterized=True)

    counts = [1, 10, 100] if is_table else [1]
    sizes = _dot_sizes(np.array(counts), style.inches - 0.53, is_table, len(places))
    dots = [
        Line2D(
            [],
            [],
            ls="",
            marker="o",
            color=_FIRE,
            mew=0,
            ms=size**0.5 if is_table else 3,
            label=str(count) if is_table else style.say("Fires"),
        )
        for count, size in zip(counts, sizes, strict=True)
    ]
    return Maps(
        basemap,
        [
            Panel(
                when + f": {total}" * (style.zoom is None),
                paint,
            )
        ],
        scale,
        False,
        None,
        dots,
    )


def _dot_sizes(counts: Floats, inches: float, is_table: bool, places: int) -> Floats:
    """Areas in square points."""
    least = (inches / 6) ** 2 * np.clip(2e4 / max(places, 1), 0.6, 6)
    return (inches / 6) ** 2 * 0.5 * counts**0.7 if is_table else np.full(len(counts), least)
