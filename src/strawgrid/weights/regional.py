"""Each region's cropland and fires, by which a national total is shared."""

import geopandas as gpd
import numpy as np
import pandas as pd

from strawgrid.common.seasons import dates_of, month_numbers
from strawgrid.geometry.grid import Grid
from strawgrid.weights.builder import Builder
from strawgrid.weights.evidence import Evidence

_ONE_CELL = Grid.from_bounds((-180, -90, 180, 90), (180, 360))
# An island that the map gives no cropland counts with this trace of all its land.
_TRACE = 1e-9


def cropland_and_fires(regions: gpd.GeoDataFrame, evidence: Evidence, year: int) -> pd.DataFrame:
    """A row for each region: `cropland` in m², and the field fires of the months 1 to 12."""
    builder = Builder(_ONE_CELL, evidence, "counts", year, [])
    months = month_numbers(dates_of(year))
    rows = []
    for number, shape in enumerate(regions.geometry):
        region = builder.region(number, shape)
        area = region.surface.total_area
        if region.cropland is None:
            area *= _TRACE
        fires = np.bincount(months[region.fires.first_day], region.fires.count, 13)[1:]
        rows.append([area, *fires])
    return pd.DataFrame(rows, columns=["cropland", *range(1, 13)])
