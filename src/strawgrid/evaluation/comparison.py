"""A run beside another gridded inventory."""

import os
from dataclasses import dataclass, field
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy import stats

from strawgrid.common.species import select_species
from strawgrid.emissions.steps import DAY
from strawgrid.evaluation.other_inventory import read_other
from strawgrid.figures.scene_file import read_scene
from strawgrid.geometry.cropland import Cropland
from strawgrid.geometry.footprint import footprint, narrowest_bounds
from strawgrid.geometry.grid import Grid
from strawgrid.geometry.lattice import Lattice
from strawgrid.geometry.sphere import Floats
from strawgrid.geometry.surface import OUTSIDE, build_surface


@dataclass(frozen=True, eq=False)
class Comparison:
    """What `compare_inventories` returns.

    Attributes
    ----------
    totals
        Each region's kg in both, on the run's grid and in its period, and their ratio.
    pearson, spearman
        The correlation of intensity, over the regions' cells in which either has any.
    ours, theirs
        Kilograms in each cell of the run's grid.
    """

    species: str
    totals: pd.DataFrame = field(repr=False)
    pearson: float
    spearman: float
    ours: Floats = field(repr=False)
    theirs: Floats = field(repr=False)


def compare_inventories(
    folder: str | os.PathLike[str],
    other: str | os.PathLike[str],
    *,
    species: str | None = None,
    variable: str | None = None,
    unit: str | None = None,
) -> Comparison:
    """Set a finished run beside a NetCDF or GeoTIFF inventory, regridded with its mass kept.

    Parameters
    ----------
    variable, unit
        The other file's, where its names and attributes do not tell.
    """
    scene = read_scene(Path(folder))
    name = select_species([species or scene.main_species], scene.species, "the run")[0]
    period = np.array([scene.dates[0], scene.dates[1] + DAY], dtype="datetime64[s]")
    its_grid, per_m2 = read_other(Path(other), name, variable, unit, period)
    grid, area, ours = scene.grid, scene.grid.cell_area(), scene.field(name, None)
    if its_grid.shape == grid.shape and np.allclose(
        its_grid.cell_lonlat(), grid.cell_lonlat(), rtol=0, atol=1e-5
    ):
        theirs = per_m2 * area
    else:
        theirs = _regridded(its_grid, per_m2, grid)

    # Both are shared among the regions alike: by each one's part of the regions' land in a cell.
    land = [_by_cell(shape, grid, None) for shape in scene.regions.geometry]
    everyones = np.zeros(grid.size)
    for cells, part in land:
        everyones[cells] += part
    totals = pd.DataFrame(
        [
            [(mass.ravel()[cells] * part / everyones[cells]).sum() for mass in (ours, theirs)]
            for cells, part in land
        ],
        columns=["run_kg", "other_kg"],
    )
    totals.insert(0, "region", scene.regions["region"].to_numpy())
    totals["ratio"] = totals["run_kg"] / totals["other_kg"].replace(0, np.nan)
    inside = np.reshape(everyones, grid.shape) > 0
    theirs = theirs * inside
    used = (ours > 0) | (theirs > 0)
    x, y = (mass[used] / area[used] for mass in (ours, theirs))
    varies = len(x) > 2 and np.ptp(x) > 0 and np.ptp(y) > 0
    pearson, spearman = (
        float(test(x, y).statistic) if varies else np.nan
        for test in (stats.pearsonr, stats.spearmanr)
    )
    return Comparison(name, totals, pearson, spearman, ours, theirs)


def _regridded(source: Grid, per_m2: Floats, target: Grid) -> Floats:
    if not source.is_lonlat:  # sampled finely, since only lon/lat densities are cut exactly
        bounds = narrowest_bounds(gpd.GeoDataFrame(geometry=[footprint(source)]))
        fine = Grid.from_bounds(
            bounds, float(np.clip(source.transform.a / 111e3 / 8, 0.005, 0.05)), snap=True
        )
        cell = source.cell_at(fine.x[None, :], fine.y[:, None])
        source, per_m2 = fine, np.where(cell >= 0, per_m2.ravel()[cell], 0)
    mass = np.zeros(target.size)
    for part in shapely.get_parts(footprint(target).buffer(0.05) & shapely.box(-180, -90, 180, 90)):
        cells, kg = _by_cell(part, target, Cropland(source, per_m2, "the other inventory"))
        mass[cells] += kg
    return mass.reshape(target.shape)


def _by_cell(
    shape: shapely.Geometry, grid: Grid, density: Cropland | None
) -> tuple[np.ndarray, Floats]:
    surface = build_surface(shape, Lattice.around(shape), grid, density)
    inside = surface.cells != OUTSIDE
    return surface.cells[inside], surface.areas.sum(axis=1)[inside]
