"""`--fires download`: the detections that a job's area and dates need."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from strawgrid.countries.catalogue import firms_country
from strawgrid.countries.country import Country
from strawgrid.emissions.steps import parse_date
from strawgrid.errors import Note, warn
from strawgrid.geometry.footprint import footprint
from strawgrid.geometry.grid import Bounds, checked_bounds
from strawgrid.storage.download import download_folder
from strawgrid.storage.firms import Firms
from strawgrid.study.config import is_cell_size
from strawgrid.study.inputs import Inputs
from strawgrid.study.settings import Settings


def with_downloaded_fires(
    settings: Settings,
    inputs: Inputs,
    countries: Sequence[Country],
    years: Sequence[int],
    firms: Firms | None = None,
) -> Settings:
    """The settings with the files in place of the word, and with what those files cover."""
    first, last = date(years[0], 1, 1), date(years[-1], 12, 31)
    if settings.start is not None:
        first = date.fromisoformat(str(parse_date(settings.start, "--start", years[0])))
    if settings.end is not None and len(years) == 1:
        last = date.fromisoformat(str(parse_date(settings.end, "--end", years[0])))
    box = _area(settings, inputs, countries)
    names = [firms_country(country.name) for country in countries]
    # A model's hours are in UTC, and reach into the local days on either side.
    margin = timedelta(days=0 if settings.start is None else 1)
    firms = firms or Firms(download_folder())
    fetched = firms.fires(names, box, first, last, margin)
    reached = max(end for _, end in fetched.spans)
    if reached < last:
        warn(f"FIRMS has whole days only up to {reached}. The built-in fires stand in after that.")
    warn(Note("The fires were downloaded from NASA FIRMS, which asks to be credited."))
    cover = [str(day) for span in fetched.spans for day in span]
    cover += [f"{edge:g}" for edge in (box if fetched.is_cut_to_box else (-180, -90, 180, 90))]
    files = tuple(str(Path(file).resolve()) for file in fetched.files)
    return replace(settings, fires=files, fire_cover=settings.fire_cover or ",".join(cover))


def _area(settings: Settings, inputs: Inputs, countries: Sequence[Country]) -> Bounds:
    """In whole degrees, so that runs of nearly the same area share their downloads."""
    if not is_cell_size(settings.grid):
        boxes = [footprint(inputs.named_grid.get()).bounds]
    elif settings.bounds is not None:
        boxes = [checked_bounds(settings.bounds)]
    else:
        boxes = [tuple(country.divisions().total_bounds) for country in countries]
    west, south = map(math.floor, np.min(boxes, axis=0)[:2])
    east, north = map(math.ceil, np.max(boxes, axis=0)[2:])
    return west, south, east, north
