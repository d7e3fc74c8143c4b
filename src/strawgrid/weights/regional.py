"""Each region's cropland and fires, by which a national total is shared."""

import warnings

import geopandas as gpd
import numpy as np
import pandas as pd

from strawgrid.common.packaged import BUILT_IN
from strawgrid.common.seasons import dates_of, month_numbers
from strawgrid.countries.country import Country
from strawgrid.errors import StrawgridWarning
from strawgrid.geometry.grid import Grid
from strawgrid.readers.rasters.crop_classes import CropClasses
from strawgrid.weights.builder import Builder
from strawgrid.weights.evidence import Fires, LandCoverSource, gather_evidence
from strawgrid.weights.screening.filters import FireFilter

_ONE_CELL = Grid.from_bounds((-180, -90, 180, 90), (180, 360))


def cropland_and_fires(
    country: Country,
    regions: gpd.GeoDataFrame,
    table: Fires,
    land_cover: LandCoverSource,
    crop_classes: CropClasses | None,
    year: int,
    limits: FireFilter,
) -> pd.DataFrame:
    """A row for each region: `cropland` in m², and the field fires of the months 1 to 12."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", StrawgridWarning)  # the weights give the same ones
        evidence = gather_evidence(country, regions, table, land_cover, crop_classes, year, limits)
        if not evidence.has_land_cover.all():
            evidence = gather_evidence(country, regions, table, BUILT_IN, None, year, limits)
    builder, months = (
        Builder(_ONE_CELL, evidence, "counts", year, []),
        month_numbers(dates_of(year)),
    )
    rows = []
    for number, shape in enumerate(regions.geometry):
        region = builder.region(number, shape)
        fires = np.bincount(months[region.fires.first_day], region.fires.count, 13)[1:]
        # A trace of all land, for an island that the map gives no cropland.
        rows.append([region.surface.total_area * (1 if region.cropland else 1e-9), *fires])
    return pd.DataFrame(rows, columns=["cropland", *range(1, 13)])
