"""Make the list of sites that are always hot, and score it on a year that is left out.

    python scripts/make_static_sites.py FOLDER

FOLDER has modis_2018.parquet to modis_2022.parquet: FIRMS's detections, with their `type`.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from strawgrid.weights.screening.static_sites import SITES, cell_numbers

FEWEST_MARKED = 3


def sites_in(rows):
    """The cells in which most detections, and at least a few, are marked."""
    cells = rows.groupby("cell")["is_marked"].agg(["sum", "mean"])
    return cells.index[(cells["sum"] >= FEWEST_MARKED) & (cells["mean"] >= 0.5)].to_numpy(np.int32)


def main(folder):
    years = []
    for year in range(2018, 2023):
        rows = pd.read_parquet(Path(folder, f"modis_{year}.parquet"))
        cell = cell_numbers(
            rows["lon_millideg"].to_numpy() / 1e3, rows["lat_millideg"].to_numpy() / 1e3
        )
        years.append(pd.DataFrame({"cell": cell, "is_marked": rows["type"].to_numpy() > 0}))
    last = years[-1]
    caught = last["cell"].isin(sites_in(pd.concat(years[:-1]))).groupby(last["is_marked"]).mean()
    print(
        f"In 2022, left out: {caught[True]:.1%} of marked rows, {caught[False]:.2%} of the others"
    )
    np.save(SITES, sites := sites_in(pd.concat(years)))
    print(f"{len(sites):,} cells")


if __name__ == "__main__":
    main(sys.argv[1])
