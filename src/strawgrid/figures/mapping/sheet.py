"""Laying out panels of maps on a page. Margins are fixed in inches, since matplotlib's own
layouts clip the labels of axes with a set aspect."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from string import ascii_lowercase
from typing import Any

import matplotlib as mpl
import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.patches import Patch
from pyproj import CRS, Proj

from strawgrid.errors import InputError, expected
from strawgrid.figures.mapping.basemap import NO_DATA, Basemap, Paint
from strawgrid.figures.mapping.graticule import draw_graticule, draw_scale_bar
from strawgrid.figures.mapping.key import Scale, draw_key
from strawgrid.figures.style import Style
from strawgrid.geometry.frame import Frame
from strawgrid.summary.classes import NEGLIGIBLE

_LEFT, _RIGHT, _GAP, _TITLE, _TICKS, _BAR = 0.47, 0.06, 0.08, 0.21, 0.26, 0.09
_SWATCHES, _TALLEST = 0.17, 8.3


@dataclass(frozen=True)
class Panel:
    title: str
    paint: Paint
    basemap: Basemap | None = None  # its own, if it is of other regions


@dataclass(frozen=True, eq=False)
class Maps:
    """Panels on one frame and one colour scale."""

    basemap: Basemap
    panels: Sequence[Panel]
    scale: Scale
    gridded: bool
    blank: str | None = "Zero"
    swatches: Sequence[Artist] = ()

    @property
    def frame(self) -> Frame:
        return self.basemap.grid_frame if self.gridded else self.basemap.region_frame


def draw_maps(maps: Maps, style: Style, ax: Any = None) -> Axes:
    """Draw on a new figure, or on `ax`, which is axes for each panel. Returns the first panel's."""
    grown, count = style.text_scale, len(maps.panels)
    with style.applied():
        if ax is None:
            panels, columns, inches, bar, length = _new_sheet(maps, style)
        else:
            panels, columns = (
                [expected("ax", each, Axes) for each in np.ravel(np.array(ax, dtype=object))],
                1,
            )
            if len(panels) != count:
                raise InputError(
                    f"The figure has {count} panels, and ax {len(panels)}. Give axes for each."
                )
        for number, (axes, panel) in enumerate(zip(panels, maps.panels, strict=True)):
            basemap = panel.basemap or maps.basemap
            usual = maps.frame if panel.basemap is None else basemap.grid_frame
            frame, is_cropped = _frame_on(axes, usual), _has_extent(axes)
            if ax is not None:
                inches, bar, length = _fitted_into(
                    axes, frame.aspect, maps.scale, style, number == count - 1
                )
            if frame is usual:
                # So that a user can add to the map, as with `rivers.to_crs(ax.crs).plot(ax=ax)`.
                vars(axes).update(crs=CRS(frame.projection), projection=CRS(frame.projection))
                basemap.draw(axes, frame, inches, panel.paint, gridded=maps.gridded)
                is_low, is_left = ax is not None or number + columns >= count, number % columns == 0
                draw_graticule(axes, frame, inches / grown, is_low, is_left)
            else:
                basemap.draw_on_projection(axes, frame, inches, panel.paint)
            letter = f"({ascii_lowercase[number % 26]}) " if count > 1 else ""
            # A map that the user has cropped shows only a part of the total.
            title = panel.title
            if is_cropped:
                title = " → ".join(part.partition(": ")[0] for part in title.split(" → "))
            title = style.title if count == 1 and style.title is not None else letter + title
            _set_fitting_title(axes, title, inches)
            if number == 0 and frame is usual:
                draw_scale_bar(axes, frame, inches, basemap.regions.geometry.to_numpy())
        if count > 1 and style.title:
            panels[0].figure.suptitle(style.title, y=0.995)
        if bar is not None:
            swatches = _swatches(maps, style) if frame is usual else []
            draw_key(
                bar,
                maps.scale,
                swatches,
                length,
                ax is None and style.width == "double" and grown < 1.3,
                grown,
            )
    return panels[0]


def _set_fitting_title(axes: Axes, title: str, inches: float) -> None:
    """If it would run into the next panel's, a season keeps only its months, in smaller letters."""
    size = FontProperties(size=mpl.rcParams["axes.titlesize"]).get_size_in_points()
    if 0.56 * size * len(title) > 72 * inches:
        title = re.sub(r"\w+ \((\w+–\w+)\)", r"\1", title)
    if 0.56 * size * len(title) > 72 * inches:
        size -= 1
    axes.set_title(title, fontsize=size)


def _has_extent(axes: Any) -> bool:
    whole = getattr(getattr(axes, "projection", None), "x_limits", None)
    return (
        whole is not None
        and not axes.get_autoscale_on()
        and not np.allclose(axes.get_xlim(), whole)
    )


