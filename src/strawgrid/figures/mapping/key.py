"""Colour scales, and the key that explains one."""

import copy
from dataclasses import dataclass, replace
from typing import Self

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, Colormap, ListedColormap, LogNorm, Normalize, to_rgba
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import ScaledTranslation

from strawgrid.errors import InputError
from strawgrid.figures import words
from strawgrid.figures.colours import CHANGE
from strawgrid.figures.style import Style
from strawgrid.geometry.sphere import Floats
from strawgrid.summary.classes import NEGLIGIBLE, class_limits, has_negligible_class

_INCHES_PER_CHARACTER = 0.064


@dataclass(frozen=True, eq=False)
class Scale:
    title: str
    colours: Colormap
    norm: Normalize
    ticks: Floats
    ends: str = "both"
    has_pale_class: bool = False

    @property
    def text_inches(self) -> float:
        """The height of the numbers and the title under the bar."""
        return 0.36 + 0.16 * self.title.count("\n")

    @classmethod
    def sequential(cls, values: Floats, palette: str, title: str, style: Style) -> Self:
        # The palest shade is left out, so that the lowest class differs from the white of zero.
        shades = _shades(style, palette, 0.08)
        limits = _own_limits(style, class_limits(values))
        norm = style.norm or ("log" if style.colour_scale == "log" else None)
        is_ours = all(
            each is None for each in (norm, style.cmap, style.levels, style.vmin, style.vmax)
        )
        if is_ours and "image.cmap" not in style.users_rc and has_negligible_class(values, limits):
            colours = ListedColormap(
                [to_rgba(NEGLIGIBLE), *shades(np.linspace(0.04, 1, len(limits)))]
            )
            return cls(
                title,
                colours,
                BoundaryNorm(limits, colours.N, extend="both"),
                limits,
                has_pale_class=True,
            )
        return cls._of(title, shades, limits, norm, style)

    @classmethod
    def _of(
        cls,
        title: str,
        shades: Colormap,
        limits: Floats,
        norm: str | Normalize | None,
        style: Style,
    ) -> Self:
        if norm is None:
            colours = ListedColormap(shades(np.linspace(0, 1, len(limits) + 1)))
            return cls(title, colours, BoundaryNorm(limits, colours.N, extend="both"), limits)
        if isinstance(norm, Normalize):
            norm = copy.copy(norm)
        elif norm.casefold() == "log":
            if limits[0] <= 0:
                raise InputError(
                    "A log scale needs values above zero. Raise --vmin, or use --norm linear."
                )
            norm = LogNorm()
        else:
            norm = Normalize(0 if style.vmin is None and limits[0] > 0 else None)
        norm.autoscale_None(limits)
        low, high = norm.vmin or 0.0, norm.vmax or 0.0
        if isinstance(norm, BoundaryNorm):
            return cls(title, shades, norm, np.asarray(norm.boundaries))
        ticks = limits if isinstance(norm, LogNorm) else MaxNLocator(6).tick_values(low, high)
        ticks = np.array([tick for tick in ticks if low <= tick <= high])
        return cls(title, shades, norm, ticks if len(ticks) > 1 else np.array([low, high]))

    @classmethod
    def diverging(cls, values: Floats, title: str, style: Style) -> Self:
        half = class_limits(np.abs(values), most=7)[::-2][::-1]
        limits = np.concatenate([-half[::-1], [0], half])
        if style.vmin is None and style.vmax is not None:
            style = replace(style, vmin=-style.vmax)
        side = np.linspace(0.07, 0.47, len(half) + 1)
        own = _own_limits(style, limits)
        if own is not limits or style.norm is not None:
            return cls._of(title, _shades(style, CHANGE, 0), own, style.norm, style)
        colours = ListedColormap(
            _shades(style, CHANGE, 0)(np.concatenate([0.5 - side[::-1], 0.5 + side]))
        )
        return cls(title, colours, BoundaryNorm(limits, colours.N, extend="both"), limits)


def _shades(style: Style, palette: str, first: float) -> Colormap:
    own = style.cmap or (style.users_rc.get("image.cmap") if first else None)
    if own is not None:
        return mpl.colormaps.get_cmap(own)
    return ListedColormap(mpl.colormaps[palette](np.linspace(first, 1, 256)))


def _own_limits(style: Style, usual: Floats) -> Floats:
    """The user's levels; or classes between their ends; or else the `usual` ones."""
    levels = np.ravel([] if style.levels is None else style.levels).astype(float)
    if len(levels) > 1:
        return levels
    if style.vmin is None and style.vmax is None and not len(levels):
        return usual
    high = style.vmax if style.vmax is not None else max(usual[-1], 10 * (style.vmin or 0))
    low = style.vmin if style.vmin is not None else min(usual[0], high / 10)
    count = int(levels[0]) if len(levels) else None
    if low <= 0 or high < 20 * low or count:
        even = np.linspace if low <= 0 or high < 20 * low else np.geomspace
        inner = (
            even(low, high, count)[1:-1]
            if count
            else np.array(MaxNLocator(7).tick_values(low, high))
        )
    else:
        inner = np.outer(
            10.0 ** np.arange(np.floor(np.log10(low)), np.log10(high)),
            [1, 2, 5] if high <= 2e3 * low else [1],
        ).ravel()
    inner = np.array([float(f"{limit:.3g}") for limit in inner])
    return np.array([low, *np.unique(inner[(inner > low) & (inner < high)]), high])


def draw_key(
    bar_axes: Axes, scale: Scale, swatches: list[Artist], inches: float, beside: bool, grown: float
) -> None:
    """A colour bar `inches` long, with the swatches beside it or under it. Its text has `grown`."""
    bar = bar_axes.figure.colorbar(
        ScalarMappable(scale.norm, scale.colours),
        cax=bar_axes,
        orientation="horizontal",
        extend=scale.ends,
        extendfrac=0.06,
    )
    texts = [words.number(tick) for tick in scale.ticks]
    room = inches * 0.89 / (len(texts) - 1) * (0.85 if isinstance(scale.norm, LogNorm) else 1)
    every = int(np.ceil((max(map(len, texts)) + 0.6) * _INCHES_PER_CHARACTER * grown / room))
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
        right, up = (past_the_end, 0) if beside else (0, -scale.text_inches * grown)
        shift = ScaledTranslation(right, up, bar_axes.figure.dpi_scale_trans)
        bar_axes.legend(
            handles=swatches,
            ncols=len(swatches),
            loc="center left" if beside else "upper center",
            bbox_to_anchor=(1, 0.5) if beside else (0.5, 0),
            bbox_transform=bar_axes.transAxes + shift,
            borderaxespad=0,
        )
