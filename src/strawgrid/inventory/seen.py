"""How much straw the satellite sees burn, and how a nation's share is built on that."""

import numpy as np
import pandas as pd

from strawgrid.common.seasons import WHOLE_YEAR, after_harvest, months_of
from strawgrid.geometry.sphere import Floats

# A MODIS field fire stands for 70 ha of mapped burnt area (56 to 81 in five countries), times 2.5,
# by which that product is low on cropland (81 against 32 Mha; GloCAB, Hall et al. 2024).
HECTARES_A_FIRE = 175
# Some straw is always taken off the field.
MOST_SEEN = 0.9


def burning_months(places: np.ndarray, seasons: np.ndarray) -> np.ndarray:
    """Rows by months: whether each row's straw can burn, from its harvest until the next."""
    burns = np.ones((len(places), 12), dtype=bool)
    if (seasons == WHOLE_YEAR).all():
        return burns
    for rows in pd.Series(places).groupby(places).indices.values():
        windows = after_harvest(list(dict.fromkeys(seasons[rows])))
        for row in rows:
            burns[row] = np.isin(range(1, 13), months_of(windows[seasons[row]]))
    return burns


def claimed_fires(places: np.ndarray, claims: Floats, fires: Floats, others: Floats) -> Floats:
    """Each row's number of fires. A month's `fires` are shared by the `claims` of a place's rows.

    `claims` is rows by months: the hectares that may burn. `others` are each place's hectares of
    straw crops that have no row, which take their part of the fires too.
    """
    total = np.zeros(fires.shape)
    np.add.at(total, places, claims)
    total += others[:, None] / 12
    return (claims * (fires / total.clip(1e-300))[places]).sum(axis=1)


def seen_rates(places: np.ndarray, fires: Floats, hectares: Floats) -> Floats:
    """The share of each row's area that its `fires` stand for.

    What a crop cannot have burnt passes to the other crops of its place.
    """
    return filled(places, fires * HECTARES_A_FIRE, hectares, MOST_SEEN)


def filled(groups: np.ndarray, amounts: Floats, sizes: Floats, highest: float) -> Floats:
    """`amounts` over `sizes`. Any excess over the `highest` fills the rest of its group alike.

    >>> filled(np.zeros(3, int), np.array([3.0, 0.0, 0.5]), np.array([2.0, 2.0, 1.0]), 1).tolist()
    [1.0, 0.4, 0.7]
    """
    most = highest * sizes
    kept = np.minimum(amounts, most)
    room = most - kept
    excess = np.bincount(groups, amounts - kept)
    part = np.minimum(excess / np.bincount(groups, room).clip(1e-300), 1)
    return np.divide(kept + room * part[groups], sizes, out=np.zeros(len(sizes)), where=sizes > 0)


def reaching(shares: Floats, crops: np.ndarray, seen: Floats, straw: Floats) -> Floats:
    """Each row's rate, such that every crop burns its national share.

    A row burns what is `seen`, and one share of the rest of its `straw`. Where a crop's share is
    below what is seen, the seen rates are scaled down.

    >>> reaching(np.array([0.4]), np.zeros(2, int), np.array([0.5, 0.0]), np.ones(2)).tolist()
    [0.6, 0.2]
    """
    all_seen = mean_by(crops, seen, straw, len(shares))[crops]
    wanted = shares[crops]
    more = seen + (1 - seen) * (wanted - all_seen) / (1 - all_seen).clip(1e-300)
    less = seen * wanted / all_seen.clip(1e-300)
    return np.where(wanted >= all_seen, more, less).round(15)


def mean_by(groups: np.ndarray, rates: Floats, straw: Floats, count: int) -> Floats:
    """The share of all its straw that each group burns."""
    return np.bincount(groups, rates * straw, count) / np.bincount(groups, straw, count).clip(
        1e-300
    )
