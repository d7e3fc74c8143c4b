"""Laying out panels of maps on a page. Margins are fixed in inches, since matplotlib's own
layouts clip the labels of axes with a set aspect."""

from collections.abc import Sequence
from dataclasses import dataclass
from string import ascii_lowercase

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from strawgrid.figures.basemap import NO_DATA, Basemap, Paint
from strawgrid.figures.frame import Frame
from strawgrid.figures.graticule import draw_graticule, draw_scale_bar
from strawgrid.figures.key import Scale, draw_key
from strawgrid.figures.style import DPI, FONT_SIZE, Style

_LEFT, _RIGHT, _GAP, _TITLE, _TICKS, _BAR = 0.47, 0.06, 0.08, 0.21, 0.26, 0.09
_SWATCHES, _TALLEST = 0.17, 8.3


@dataclass(frozen=True)
class Panel:
    title: str
    paint: Paint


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


def draw_maps(maps: Maps, style: Style, ax: Axes | None = None) -> Axes:
    """Draw on a new figure, or one panel on `ax`. Returns the first panel's axes."""
    with style.applied():
        if ax is None:
            panels, columns, inches, bar, length = _new_sheet(maps, style)
        else:
            panels, columns = [ax], 1
            inches, bar, length = _fitted_into(ax, maps.frame.aspect, maps.scale)
        for number, (axes, panel) in enumerate(zip(panels, maps.panels, strict=True)):
            maps.basemap.draw(axes, maps.frame, inches, panel.paint, gridded=maps.gridded)
            draw_graticule(
                axes, maps.frame, inches, number + columns >= len(panels), number % columns == 0
            )
            letter = f"({ascii_lowercase[number % 26]}) " if len(panels) > 1 else ""
            axes.set_title(letter + panel.title)
        draw_scale_bar(panels[0], maps.frame, inches)
        draw_key(
            bar,
            maps.scale,
            _swatches(maps, style),
            length,
            beside=ax is None and style.width == "double",
        )
    return panels[0]


def _new_sheet(maps: Maps, style: Style) -> tuple[list[Axes], int, float, Axes, float]:
    count, is_wide, aspect = len(maps.panels), style.width == "double", maps.frame.aspect
    columns = min(count, 2 if count == 4 else 3) if is_wide else 1 + (count > 2)
    rows = -(-count // columns)
    key = _TICKS + _BAR + maps.scale.text_inches + (0 if is_wide else _SWATCHES)
    room = style.inches - _LEFT - _RIGHT
    inches = min(
        (room - _GAP * (columns - 1)) / columns, ((_TALLEST - key) / rows - _TITLE) / aspect
    )
    height = key + rows * (inches * aspect + _TITLE)
    figure = Figure(figsize=(style.inches, height), dpi=DPI)

    def placed(left: float, bottom: float, across: float, up: float) -> Axes:
        return figure.add_axes(
            (left / style.inches, bottom / height, across / style.inches, up / height)
        )

    first = _LEFT + (room - columns * inches - _GAP * (columns - 1)) / 2
    panels = [
        placed(
            first + number % columns * (inches + _GAP),
            height - (number // columns + 1) * (inches * aspect + _TITLE),
            inches,
            inches * aspect,
        )
        for number in range(count)
    ]
    left, length = (
        (_LEFT + 0.3, 2.8 if maps.swatches else 3.9) if is_wide else (0.12, style.inches - 0.24)
    )
    return panels, columns, inches, placed(left, key - _TICKS - _BAR, length, _BAR), length


def _fitted_into(ax: Axes, aspect: float, scale: Scale) -> tuple[float, Axes, float]:
    """Take room for the key from the foot of a caller's axes."""
    box, size = ax.get_position(), np.array(ax.figure.bbox.size) / ax.figure.dpi
    key = min((_TICKS + _BAR + scale.text_inches + _SWATCHES) / size[1], box.height / 2)
    if ax.figure.get_layout_engine() is None:  # type: ignore[union-attr]
        ax.set_position((box.x0, box.y0 + key, box.width, box.height - key))
    ax.tick_params(labelsize=FONT_SIZE, length=2, width=0.5, pad=2)
    inches = min(box.width * size[0], (box.height - key) * size[1] / aspect)
    height = inches * aspect
    return (
        inches,
        ax.inset_axes((0.05, -(_TICKS + _BAR) / height, 0.9, _BAR / height)),
        0.9 * inches,
    )


def _swatches(maps: Maps, style: Style) -> list[Artist]:
    swatches = list(maps.swatches)
    if maps.blank is not None:
        swatches.append(
            Patch(
                facecolor="white", edgecolor="#4d4d4d", linewidth=0.4, label=style.say(maps.blank)
            )
        )
    if maps.basemap.at_home or (maps.gridded and len(maps.basemap.beyond_grid)):
        swatches.append(Patch(**NO_DATA, linewidth=0.4, label=style.say("No data")))
    return swatches
