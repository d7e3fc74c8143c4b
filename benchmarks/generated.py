"""Made-up inputs, from fixed seeds. They are good for timing and for nothing else."""

from pathlib import Path

import numpy as np
import pandas as pd
import rasterio
from affine import Affine

import strawgrid as sg

NAMELIST = """\
&share
 max_dom = 1,
/
&geogrid
 parent_id = 1, parent_grid_ratio = 1, i_parent_start = 1, j_parent_start = 1,
 e_we = 233, e_sn = 183, dx = 27000, dy = 27000,
 map_proj = 'lambert', ref_lat = 36, ref_lon = 104, truelat1 = 25, truelat2 = 47, stand_lon = 104,
/
"""


def settings_files() -> None:
    Path("namelist.wps").write_text(NAMELIST)
    names = sg.china_provinces()["region"]
    pd.DataFrame({"region": names, "PM25 (kg)": 1.0}).to_csv("ones.csv", index=False)


def fires(count: int) -> None:
    """A FIRMS file of all 15 columns. Half lie in 2,000 clusters, and half anywhere in the box."""
    random = np.random.default_rng(count)
    centres = random.uniform((100, 22), (130, 48), (2_000, 2))
    days = np.arange("2012-01-01", "2013-01-01", dtype="datetime64[D]").astype(str)
    for first in range(0, count, 500_000):
        size = min(count - first, 500_000)
        cluster = random.integers(0, len(centres), size // 2)
        near = random.normal(centres[cluster], 0.3)
        lon, lat = np.vstack([near, random.uniform((73, 18), (136, 54), (size // 2, 2))]).round(4).T
        # A cluster burns for a few weeks, so that the hot-spot filter leaves it.
        day = np.append(
            120 + cluster % 180 + random.integers(0, 30, size // 2),
            random.integers(0, 366, size // 2),
        )
        columns = {"latitude": lat, "longitude": lon, "brightness": 310.5, "scan": 1.1, "track": 1}
        columns |= {"acq_date": days[day], "acq_time": random.choice(["0317", "0542"], size)}
        columns |= {"satellite": "Aqua", "instrument": "MODIS"}
        columns |= {"confidence": random.integers(20, 101, size), "version": 6.2}
        columns |= {"bright_t31": 290.1, "frp": random.uniform(3, 80, size).round(1)}
        rows = pd.DataFrame(columns | {"daynight": "D", "type": 0})
        rows.to_csv(f"fires_{count}.csv", index=False, header=not first, mode="a")


def land_cover(side: int) -> None:
    """Classes at 30 m in Albers, in patches of eight pixels, tiled and compressed."""
    random = np.random.default_rng(side)
    layout = {
        "crs": "+proj=aea +lat_1=25 +lat_2=47 +lon_0=105 +datum=WGS84",
        "transform": Affine(30, 0, 300_000, 0, -30, 4_100_000),
        "tiled": True,
        "blockxsize": 512,
        "blockysize": 512,
        "compress": "deflate",
    }
    with rasterio.open("cover.tif", "w", "GTiff", side, side, 1, dtype="uint8", **layout) as file:
        for row in range(0, side, 512):
            rows = min(side - row, 512)
            classes = random.integers(1, 6, (rows // 8, side // 8), dtype=np.uint8)
            window = ((row, row + rows), (0, side))
            file.write(classes.repeat(8, axis=0).repeat(8, axis=1), 1, window=window)
