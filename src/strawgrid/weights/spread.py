"""Spreading fires in space and in time."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import sparse

from strawgrid.common.matrices import matrix_of
from strawgrid.geometry.grid import centres
from strawgrid.geometry.lattice import PATCHES, Indices, Lattice
from strawgrid.geometry.sphere import Floats

_CUT_OFF_SIGMAS = 4 + 1e-6
_MOST_DENSE_KERNEL = 10_000


class Kernel:
    """A Gaussian from some fires to a region's patches, as a matrix for each axis.

    Fires closer together than half of σ share a node, which keeps wide kernels quick.
    """

    def __init__(self, patches: Lattice, patch: Indices, sigma_degrees: float) -> None:
        self._shape = patches.shape
        row, column = np.divmod(patch, patches.shape[1])
        row, self._along_y = _axis(row, centres(patches.y), sigma_degrees)
        column, self._along_x = _axis(column, centres(patches.x), sigma_degrees)
        self._nodes = self._along_y.shape[1], self._along_x.shape[1]
        self._node = row * self._nodes[1] + column

    def sources(self, weight: Floats, span: Indices, spans: int, first: int = 0) -> Any:
        """A matrix of nodes by spans, for the fires from the `first` on."""
        size = self._nodes[0] * self._nodes[1]
        return matrix_of(weight, self._node[first : first + len(span)], span, (size, spans))

    def spread(self, by_node: Floats) -> Floats:
        """From the nodes to every patch."""
        across = self._along_x @ by_node.reshape(self._nodes).T
        return (self._along_y @ np.ascontiguousarray(across.T)).ravel()

    def gathered(self, by_patch: Floats) -> Floats:
        """From the patches to the nodes: the reverse of `spread`."""
        return (self._along_y.T @ by_patch.reshape(self._shape) @ self._along_x).ravel()

    def in_reach(self, by_patch: Floats) -> Floats:
        """What each fire sees of a field."""
        return self.gathered(by_patch)[self._node]


def _axis(index: Indices, positions: Floats, sigma: float) -> tuple[Indices, Any]:
    """Each fire's node, and the kernel as positions by nodes."""
    step = sigma / 2
    places = np.round(positions / step) * step if step > 1.5 * PATCHES.transform.a else positions
    burns = np.bincount(index, minlength=len(positions)) > 0
    nodes = np.unique(places[burns])
    gap = (positions[:, None] - nodes) / sigma
    kernel = np.zeros(gap.shape)
    np.exp(-0.5 * gap**2, out=kernel, where=abs(gap) <= _CUT_OFF_SIGMAS)
    is_narrow = kernel.size > _MOST_DENSE_KERNEL and np.count_nonzero(kernel) < 0.08 * kernel.size
    return nodes.searchsorted(places)[index], sparse.csr_array(kernel) if is_narrow else kernel


def over_days(window: np.ndarray, mix: Mapping[float, float]) -> Floats:
    """Days by days: where a day's weight goes, under Gaussians whose σ and shares are `mix`.
    None of it leaves the window."""
    return _over_days(window.tobytes(), tuple(mix.items()))


@lru_cache(maxsize=64)
def _over_days(window: bytes, mix: tuple[tuple[float, float], ...]) -> Floats:
    inside = np.frombuffer(window, dtype=bool)
    gap = np.abs(np.subtract.outer(np.arange(len(inside)), np.arange(len(inside))))
    total = np.zeros(gap.shape, order="F")
    for sigma, share in mix:
        bell = np.exp(-0.5 * (gap / max(sigma, 1e-9)) ** 2) * (gap <= _CUT_OFF_SIGMAS * sigma)
        bell = bell[inside] * inside
        total[inside] += share * bell / bell.sum(axis=1, keepdims=True)
    return total / sum(share for _, share in mix)
