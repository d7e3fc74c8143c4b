"""The classes of a map's colour scale, and the colour maps that figures and GIS styles share."""

import numpy as np

from strawgrid.geometry.sphere import Floats

EMISSION = "YlOrRd"
CONCENTRATION = "RdPu"
# Round numbers to take limits from, coarse ones first.
_LADDERS = ((1, 2, 5), (1, 1.5, 2, 3, 5, 7), (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8))
# The largest share of the mass that one class may hold, and that the first or the last may hold.
_MOST_IN_A_CLASS = 0.4
_MOST_AT_AN_END = 0.25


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
