"""The classes and colours that figures and GIS styles share. All are safe for colour-blind
readers, and the sequential ones darken evenly, so they also read in greyscale."""

import numpy as np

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


def class_limits(values: Floats, most: int = 8) -> Floats:
    """Round limits, 1, 2, 5, 10 …, under the highest values and above the lowest.

    >>> class_limits(np.array([0, 0.3, 1, 7])).tolist()
    [0.5, 1.0, 2.0, 5.0]
    """
    positive = values[values > 0]
    if not positive.size:
        return np.array([1.0, 2.0])
    top = np.quantile(positive, 0.995, method="higher")
    decade = int(np.floor(np.log10(top)))
    limits = np.array(
        [
            float(f"{digit}e{power}")
            for power in range(decade - 4, decade + 1)
            for digit in (1, 2, 5)
        ]
    )
    limits = limits[limits <= top][-most:]
    return limits[-max(int((limits > positive.min()).sum()), 2) :]
