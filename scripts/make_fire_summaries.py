"""Rebuild the summaries of China's fires, from a folder of FIRMS's yearly MODIS files.

python scripts/make_fire_summaries.py FOLDER
"""

import gzip
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import rasterio
from affine import Affine

from strawgrid import FireFilter, Grid
from strawgrid.countries.catalogue import firms_country
from strawgrid.countries.china.country import CHINA
from strawgrid.countries.fire_summaries import CELL_DEGREES, PIXEL_DEGREES
from strawgrid.weights.evidence import gather_evidence
from strawgrid.weights.fire_record import FireRecord
from strawgrid.weights.land_record import LandRecord

CREDIT = "Our own summary of MODIS active-fire detections of NASA FIRMS."
# A pixel with less in a year has had only fires that were very likely not in fields.
LEAST = 0.02


def field_fires(path, country, regions, year, pixels):
    detections = FireRecord(path).own(year)
    limits = FireFilter(min_confidence=0)
    fires = gather_evidence(country, regions, detections, LandRecord(), year, limits).fires
    fires = fires.assign(
        year=year,
        region=regions["region"].to_numpy()[fires["region"]],
        pixel=pixels.cell_at(fires["lon"].to_numpy(), fires["lat"].to_numpy()),
    )
    fires = fires[
        (fires.groupby("pixel")["count"].transform("sum") >= LEAST) & (fires["pixel"] >= 0)
    ]
    print(
        f"{year}: {len(detections):,} detections count as {fires['count'].sum():,.0f} field fires"
    )
    row, column = np.divmod(fires["pixel"], pixels.shape[1])
    lon, lat = (
        (np.floor(v / CELL_DEGREES) + 0.5) * CELL_DEGREES for v in (pixels.x[column], pixels.y[row])
    )
    return fires.assign(lon=lon, lat=lat, month=fires["date"].dt.month)


def write_rows(rows, path, decimals=2):
    rows = rows.round({"count": decimals})
    text = f"# {CREDIT}\n" + rows[rows["count"] > 0].to_csv(index=False, float_format="%.7g")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(gzip.compress(text.encode(), mtime=0))


def write_recurrence(fires, years, pixels, path):
    bits = np.zeros(pixels.size, dtype=np.uint8)
    for number, year in enumerate(years):
        bits[fires["pixel"][fires["year"] == year]] |= 1 << number
    west, _, _, north = pixels.bounds
    place = {
        "crs": "EPSG:4326",
        "transform": Affine(PIXEL_DEGREES, 0, west, 0, -PIXEL_DEGREES, north),
    }
    layout = {"height": pixels.shape[0], "width": pixels.shape[1], "count": 1, "dtype": "uint8"}
    with rasterio.open(path, "w", compress="deflate", zlevel=9, **layout, **place) as raster:
        raster.write(bits.reshape(pixels.shape)[::-1], 1)
        raster.update_tags(
            source=CREDIT, legend=f"Bit n is set if the pixel burnt in the nth of {years}"
        )


def summarise(folder, country, summaries):
    regions, name = country.provinces(), firms_country(country.name)
    pixels = Grid.from_bounds(Grid.from_bounds(country.bounds, 1, snap=True).bounds, PIXEL_DEGREES)
    fires = pd.concat(
        field_fires(folder / f"modis_{year}_{name}.csv*", country, regions, year, pixels)
        for year in summaries.years
    )
    keys = ["year", "month", "lon", "lat"]
    parts = fires.groupby([*keys, "region"], as_index=False)["count"].sum().sort_values("count")
    cells = parts.groupby(keys, as_index=False).agg({"count": "sum", "region": "last"})
    cells.insert(len(keys), "cell_size", CELL_DEGREES)
    write_rows(cells, summaries.cells)
    write_rows(fires.groupby(["region", "date"], as_index=False)["count"].sum(), summaries.days)
    write_recurrence(fires, summaries.years, pixels, summaries.recurrence)


def main():
    summarise(Path(sys.argv[1]), CHINA, CHINA.fires)


if __name__ == "__main__":
    main()
