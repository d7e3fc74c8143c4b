"""The colours of the figures. All are safe for colour-blind
readers, and the sequential ones darken evenly, so they also read in greyscale."""

import zlib
from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.colors import Colormap, Normalize

from strawgrid.errors import InputError, choose, suggestion

CHANGE = "RdBu_r"
# Okabe and Ito's set.
CATEGORIES = (
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#d55e00",
    "#56b4e9",
    "#cc79a7",
    "#f0e442",
    "#bbbbbb",
)


def check_scale(cmap: Any, vmin: Any, vmax: Any, levels: Any, norm: Any) -> None:
    if not (cmap is None or isinstance(cmap, Colormap) or str(cmap) in mpl.colormaps):
        raise InputError(
            f"--cmap cannot be {cmap!r}{suggestion(str(cmap), mpl.colormaps)}. Name one of "
            f"matplotlib's."
        )
    if not (norm is None or isinstance(norm, Normalize)):
        choose("--norm", norm, ["linear", "log"])
    try:
        ends = np.array([end for end in (vmin, vmax) if end is not None], dtype=float)
        limits = np.array([2] if levels is None else levels, dtype=float).ravel()
        is_right = all(np.isfinite(v).all() and (np.diff(v) > 0).all() for v in (ends, limits))
    except (TypeError, ValueError):
        is_right = False
    if not is_right or not (len(limits) > 1 or (len(limits) and limits[0] in range(2, 256))):
        raise InputError(
            f"The colour scale cannot have vmin {vmin}, vmax {vmax} and levels {levels}. Give "
            "numbers that rise; levels may also be a count of 2 or more."
        )


def series_colours(names: Sequence[str], zones: Sequence[str]) -> list[int]:
    """Places in `CATEGORIES`. A name keeps its own from run to run, unless another has it."""
    free, chosen = list(range(len(CATEGORIES) - 1)), {"Other": len(CATEGORIES) - 1}
    for name in sorted(set(names) - {"Other"}, key=lambda name: (name not in zones, name)):
        wanted = (
            zones.index(name)
            if name in zones
            else zlib.crc32(name.encode()) % (len(CATEGORIES) - 1)
        )
        chosen[name] = min(free, key=lambda place: (place - wanted) % len(CATEGORIES))
        free.remove(chosen[name])
    return [chosen[name] for name in names]
