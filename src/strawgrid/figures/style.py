"""The choices that all figures share."""

import os
from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any

import matplotlib as mpl

from strawgrid.errors import choose
from strawgrid.figures import words
from strawgrid.figures.fonts import font_families

FONT_SIZE = 7
DPI = 300
_WIDTHS_MM = {"double": 175, "single": 85}


@dataclass(frozen=True, kw_only=True)
class Style:
    """The keyword options of every `plot_` function.

    Attributes
    ----------
    width
        `double` (175 mm) or `single` (85 mm), for a figure that strawgrid makes.
    language
        `en` or `zh`.
    colour_scale
        `classed`, in steps of 1, 2 and 5; or `log`, which is smooth.
    zoom
        Names of regions, or west, south, east and north.
    overlay
        A file of lines or polygons to draw on top.
    """

    width: str = "double"
    language: str = "en"
    colour_scale: str = "classed"
    zoom: str | Sequence[str] | Sequence[float] | None = None
    overlay: str | os.PathLike[str] | None = None

    def __post_init__(self) -> None:
        for name, choices in (
            ("width", list(_WIDTHS_MM)),
            ("language", ["en", "zh"]),
            ("colour_scale", ["classed", "log"]),
        ):
            flag = "--" + name.replace("_", "-")
            object.__setattr__(self, name, choose(flag, getattr(self, name), choices))
        font_families(self.language)

    @property
    def inches(self) -> float:
        return _WIDTHS_MM[self.width] / 25.4

    def say(self, text: str, *values: object) -> str:
        return words.say(self.language, text, *values)

    def label(self, name: str) -> str:
        return words.label(self.language, name)

    def applied(self) -> AbstractContextManager:
        """Our settings, in place of the user's own, while a figure is drawn or saved."""
        settings: dict[Any, Any] = {
            "font.family": font_families(self.language),
            "font.size": FONT_SIZE,
            **{f"{part}.labelsize": FONT_SIZE for part in ("xtick", "ytick", "axes")},
            "axes.titlesize": FONT_SIZE + 1,
            "axes.titlelocation": "left",
            "axes.titlepad": 3.5,
            "axes.titley": 1,
            "axes.linewidth": 0.6,
            "axes.grid": False,
            **{
                f"{axis}tick.major.{key}": value
                for axis in "xy"
                for key, value in (("size", 2), ("width", 0.5), ("pad", 2))
            },
            "legend.fontsize": FONT_SIZE,
            "legend.frameon": False,
            "legend.handlelength": 1.3,
            "legend.handletextpad": 0.5,
            "legend.columnspacing": 1.2,
            "legend.borderpad": 0,
            "hatch.linewidth": 0.3,
            "text.usetex": False,
            "figure.facecolor": "white",
            "savefig.bbox": None,
            "pdf.compression": 1,
            "svg.fonttype": "path",
        }
        return mpl.rc_context(settings)
