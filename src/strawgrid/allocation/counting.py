"""Summarising detections as a count table."""

import numpy as np
import pandas as pd

from strawgrid import builtin
from strawgrid.allocation.evidence import LandCoverSource, gather_evidence
from strawgrid.allocation.filters import FireFilter
from strawgrid.errors import InputError, listing
from strawgrid.grid import Grid
from strawgrid.inputs.crop_classes import CropClasses
from strawgrid.inputs.fires import FireSource, read_fires
from strawgrid.inputs.regions import RegionSource, read_regions


def count_fires(
    fires: FireSource,
    regions: RegionSource,
    *,
    cell_size: float = 0.25,
    land_cover: LandCoverSource | None = builtin.BUILT_IN,
    crop_classes: CropClasses | None = None,
    year: int | None = None,
    fire_filter: FireFilter | None = None,
) -> tuple[pd.DataFrame, dict]:
    """Count the detections that pass the filters, by cell and local month.

    Returns the count table, and the number of fires read, dropped by each filter and used.
    `year` is needed only where the detections span several years.
    """
    if not 0.005 <= cell_size <= 30:
        raise InputError(f"--grid cannot be {cell_size:g}. Count on cells of 0.005° to 30°.")
    regions = read_regions(regions)
    detections = read_fires(fires, builtin.YEAR)
    if not isinstance(detections, pd.DataFrame):
        raise InputError("The fires are a count table already. Give FIRMS detections.")
    years = np.unique(detections["utc"].dt.year)
    if year is None and len(years) > 1:
        raise InputError(f"The fires are of {listing(years)}. Set --year to the one to count.")
    if year is None:
        year = int(years[0]) if len(years) else builtin.YEAR
    elif len(years) and year not in years:
        raise InputError(f"The fires are of {listing(years)}, not {year}. Change --year.")

    limits = fire_filter or FireFilter()
    evidence = gather_evidence(regions, detections, land_cover, crop_classes, year, limits)
    kept = evidence.fires
    assert isinstance(kept, pd.DataFrame)
    # The margin holds a fire that lies exactly on the regions' east or north edge.
    bounds = np.minimum(regions.total_bounds + np.array([0, 0, 1e-4, 1e-4]), [180, 90, 180, 90])
    grid = Grid.from_bounds(bounds, cell_size, snap=True)
    row, column = np.divmod(
        grid.cell_at(kept["lon"].to_numpy(), kept["lat"].to_numpy()), grid.shape[1]
    )
    cells = pd.DataFrame(
        {"month": kept["date"].dt.month.to_numpy(), "lat": grid.y[row], "lon": grid.x[column]}
    )
    table = cells.groupby(list(cells)).size().rename("count").reset_index()
    table = table.assign(year=year, cell_size=cell_size)
    tally = {"read": evidence.fires_read, "dropped": evidence.dropped, "used": len(kept)}
    return table[["year", "month", "lon", "lat", "cell_size", "count"]], tally
