"""The classes and colours that figures and GIS styles share. All are safe for colour-blind
readers, and the sequential ones darken evenly, so they also read in greyscale."""

import zlib
from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.colors import Colormap, Normalize

from strawgrid.errors import InputError, choose, suggestion
from strawgrid.geometry.sphere import Floats

EMISSION, CONCENTRATION, CHANGE = "YlOrRd", "RdPu", "RdBu_r"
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


# From coarse to fine.
_LADDERS = ((1, 2, 5), (1, 1.5, 2, 3, 5, 7), (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8))
# Shares of the mass.
_MOST_IN_A_CLASS, _MOST_AT_AN_END = 0.4, 0.25


def class_limits(values: Floats, most: int = 8) -> Floats:
    """Round limits that divide the mass: 1, 2, 5, 10 …, or finer ones where it spans little.

    >>> class_limits(np.linspace(2.1, 4.5, 50)).tolist()
    [2.0, 2.5, 3.0, 4.0]
    """
    positive = np.sort(values[values > 0].astype(float))
    if not positive.size:
        return np.array([1.0, 2.0])
    mass = np.cumsum(positive) / positive.sum()
    top = positive[min(mass.searchsorted(0.95), len(mass) - 1)]
    powers = range(int(np.floor(np.log10(top))) - 5, int(np.floor(np.log10(top))) + 1)
    tries = []
    for ladder in _LADDERS:
        limits = np.array([float(f"{digit}e{power}") for power in powers for digit in ladder])
        limits = limits[limits <= top][-most:]
        needed = int((limits > positive[0]).sum())
        limits = limits[-max(needed, 4) :]
        shares = (
            np.bincount(limits.searchsorted(positive, "right"), positive, len(limits) + 1)
            / positive.sum()
        )
        crowding = max(shares.max() / _MOST_IN_A_CLASS, shares[[0, -1]].max() / _MOST_AT_AN_END)
        if crowding <= 1 and needed >= 4:
            return limits
        tries.append((round(crowding, 1), -min(needed, 4), limits))
    return min(tries, key=lambda each: each[:2])[2]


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
