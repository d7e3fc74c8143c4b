"""The choices that all figures share."""

import re
from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import matplotlib as mpl
from matplotlib.colors import Colormap, Normalize

from strawgrid.common.field_units import density_unit, field_unit
from strawgrid.emissions.steps import DateLike
from strawgrid.errors import InputError, choose, expected
from strawgrid.figures import words
from strawgrid.figures.colours import check_scale
from strawgrid.figures.fonts import font_families
from strawgrid.summary.scene import Scene

FONT_SIZE = 7
DPI = 300
_WIDTHS_MM = {"double": 175, "single": 85}


@dataclass(frozen=True, kw_only=True, eq=False)
class Style:
    """The keyword options of the `plot_` functions, which `figures.plots` describes.

    With `follows_rc`, the rcParams that the user has changed win over ours.
    """

    width: str | float = "double"
    columns: int | None = None
    caveat: bool = True
    language: str = "en"
    colour_scale: str = "classed"
    zoom: str | Sequence[str] | Sequence[float] | None = None
    overlay: Any = None
    points: Any = None
    labels: bool | None = None
    title: str | None = None
    units: str | None = None
    start: DateLike | None = None
    end: DateLike | None = None
    cmap: str | Colormap | None = None
    vmin: float | None = None
    vmax: float | None = None
    levels: int | Sequence[float] | None = None
    norm: str | Normalize | None = None
    colorbar: bool = True
    dpi: float = DPI
    follows_rc: bool = False
    # A width in mm is kept here, and `width` then says which of the two layouts suits it.
    millimetres: float | None = None

    def __post_init__(self) -> None:
        if re.fullmatch(r"[\d.]*\d ?(mm)?", str(self.width)):
            millimetres = float(str(self.width).removesuffix("mm"))
            if not 50 <= millimetres <= 600:
                raise InputError(f"--width cannot be {self.width}. Give 50 to 600 mm.")
            object.__setattr__(self, "millimetres", millimetres)
            object.__setattr__(self, "width", "double" if millimetres >= 160 else "single")
        if self.columns is not None and self.columns < 1:
            raise InputError(f"--columns cannot be {self.columns}. Give 1 or more.")
        for name, choices in (
            ("width", list(_WIDTHS_MM)),
            ("language", ["en", "zh"]),
            ("colour_scale", ["classed", "log"]),
        ):
            flag = "--" + name.replace("_", "-")
            object.__setattr__(self, name, choose(flag, getattr(self, name), choices))
        if not 30 <= expected("dpi", self.dpi, int, float) <= 2_400:
            raise InputError(f"--dpi cannot be {self.dpi}. Give 30 to 2400.")
        if self.units is not None and not (field_unit(self.units) or density_unit(self.units)):
            raise InputError(
                f"--units cannot be {self.units!r}. Give one such as t/km2, kg m-2 s-1, Gg or "
                f"ng/m3."
            )
        check_scale(self.cmap, self.vmin, self.vmax, self.levels, self.norm)
        font_families(self.language)

    @property
    def inches(self) -> float:
        return (self.millimetres or _WIDTHS_MM[str(self.width)]) / 25.4

    @property
    def text_scale(self) -> float:
        """Margins grow with the user's font."""
        return self.users_rc.get("font.size", FONT_SIZE) / FONT_SIZE

    @cached_property
    def users_rc(self) -> dict[Any, Any]:
        changed = (key for key in mpl.rcParamsDefault if self.follows_rc and key != "backend")
        return {
            key: mpl.rcParams[key]
            for key in changed
            if mpl.rcParams[key] != mpl.rcParamsDefault[key]
        }

    def say(self, text: str, *values: object) -> str:
        return words.say(self.language, text, *values)

    def period(self, scene: Scene) -> str:
        if scene.spans:
            return self.say("Mean of {}", words.years(self.language, scene.spans))
        return words.period(self.language, *scene.dates)

    def caveat_of(self, scene: Scene) -> str:
        return self.say(scene.caveat) if self.caveat else ""

    def label(self, name: str, most: int = 18) -> str:
        return words.label(self.language, name, most)

    def applied(self) -> AbstractContextManager:
        """Our settings, while a figure is drawn or saved."""
        size, users = FONT_SIZE * self.text_scale, self.users_rc
        settings: dict[Any, Any] = {
            "font.family": font_families(self.language),
            "font.size": size,
            **{f"{part}.labelsize": size for part in ("xtick", "ytick", "axes")},
            "axes.titlesize": size + 1,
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
            "legend.fontsize": size,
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
            "pdf.fonttype": 42,
            "ps.fonttype": 42,
        }
        if {"font.family", "font.sans-serif"} & set(users):
            users = users | {
                "font.family": [*users.get("font.family", ["sans-serif"]), *settings["font.family"]]
            }
        return mpl.rc_context(settings | users)