def _frame_on(axes: Any, usual: Frame) -> Frame:
    """Cartopy's axes have their own projection, and perhaps an extent."""
    if not hasattr(getattr(axes, "projection", None), "proj4_init"):
        return usual
    projection = axes.projection.proj4_init
    if _has_extent(axes):
        (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
        return Frame(projection, (left, bottom, right, top))
    west, south, east, north = usual.extent
    x, y = np.meshgrid(np.linspace(west, east, 20), np.linspace(south, north, 20))
    x, y = (np.ma.masked_invalid(v) for v in Proj(projection)(*usual.project(x, y, inverse=True)))
    if not x.count():
        raise InputError("The axes' projection cannot show the regions. Centre it on them.")
    return Frame(projection, (x.min(), y.min(), x.max(), y.max()))


def _new_sheet(maps: Maps, style: Style) -> tuple[list[Axes], int, float, Axes | None, float]:
    count, is_wide, aspect = len(maps.panels), style.width == "double", maps.frame.aspect
    columns = min(count, 2 if count == 4 else 3 + (count > 12)) if is_wide else 1 + (count > 2)
    columns = min(style.columns or columns, count)
    rows, grown = -(-count // columns), style.text_scale
    margin, ticks, title = _LEFT * grown, _TICKS * grown, _TITLE * grown
    under = maps.scale.text_inches + (0 if is_wide and grown < 1.3 else _SWATCHES)
    key, top = (
        ticks + (_BAR + under * grown) * style.colorbar,
        title * (count > 1 and bool(style.title)),
    )
    room = style.inches - margin - _RIGHT
    inches = min(
        (room - _GAP * (columns - 1)) / columns, ((_TALLEST - key - top) / rows - title) / aspect
    )
    height = key + top + rows * (inches * aspect + title)
    figure = Figure(figsize=(style.inches, height), dpi=style.dpi)

    def placed(left: float, bottom: float, across: float, up: float) -> Axes:
        return figure.add_axes(
            (left / style.inches, bottom / height, across / style.inches, up / height)
        )

    first = margin + (room - columns * inches - _GAP * (columns - 1)) / 2
    panels = [
        placed(
            first + number % columns * (inches + _GAP),
            height - top - (number // columns + 1) * (inches * aspect + title),
            inches,
            inches * aspect,
        )
        for number in range(count)
    ]
    left, length = (
        (margin + 0.1, (0.41 if maps.swatches else 0.52) * style.inches)
        if is_wide
        else (0.12, style.inches - 0.24)
    )
    bar = placed(left, key - ticks - _BAR, length, _BAR) if style.colorbar else None
    return panels, columns, inches, bar, length


def _fitted_into(
    ax: Axes, aspect: float, scale: Scale, style: Style, is_last: bool
) -> tuple[float, Axes | None, float]:
    """Take room for the key from the foot of a caller's axes. The last panel has it."""
    box, size = ax.get_position(original=True), np.array(ax.figure.bbox.size) / ax.figure.dpi
    ticks = _TICKS * style.text_scale
    key = (
        min(
            (ticks + _BAR + (scale.text_inches + _SWATCHES) * style.text_scale) / size[1],
            box.height / 2,
        )
        * style.colorbar
    )
    if ax.figure.get_layout_engine() is None:  # type: ignore[union-attr]
        ax.set_position((box.x0, box.y0 + key, box.width, box.height - key))
    ax.tick_params(labelsize=mpl.rcParams["xtick.labelsize"], length=2, width=0.5, pad=2)
    inches = min(box.width * size[0], (box.height - key) * size[1] / aspect)
    place = (0.05, -(ticks + _BAR) / inches / aspect, 0.9, _BAR / inches / aspect)
    return inches, ax.inset_axes(place) if style.colorbar and is_last else None, 0.9 * inches


def _swatches(maps: Maps, style: Style) -> list[Artist]:
    swatches = list(maps.swatches)
    if maps.blank is not None:
        swatches.append(
            Patch(
                facecolor="white", edgecolor="#4d4d4d", linewidth=0.4, label=style.say(maps.blank)
            )
        )
    if maps.scale.has_pale_class:
        label = style.say("Negligible")
        swatches.append(
            Patch(facecolor=NEGLIGIBLE, edgecolor="#4d4d4d", linewidth=0.4, label=label)
        )
    if maps.basemap.absent.intersects(shapely.box(*maps.frame.lonlat_bounds)).any() or (
        maps.gridded and len(maps.basemap.beyond_grid)
    ):
        swatches.append(Patch(**NO_DATA, linewidth=0.4, label=style.say("No data")))
    return swatches
