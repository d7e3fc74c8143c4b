"""Gridded emissions, made one time step at a time, and the ledger of their mass."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy import sparse

from strawgrid.allocation.pool import Pool
from strawgrid.allocation.steps import Step
from strawgrid.allocation.surface import OUTSIDE
from strawgrid.grid import Grid
from strawgrid.species import select_species
from strawgrid.sphere import Floats

if TYPE_CHECKING:
    import geopandas as gpd
    import xarray as xr


class Emissions:
    """What `allocate` returns. It holds weights and totals, and makes a field when asked.

    Attributes
    ----------
    grid, regions
        Where the mass lies.
    species
        Their standard names.
    mass_balance
        For each region, season and species: the input in kg, the parts of it that are gridded,
        outside the grid and outside the period, the fires used, and the weighting used.
    fire_tally
        The number of fires `read`, the number `dropped` by each filter, and the number `used`.
    """

    def __init__(
        self,
        grid: Grid,
        regions: "gpd.GeoDataFrame",
        masses: pd.DataFrame,
        pools: list[Pool],
        steps: list[Step],
        fire_tally: dict,
        attributes: dict[str, str | int],
    ) -> None:
        """`masses` has a row for each pool, indexed by region and season, and species in kg."""
        self.grid, self.regions, self.fire_tally = grid, regions, fire_tally
        self.species: list[str] = list(masses.columns)
        self._masses, self._pools, self._steps = masses, pools, steps
        self._attributes = attributes
        self._period = np.any([step.days for step in steps], axis=0)
        self.mass_balance = self._ledger()

    def __repr__(self) -> str:
        return (
            f"<Emissions of {self.species} in {len(self._steps)} steps on {self.grid.shape} cells>"
        )

    @property
    def time_bounds(self) -> np.ndarray:
        """The start of each step, and the moment that it ends, as an array of pairs."""
        return np.array([(step.start, step.end) for step in self._steps], dtype="datetime64[s]")

    def fields(self) -> Iterator[tuple[int, str, Floats]]:
        """Yield each step's number, a species, and its kg per cell with rows from the south."""
        for number, step in enumerate(self._steps):
            shares = self._shares(step.days)
            for name in self.species:
                yield number, name, self._field(shares, name)

    def total(self, species: str) -> Floats:
        """One species' kg per cell over all steps, with rows from the south."""
        name = select_species([species], self.species, "the inventory")[0]
        return self._field(self._shares(self._period), name)

    def to_xarray(self) -> "xr.Dataset":
        """Every species in kg per cell and step, on (time, lat, lon), all in memory."""
        import xarray as xr  # slow to import, and the command line never needs it

        shape = (len(self._steps), *self.grid.shape)
        cubes = {name: np.empty(shape) for name in self.species}
        for number, name, field in self.fields():
            cubes[name][number] = field
        return xr.Dataset(
            {name: (("time", "lat", "lon"), cube, {"units": "kg"}) for name, cube in cubes.items()},
            coords={
                "time": self.time_bounds[:, 0],
                "lat": ("lat", self.grid.y, {"units": "degrees_north"}),
                "lon": ("lon", self.grid.x, {"units": "degrees_east"}),
                "time_end": ("time", self.time_bounds[:, 1]),
                "cell_area": (("lat", "lon"), self.grid.cell_area(), {"units": "m2"}),
            },
            attrs=self._attributes,
        )

    def _shares(self, days: np.ndarray) -> sparse.csc_array:
        """Cells by pools: the share of each pool's mass that each cell gets on those days."""
        cells, shares = [], []
        for pool in self._pools:
            cell, share = pool.shares(days)
            used = (cell != OUTSIDE) & (share > 0)
            cells.append(cell[used])
            shares.append(share[used])
        starts = np.cumsum([0, *(len(part) for part in cells)])
        entries = (np.concatenate(shares), np.concatenate(cells), starts)
        return sparse.csc_array(entries, shape=(self.grid.size, len(self._pools)))

    def _field(self, shares: sparse.csc_array, name: str) -> Floats:
        return (shares @ self._masses[name].to_numpy()).reshape(self.grid.shape)

    def _ledger(self) -> pd.DataFrame:
        """Each part is summed on its own, never found as a remainder, so their sum is a check."""
        rows = []
        for ((region, season), masses), pool in zip(
            self._masses.iterrows(), self._pools, strict=True
        ):
            cells, shares = pool.shares(self._period)
            parts = np.array(
                [
                    shares[cells != OUTSIDE].sum(),
                    shares[cells == OUTSIDE].sum(),
                    pool.shares(~self._period)[1].sum(),
                ]
            )
            if not abs(parts.sum() - 1) < 1e-9:
                raise RuntimeError(
                    f"The shares of {region} in {season} add up to {parts.sum()}, not 1. "
                    "This is a fault in strawgrid; please report it."
                )
            rows += [
                (
                    region,
                    season,
                    name,
                    mass,
                    *(mass * parts),
                    round(pool.fires_used, 6),
                    pool.method,
                )
                for name, mass in masses.items()
            ]
        masses = ["input_kg", "gridded_kg", "outside_grid_kg", "outside_period_kg"]
        return pd.DataFrame(
            rows, columns=["region", "season", "species", *masses, "fires_used", "method"]
        )
