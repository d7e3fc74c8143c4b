"""The domain of a run: its grid and its time steps."""

import re

import geopandas as gpd
import pandas as pd

from strawgrid.common.seasons import season_windows
from strawgrid.emissions.allocate import offsets_of
from strawgrid.emissions.steps import Timeline, make_timeline
from strawgrid.errors import InputError
from strawgrid.geometry.footprint import footprint, narrowest_bounds
from strawgrid.geometry.grid import Bounds, Grid
from strawgrid.study.config import CELL_SIZE
from strawgrid.study.job import Job
from strawgrid.study.study import Study


def grid_of(job: Job, studies: list[Study]) -> Grid:
    spec = job.settings.grid
    regions = _all_regions(studies)
    if not (isinstance(spec, str) and re.fullmatch(CELL_SIZE, spec)):
        grid = job.inputs.named_grid.get()
    elif job.settings.bounds is not None:
        grid = Grid.from_bounds(job.settings.bounds, cell_size(spec))
    else:
        grid = Grid.from_bounds(_usual_bounds(job, studies), cell_size(spec), snap=True)
    covered = footprint(grid)
    if not regions.intersects(covered).any():
        raise InputError(
            f"The grid over {_as_text(covered.bounds)} misses every region; they lie in "
            f"{_as_text(regions.total_bounds)}. Check --grid, and give --bounds as "
            "west,south,east,north."
        )
    return grid


def timeline_of(job: Job, studies: list[Study], grid: Grid) -> Timeline:
    settings = job.settings
    years = sorted({study.year for study in studies})
    named = pd.concat([study.source.rows["season"] for study in studies]).unique()
    seasons = season_windows(named, studies[0].country.harvests)
    start = settings.start
    end = settings.end
    if len(years) > 1:
        start = start or f"{settings.year}-01-01"
        end = end or f"{settings.year}-12-31"
    offsets = offsets_of(grid, _all_regions(studies))
    diurnal = job.inputs.diurnal.get()
    return make_timeline(settings.step, years, start, end, diurnal, seasons, offsets)


def cell_size(spec: str) -> float | tuple[float, float]:
    """Degrees, or degrees of latitude and of longitude.

    >>> cell_size("0.1"), cell_size("0.5x0.625")
    (0.1, (0.5, 0.625))
    """
    try:
        sizes = [float(part) for part in re.split("[xX×]", spec, maxsplit=1)]
    except ValueError:
        raise InputError(
            f"--grid cannot be {spec!r}. Give a cell size in degrees, as 0.25 or 0.5x0.625."
        ) from None
    return sizes[0] if len(sizes) == 1 else (sizes[0], sizes[1])


def _all_regions(studies: list[Study]) -> gpd.GeoDataFrame:
    return pd.concat([study.regions[["geometry"]] for study in studies])


def _usual_bounds(job: Job, studies: list[Study]) -> Bounds:
    if job.settings.regions is not None:
        return narrowest_bounds(_all_regions(studies))
    usual = studies[0].country.bounds
    if job.settings.only is None:
        return usual
    # Far islands that the country's own grid leaves out stay out.
    west, south, east, north = narrowest_bounds(_all_regions(studies))
    return west, max(south, usual[1]), east, north


def _as_text(bounds: Bounds) -> str:
    return ",".join(f"{edge:.1f}" for edge in bounds)
