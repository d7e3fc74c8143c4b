"""The domain of a run: its grid and its time steps."""

import re

import geopandas as gpd
import pandas as pd
import shapely

from strawgrid.common.seasons import season_windows
from strawgrid.countries.several import countries_with_fields
from strawgrid.emissions.allocate import offsets_of
from strawgrid.emissions.steps import Timeline, make_timeline
from strawgrid.errors import InputError, listing, warn
from strawgrid.geometry.footprint import footprint, narrowest_bounds
from strawgrid.geometry.grid import Bounds, Grid
from strawgrid.study.config import is_cell_size
from strawgrid.study.job import Job
from strawgrid.study.study import Study

_EARTH = (-180.0, -90.0, 180.0, 90.0)


def grid_of(job: Job, studies: list[Study]) -> Grid:
    spec = job.settings.grid
    regions = _all_regions(studies)
    if not is_cell_size(spec):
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
    if not is_cell_size(spec):
        _note_other_countries(job, studies, covered)
    return grid


def _note_other_countries(job: Job, studies: list[Study], covered: shapely.Geometry) -> None:
    """A model's domain does not stop at a border, so say what the run leaves out of it."""
    if job.takes_all_countries or job.settings.sector != "field" or not studies[0].country.iso3:
        return
    own = [country.name for country in job.countries]
    if others := [name for name in countries_with_fields(covered).names if name not in own]:
        warn(
            f"The grid also holds fields of {listing(others, 6)}, which this run leaves out. For "
            "the whole domain, give --country all."
        )


def timeline_of(job: Job, studies: list[Study], grid: Grid) -> Timeline:
    settings = job.settings
    years = sorted({study.year for study in studies})
    named = pd.concat([study.source.rows["season"] for study in studies]).unique()
    harvests = max((study.country.harvests for study in studies), key=len)
    seasons = season_windows(named, harvests)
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
    if job.takes_all_countries and job.settings.only is None:
        return _EARTH
    if len(job.countries) > 1:
        return _round_all([_bounds_of(study) for study in studies])
    return _bounds_of(studies[0])


def _round_all(boxes: list[Bounds]) -> Bounds:
    """The narrowest bounds that hold some boxes, or the whole circle if that is little more."""
    shapes = []
    for west, south, east, north in boxes:
        shapes.append(shapely.box(west, south, min(east, 180), north))
        if east > 180:
            shapes.append(shapely.box(-180, south, east - 360, north))
    west, south, east, north = narrowest_bounds(gpd.GeoDataFrame(geometry=shapes))
    if east > 180 and east - west > 180:
        return -180, south, 180, north
    return west, south, east, north


def _bounds_of(study: Study) -> Bounds:
    usual = study.country.bounds
    if study.neighbours is None:
        return usual
    # Far islands that the country's own grid leaves out stay out.
    west, south, east, north = narrowest_bounds(study.regions)
    if east > 180 >= usual[2]:
        west, east = _on_one_side(west, east, usual)
    return west, max(south, usual[1]), east, north


def _on_one_side(west: float, east: float, usual: Bounds) -> tuple[float, float]:
    if usual[0] < 0:
        return -180, east - 360
    return west, 180


def _as_text(bounds: Bounds) -> str:
    return ",".join(f"{edge:.1f}" for edge in bounds)
