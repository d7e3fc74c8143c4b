"""Exposure on the grid, where people and smoke really meet."""

import os

import numpy as np
import pandas as pd

from strawgrid.analysis.coefficients import Coefficients
from strawgrid.analysis.health import cases
from strawgrid.common.progress import progress
from strawgrid.emissions.emissions import Emissions
from strawgrid.geometry.lattice import Lattice
from strawgrid.geometry.sphere import Floats
from strawgrid.geometry.surface import OUTSIDE, build_surface
from strawgrid.readers.rasters.crop_classes import guess_amount
from strawgrid.readers.rasters.land_cover import read_cropland
from strawgrid.weights.screening.reach import reached_shares, served_regions


def exposure(
    emissions: Emissions,
    concentration: Floats,
    fire_days: float,
    raster: str | os.PathLike[str],
    terms: Coefficients,
) -> tuple[pd.DataFrame, Floats]:
    """Each region's people on the grid, the mean concentration that they breathe, and the deaths
    from it; and each cell's people × µg/m³."""
    regions, grid = emissions.regions, emissions.grid
    density = read_cropland(raster, tuple(regions.total_bounds), guess=guess_amount)
    names = regions["region"].to_numpy()
    served_regions(
        names, reached_shares(regions, density), density.label, "Its people there are missed."
    )
    everyone, rows = np.zeros(grid.size), []
    for name, shape in progress(
        zip(names, regions.geometry, strict=True), "Exposure", "region", len(names)
    ):
        surface = build_surface(shape, Lattice.around(shape), grid, density)
        inside = surface.cells != OUTSIDE
        cells, people = surface.cells[inside], surface.areas.sum(axis=1)[inside]
        everyone[cells] += people
        breathed = concentration.ravel()[cells]
        deaths = cases("deaths", people, breathed, np.array(fire_days), terms).sum()
        rows.append((name, people.sum(), people @ breathed, deaths))
    table = pd.DataFrame(rows, columns=["region", "population", "exposure_ug_m3", "deaths"])
    table = pd.concat(
        [table.sum(numeric_only=True).to_frame().T.assign(region="all"), table], ignore_index=True
    )[list(table)]
    table["exposure_ug_m3"] /= table["population"].replace(0, np.nan)
    return table, everyone.reshape(grid.shape) * concentration
