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
from strawgrid.errors import InputError, warn
from strawgrid.evaluation.inventories.layer import Choice
from strawgrid.evaluation.inventories.read import read_other
from strawgrid.export.reopened import saved_in
from strawgrid.geometry.cropland import Cropland
from strawgrid.geometry.footprint import footprint, narrowest_bounds
from strawgrid.geometry.grid import Grid
from strawgrid.geometry.lattice import Lattice
from strawgrid.geometry.sphere import Floats
from strawgrid.geometry.surface import OUTSIDE, build_surface
from strawgrid.readers.files.memory import as_path
from strawgrid.storage.folder import folder_of
from strawgrid.summary.scene import Scene
from strawgrid.summary.scene_file import read_scene


@dataclass(frozen=True, eq=False)
class Comparison:
    """What `compare_inventories` returns.

    Attributes
    ----------
    totals
        Each region's kg in both, on the ground and the dates that both cover, and their ratio.
    pearson, spearman
        The correlation of intensity, over the regions' cells in which either has any.
    ours, theirs
        Kilograms in each cell of the run's grid.
    description
        What was compared: the other file's variable, sector and unit, and the dates.
    """

    species: str
    totals: pd.DataFrame = field(repr=False)
    pearson: float
    spearman: float
    ours: Floats = field(repr=False)
    theirs: Floats = field(repr=False)
    description: str = ""


def compare_inventories(
    folder: str | os.PathLike[str],
    other: str | os.PathLike[str],
    *,
    species: str | None = None,
    variable: str | None = None,
    unit: str | None = None,
    sector: str | int | None = None,
    step: str | None = None,
    factor: float | None = None,
) -> Comparison:
    """Set a finished run beside another inventory, on the ground and the dates that both cover.

    Parameters
    ----------
    folder
        A run, or its folder.
    other
        A file of GFED, GFAS, FINN, QFED, EDGAR, CEDS or MEIC; any CF file or raster; or an xarray
        or rasterio object. It is regridded with its mass kept.
    variable, unit, step
        The other file's, where it does not tell. A step is `hour`, `day`, `month` or `year`.
    sector
        A number or a name, or `all`. By default the one of crop burning.
    factor
        Grams of the species per kg, for a file of dry matter.

    Examples
    --------
    >>> found = sg.compare_inventories(example, example.out / "emissions.nc", species="CO")
    >>> found.totals["ratio"].round(3).tolist()
    [1.0, 1.0]
    """
    scene, path = read_scene(folder_of(folder)), Path(as_path(other, "The other inventory"))
    names = select_species([species or scene.main_species], scene.species, "the run")
    names += [] if species else scene.species
    choice = Choice(
        list(dict.fromkeys(names)),
        species is not None,
        variable,
        unit,
        None if sector is None else str(sector),
        step,
        factor,
    )
    saved = saved_in(folder)
    steps = [np.arange(a, max(b, a + DAY)) for a, b in saved.time_bounds.astype("datetime64[D]")]
    days = np.unique(np.concatenate(steps))
    found = read_other(path, choice, days)
    name, grid, area = found.species, scene.grid, scene.grid.cell_area()
    ours = saved.weighted(
        name, _step_weights(scene, name, steps, pd.Series(found.days, days), path)
    )
    theirs, reached, known = (
        _on_grid(found.grid, values, grid)
        for values in (
            np.nan_to_num(found.per_m2),
            np.ones(found.grid.shape),
            np.isfinite(found.per_m2) * 1.0,
        )
    )
    ours = _where_covered(ours, reached / area, known / area, path)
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
    return Comparison(name, totals, pearson, spearman, ours, theirs, found.description)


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


def _step_weights(
    scene: Scene, species: str, steps: list[np.ndarray], covered: pd.Series, path: Path
) -> Floats:
    """The share of each of the run's steps that lies in the other's dates."""
    if covered.min() > 0.999:
        return np.ones(len(steps))
    daily = scene.daily(species).sum(axis=1).reindex(covered.index, fill_value=0) + 1e-30
    weights = np.array([np.average(covered[days], weights=daily[days]) for days in steps])
    first, last = covered.index[covered > 0][[0, -1]]
    is_cut = any(np.ptp(covered[days].to_numpy()) > 0 for days in steps)
    warn(
        f"{path} covers only a part of the run's period, so only its {covered.sum():.4g} days from "
        f"{first:%Y-%m-%d} to {last:%Y-%m-%d} are compared."
        + " The run's longer steps are cut by its daily totals."
        * is_cut
    )
    return weights


def _where_covered(ours: Floats, reached: Floats, known: Floats, path: Path) -> Floats:
    reached = np.where(reached > 0.999, 1, reached)
    kept, whole = ours * reached, max(ours.sum(), 1e-300)
    if not reached.any():
        raise InputError(f"{path} does not reach the run's grid. Give a file of its area.")
    if (lost := 1 - kept.sum() / whole) > 1e-3 and ours.any():
        warn(
            f"{path} does not reach {lost:.1%} of the run's mass, so only the ground that both "
            f"cover is compared."
        )
    if (blank := (ours * (reached - known).clip(0)).sum() / whole) > 0.01:
        warn(
            f"{blank:.0%} of the run's mass lies where {path} has no-data, which counts as zero "
            f"there."
        )
    return kept


def _on_grid(source: Grid, per_m2: Floats, target: Grid) -> Floats:
    is_same = source.shape == target.shape and np.allclose(
        source.cell_lonlat(), target.cell_lonlat(), rtol=0, atol=1e-5
    )
    return per_m2 * target.cell_area() if is_same else _regridded(source, per_m2, target)
