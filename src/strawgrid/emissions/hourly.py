"""All species of each UTC hour at once, quickly enough to keep a disk busy."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from strawgrid.emissions.emissions import Emissions
from strawgrid.emissions.steps import HOUR
from strawgrid.geometry.sphere import Floats
from strawgrid.geometry.surface import OUTSIDE


class HourlyFields:
    """Kilograms in an hour, times a factor for each species and another for each cell.

    Attributes
    ----------
    cells
        Those that can ever burn. Fields hold no others.
    """

    def __init__(self, emissions: Emissions, by_species: Floats, by_cell: Floats | float) -> None:
        self._emissions = emissions
        can_burn = np.zeros(emissions.grid.size + 1, dtype=bool)
        for group in emissions.sources.groups:
            can_burn[group.pool.region.cells] = True
        self.cells = np.flatnonzero(can_burn[:OUTSIDE])
        self._masses = emissions.group_masses * by_species[:, None]
        self._by_cell = np.broadcast_to(by_cell, emissions.grid.shape).ravel()[self.cells]
        self._lon, self._column = np.unique(emissions.longitudes(self.cells), return_inverse=True)

    def hours(self, first: np.datetime64, count: int) -> Iterator[np.ndarray]:
        """For each hour, float32 as species by `cells`."""
        timeline = self._emissions.timeline.in_utc_between(first + HOUR * np.arange(count + 1))
        days: dict[int, np.ndarray] = {}
        for step in timeline.steps:
            field = None
            for day in step.shared_days:
                part = timeline.part_of_day(step, day, self._lon).astype(np.float32)
                if part.any():
                    days[day] = days[day] if day in days else self._local_day(day)
                    more = days[day] * part[self._column]
                    field = more if field is None else np.add(field, more, out=field)
            yield (
                np.zeros((len(self._masses), len(self.cells)), np.float32)
                if field is None
                else field
            )

    def _local_day(self, day: int) -> np.ndarray:
        is_day = np.arange(len(self._emissions.timeline.period.days)) == day
        share, cell, group = self._emissions.entries(is_day)
        shape = (len(self.cells), self._masses.shape[1])
        shares = sparse.coo_array((share, (self.cells.searchsorted(cell), group)), shape)
        return np.ascontiguousarray((shares @ self._masses.T).T * self._by_cell, dtype=np.float32)
