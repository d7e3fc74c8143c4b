"""Whose straw burns in each month.

The fires say how much of a region's mass each month has, and the inventory says how much each crop
has. A crop is likeliest to burn just after its harvest. Scaling those likelihoods by crop and by
month in turn meets both totals.
"""

import numpy as np

from strawgrid.geometry.lattice import Indices
from strawgrid.geometry.sphere import Floats

_MOST_ROUNDS = 2_000
_CLOSE_ENOUGH = 1e-12


def month_factors(pools: Indices, masses: Floats, likelihoods: Floats, months: Floats) -> Floats:
    """Rows by months: how much more of its mass a crop burns in a month than its pool does.

    `pools` numbers the pool of each row. `months` is pools by months, and has the pool's shares.

    >>> likely = np.array([[0.9, 0.1], [0.1, 0.9]])
    >>> months = np.array([[0.5, 0.5]])
    >>> month_factors(np.zeros(2, int), np.ones(2), likely, months).round(6).tolist()
    [[1.8, 0.2], [0.2, 1.8]]
    """
    shares = masses / np.bincount(pools, masses)[pools].clip(1e-300)
    wanted = months[pools]
    members = np.equal.outer(np.arange(len(months)), pools).astype(float)
    factors = likelihoods
    for _ in range(_MOST_ROUNDS):
        factors = factors / (factors * wanted).sum(axis=1, keepdims=True)
        mixed = (members @ (factors * shares[:, None]))[pools]
        mixed[mixed == 0] = 1  # a pool with no mass
        if np.abs((mixed - 1) * wanted).max() < _CLOSE_ENOUGH:
            break
        factors = factors / mixed
    return factors / (factors * wanted).sum(axis=1, keepdims=True)
