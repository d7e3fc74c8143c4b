"""The classes of a map's colour scale, and the colour maps that figures and GIS styles share."""

import numpy as np

from strawgrid.geometry.sphere import Floats

EMISSION = "YlOrRd"
CONCENTRATION = "RdPu"
# The colour of the cells below the lowest limit, which together hold very little of the mass.
NEGLIGIBLE = "#f4f2ea"
NEGLIGIBLE_SHARE = 0.01
# Round numbers to take limits from, coarse ones first.
_LADDERS = ((1, 2, 5), (1, 1.5, 2, 3, 5, 7), (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8))
# The largest share of the mass that one class may hold, and that the first or the last may hold.
_MOST_IN_A_CLASS = 0.4
_MOST_AT_AN_END = 0.25


def class_limits(values: Floats, most: int = 8) -> Floats:
    """Round limits that span the sources: 1, 2, 5, 10 …, or coarser or finer ones as needed.

    >>> class_limits(np.linspace(2.1, 4.5, 50)).tolist()
    [2.0, 2.5, 3.0, 4.0]
    """
    positive = np.sort(values[values > 0].astype(float))
    if not positive.size:
        return np.array([1.0, 2.0])
    mass = np.cumsum(positive) / positive.sum()
    top = positive[min(mass.searchsorted(0.95), len(mass) - 1)]
    powers = range(int(np.floor(np.log10(top))) - 5, int(np.floor(np.log10(top))) + 1)
    low = positive[mass.searchsorted(NEGLIGIBLE_SHARE)]
    if top > low * 10 ** ((most - 4) / 3):
        return _wide_limits(low, top, most + 1)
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


def _wide_limits(low: float, top: float, most: int) -> Floats:
    """From below `low` up to `top`, on the finest ladder that needs no more than `most` limits."""
    powers = range(int(np.floor(np.log10(low))), int(np.floor(np.log10(top))) + 1)
    for ladder in ((1, 2, 5), (1, 3), (1,)):
        limits = np.array([float(f"{digit}e{power}") for power in powers for digit in ladder])
        limits = limits[(limits >= limits[limits <= low].max()) & (limits <= top)]
        if len(limits) <= most:
            break
    return limits[-most:]


def has_negligible_class(values: Floats, limits: Floats) -> bool:
    """Whether there are cells below the lowest limit, and they hold very little."""
    below = values[(values > 0) & (values < limits[0])]
    return bool(len(below)) and below.sum() <= 1.001 * NEGLIGIBLE_SHARE * values[values > 0].sum()
