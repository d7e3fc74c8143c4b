"""How much disk gridded fields will take."""

import numpy as np

from strawgrid.emissions.emissions import Emissions
from strawgrid.emissions.series import step_shares
from strawgrid.storage.netcdf import packed

# So many steps are compressed on trial. On a very large grid, one must do.
_TRIALS = 6
_MOST_TRIAL_CELLS = 12_000_000


def compressed_size(emissions: Emissions, rounded: bool) -> int:
    """About how many bytes all fields take in NetCDF, from a trial on a few of them."""
    steps = len(emissions.timeline.steps)
    has_mass = step_shares(emissions).any(axis=0)
    trials = max(min(_TRIALS, _MOST_TRIAL_CELLS // emissions.grid.size), 1)
    area = emissions.grid.cell_area()
    masses = emissions.group_masses.sum(axis=0)
    sizes: list[int] = []
    for part in np.array_split(np.flatnonzero(has_mass), trials):
        if len(part):
            # The steps are taken off the middle, so that hours of day and of night both count.
            step = emissions.timeline.steps[part[len(sizes) * 5 % len(part)]]
            field = np.reshape(emissions.shares_in(step) @ masses, area.shape) / area
            sizes.append(len(packed(field, rounded)) * len(part))
    empty = len(packed(np.zeros(area.shape), rounded))
    filled = np.count_nonzero(emissions.group_masses.any(axis=1))
    idle = len(emissions.species) * steps - filled * np.count_nonzero(has_mass)
    return int(filled * sum(sizes) + idle * empty)
