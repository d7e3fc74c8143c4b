"""The emissions in a finished run's NetCDF file."""

import threading
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from strawgrid.common.species import select_species
from strawgrid.emissions.dataset import as_dataset
from strawgrid.geometry.grid import Grid
from strawgrid.geometry.sphere import Floats
from strawgrid.readers.files.netcdf import open_netcdf
from strawgrid.storage.tables import read_result_table

if TYPE_CHECKING:
    import xarray as xr

_ONE_AT_A_TIME = threading.Lock()  # netCDF4 is not safe in Dask's threads
_OF_THE_FILE = ("Conventions", "title", "source", "history", "comment", "strawgrid_format")


@dataclass(frozen=True, eq=False)
class SavedEmissions:
    """It reads as `Emissions` do."""

    path: Path
    grid: Grid
    species: list[str]

    @cached_property
    def time_bounds(self) -> np.ndarray:
        with open_netcdf(self.path) as file:
            origin = np.datetime64(file["time"].units.partition(" since ")[2])
            return origin + np.asarray(file["time_bnds"][:] * 3_600).astype("timedelta64[s]")

    @cached_property
    def attributes(self) -> dict[str, Any]:
        with open_netcdf(self.path) as file:
            return {key: value for key, value in file.__dict__.items() if key not in _OF_THE_FILE}

    @property
    def mass_balance(self) -> pd.DataFrame:
        return read_result_table(self.path.with_name("mass_balance.csv"))

    def fields(self) -> Iterator[tuple[int, str, Floats]]:
        for step in range(len(self.time_bounds)):
            for name, cube in zip(
                self.species, self.cubes(self.species, slice(step, step + 1)), strict=True
            ):
                yield step, name, cube[0]

    def total(self, species: str) -> Floats:
        return self.weighted(
            select_species([species], self.species, "the run")[0], np.ones(len(self.time_bounds))
        )

    def weighted(self, species: str, by_step: Floats) -> Floats:
        """The sum of each step's kg times its weight."""
        mass, seconds = np.zeros(self.grid.shape), self._seconds * by_step
        with open_netcdf(self.path) as file:
            file.set_auto_mask(False)
            for step in np.flatnonzero(by_step):
                mass += file[species][step] * seconds[step]
            return mass * file["cell_area"][:]

    def cubes(self, species: list[str], steps: slice) -> Floats:
        seconds = self._seconds[steps, None, None]
        with _ONE_AT_A_TIME, open_netcdf(self.path) as file:
            file.set_auto_mask(False)
            return np.array([file[name][steps] for name in species]) * (
                seconds * file["cell_area"][:]
            )

    def to_xarray(self, *, lazy: bool = False) -> "xr.Dataset":
        return as_dataset(
            self.grid, self.time_bounds, self.species, self.cubes, self.attributes, lazy
        )

    @property
    def _seconds(self) -> Floats:
        return np.diff(self.time_bounds)[:, 0] / np.timedelta64(1, "s")
