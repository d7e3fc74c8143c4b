"""Colour scales, and the key that explains one."""

from dataclasses import dataclass
from typing import Self

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, Colormap, ListedColormap, LogNorm, Normalize
from matplotlib.transforms import ScaledTranslation

from strawgrid.figures import words
from strawgrid.figures.colours import CHANGE, class_limits
from strawgrid.geometry.sphere import Floats

_INCHES_PER_CHARACTER = 0.064


@dataclass(frozen=True, eq=False)
class Scale:
    title: str
    colours: Colormap
    norm: Normalize
    ticks: Floats
    ends: str = "both"

    @property
    def text_inches(self) -> float:
        """The height of the numbers and the title under the bar."""
        return 0.36 + 0.16 * self.title.count("\n")

    @classmethod
    def sequential(cls, values: Floats, palette: str, title: str, kind: str) -> Self:
        limits = class_limits(values)
        # The palest shade is left out, so that the lowest class differs from the white of zero.
        shades = 256 if kind == "log" else len(limits) + 1
        colours = ListedColormap(mpl.colormaps[palette](np.linspace(0.08, 1, shades)))
        if kind == "log":
            return cls(title, colours, LogNorm(limits[0], limits[-1]), limits)
        return cls(title, colours, BoundaryNorm(limits, colours.N, extend="both"), limits)

    @classmethod
    def diverging(cls, values: Floats, title: str) -> Self:
        half = class_limits(np.abs(values), most=7)[::-2][::-1]
        limits = np.concatenate([-half[::-1], [0], half])
        side = np.linspace(0.07, 0.47, len(half) + 1)
        colours = ListedColormap(
            mpl.colormaps[CHANGE](np.concatenate([0.5 - side[::-1], 0.5 + side]))
        )
        return cls(title, colours, BoundaryNorm(limits, colours.N, extend="both"), limits)


def draw_key(
    bar_axes: Axes, scale: Scale, swatches: list[Artist], inches: float, beside: bool
) -> None:
    """A colour bar `inches` long, with the swatches beside it or under it."""
    bar = bar_axes.figure.colorbar(
        ScalarMappable(scale.norm, scale.colours),
        cax=bar_axes,
        orientation="horizontal",
        extend=scale.ends,
        extendfrac=0.06,
    )
    texts = [words.number(tick) for tick in scale.ticks]
    room = inches * 0.89 / (len(texts) - 1) * (0.85 if isinstance(scale.norm, LogNorm) else 1)
    every = int(np.ceil((max(map(len, texts)) + 0.6) * _INCHES_PER_CHARACTER / room))
    middle = len(texts) // 2
    bar.set_ticks(
        list(scale.ticks),
        labels=[text * ((n - middle) % every == 0) for n, text in enumerate(texts)],
    )
    bar.set_label(scale.title, labelpad=2)
    bar.minorticks_off()
    bar_axes.spines["outline"].set_linewidth(0.5)
    if swatches:
        # In inches from the bar, whose own box shrinks to make room for its pointed ends.
        past_the_end = 0.1 + 0.06 * inches * (scale.ends == "both")
        right, up = (past_the_end, 0) if beside else (0, -scale.text_inches)
        shift = ScaledTranslation(right, up, bar_axes.figure.dpi_scale_trans)
        bar_axes.legend(
            handles=swatches,
            ncols=len(swatches),
            loc="center left" if beside else "upper center",
            bbox_to_anchor=(1, 0.5) if beside else (0.5, 0),
            bbox_transform=bar_axes.transAxes + shift,
            borderaxespad=0,
        )
