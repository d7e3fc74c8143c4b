"""Count tables: the number of fires in each cell and month."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from affine import Affine

from strawgrid.errors import InputError, listing, warn
from strawgrid.geometry.grid import DECIMALS, Grid, check_cell_count
from strawgrid.readers.fires.detections import LATITUDE, LONGITUDE, coordinates
from strawgrid.readers.tables.table import Table

COUNT = ("count", "counts", "fire_count", "火点数")
COUNT_FORMAT = 1
COUNT_STAMP = "strawgrid fire counts format"


@dataclass(frozen=True)
class CountTable:
    """`rows` has the columns `year`, `month`, `cell` (its number on `grid`) and `count`.

    With `calendars`, which weigh the days of a year, a row's `calendar` shapes its month. A row's
    `lon` and `lat`, if it has them, are where to draw it. A table that is not dated had no column
    of years, and serves any year.
    """

    grid: Grid
    rows: pd.DataFrame
    built_in: bool = False
    calendars: np.ndarray | None = None
    is_dated: bool = True


def parse_counts(tables: Sequence[Table], year: int) -> CountTable:
    """Join count tables that lie on one lattice. One with no year column is for `year`."""
    tables = [_completed(table) for table in tables]
    parts = [_rows(table, year) for table in tables]
    rows = pd.concat(parts, ignore_index=True)
    size = float(rows["size"].iloc[0]) if len(rows) else 1.0
    west, south = (rows[axis].min() if len(rows) else 0.5 for axis in ("lon", "lat"))
    for table, part in zip(tables, parts, strict=True):
        rule = f"All cells must be {size:g}° wide. Give tables of one cell size."
        table.refuse(part["size"] != size, table.require("cell_size"), rule)
        for names, offset in ((LONGITUDE, part["lon"] - west), (LATITUDE, part["lat"] - south)):
            rule = f"Cell centres must be multiples of {size:g}° apart. Check cell_size."
            steps = offset / size
            table.refuse(abs(steps - steps.round()) > 0.01, table.require(*names), rule)

    column = ((rows["lon"] - west) / size).round().to_numpy(dtype=np.int64)
    row = ((rows["lat"] - south) / size).round().to_numpy(dtype=np.int64)
    corner = [round(centre - size / 2, DECIMALS) for centre in (west, south)]
    shape = (int(row.max(initial=0)) + 1, int(column.max(initial=0)) + 1)
    check_cell_count(shape[0] * shape[1])
    rows["cell"] = row * shape[1] + column
    repeated = rows.duplicated(["year", "month", "cell"]).to_numpy()
    for table in tables:
        rule = (
            "An earlier row or file has the same cell and month. If they count the same fires, "
            "keep "
            "one. If they count other fires of one sensor, add them up."
        )
        table.refuse(repeated[: len(table)], table.require("month"), rule)
        repeated = repeated[len(table) :]
    grid = Grid(shape, Affine(size, 0, corner[0], 0, size, corner[1]))
    is_dated = any(table.find("year") for table in tables)
    return CountTable(grid, rows[["year", "month", "cell", "count"]], is_dated=is_dated)


def _completed(table: Table) -> Table:
    """With a cell size and months, where it had none."""
    cells = table.cells
    if table.find("cell_size") is None:
        gaps = np.concatenate([np.diff(np.unique(axis.round(8))) for axis in coordinates(table)])
        if len(gaps) < 4:
            raise InputError(
                f"{table.source} has too few cells to tell their size. Add a column cell_size."
            )
        warn(f"{table.source} has no cell_size; its cells are taken as {gaps.min():.6g}° wide.")
        cells = cells.assign(cell_size=f"{gaps.min():.8f}")
    if table.find("month", "月份") is None:
        if table.find("date", "acq_date", "day", "season"):
            raise InputError(f"{table.source} counts by date or season. Give a column month.")
        warn(f"{table.source} has no month, so each count is spread over the whole year.")
        column = table.require(*COUNT)
        twelfths = cells.assign(
            **{column: [f"{count / 12:.17e}" for count in table.numbers(column)]}
        )
        cells = pd.concat(twelfths.assign(month=str(month)) for month in range(1, 13))
        cells.index = pd.RangeIndex(len(cells)) + table.cells.index.min()
    return replace(table, cells=cells.rename(columns={"月份": "month"}))


def _rows(table: Table, year: int) -> pd.DataFrame:
    stamp = re.search(rf"{COUNT_STAMP} (\d+)", table.preamble)
    if stamp and int(stamp[1]) > COUNT_FORMAT:
        raise InputError(
            f"{table.source} is a count table of format {stamp[1]}, and this strawgrid reads "
            f"up to {COUNT_FORMAT}. Upgrade strawgrid."
        )
    lon, lat = coordinates(table)
    year_column = table.find("year")
    years = table.numbers(year_column, between=(1900, 2200), whole=True) if year_column else year
    return pd.DataFrame(
        {
            "lon": lon,
            "lat": lat,
            "size": table.numbers(table.require("cell_size"), between=(0.005, 30)),
            "year": years,
            "month": table.numbers(table.require("month"), between=(1, 12), whole=True),
            "count": table.numbers(table.require(*COUNT)),
        }
    ).astype({"year": int, "month": int})


def count_facts(table: CountTable) -> dict[str, str]:
    rows, grid = table.rows, table.grid
    return {
        "a_count_table": f"{rows['count'].sum():,.0f} fires in {len(rows):,} rows",
        "cell_size": f"{grid.transform.a:g}°",
        "years": f"{listing(sorted(rows['year'].unique()))}; "
        f"months: {listing(sorted(rows['month'].unique()))}",
        "extent": ",".join(f"{edge:g}" for edge in grid.bounds),
    }
