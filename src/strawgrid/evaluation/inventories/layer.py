"""What every other inventory is read into."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from strawgrid.geometry.grid import Grid


@dataclass(frozen=True)
class Choice:
    """What the user says of the file. `species` are the run's, or just the one that was asked
    for."""

    species: list[str]
    is_asked: bool
    variable: str | None = None
    unit: str | None = None
    sector: str | None = None
    step: str | None = None
    factor: float | None = None


@dataclass(frozen=True, eq=False)
class OtherLayer:
    """`spans` are its steps' starts and ends; None where it has no times. `read` gives a step's
    values in `unit`, with rows from the south and NaN for no-data."""

    path: Path
    grid: Grid
    species: str
    unit: str
    spans: np.ndarray | None
    read: Callable[[int], np.ndarray]
    g_per_mol: float | None = None
    variable: str = "the map"
    sector: str = "not stated"
    # The year that the file's attributes give, for a file with no times.
    year: int | None = None
