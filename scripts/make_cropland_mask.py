"""Rebuild the built-in cropland mask of China from NASA's MCD12C1 land cover of 2019.

python scripts/make_cropland_mask.py
"""

import argparse
from pathlib import Path

import numpy as np
import rasterio
from affine import Affine
from modis_land_cover import CREDIT, SIZE, land_cover
from rasterio.features import rasterize

from strawgrid.countries.china.country import CHINA
from strawgrid.countries.china.provinces import china_divisions

WEST, SOUTH, EAST, NORTH = 73, 3, 136, 54
WATER, CROPLAND, MOSAIC, ABROAD = 0, 12, 14, 255


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--out", type=Path, default=CHINA.mask)
    out = parser.parse_args().out

    top, left, bottom, right = (
        round(edge / SIZE) for edge in (90 - NORTH, WEST + 180, 90 - SOUTH, EAST + 180)
    )
    classes = land_cover()[top:bottom, left:right]
    transform = Affine(SIZE, 0, WEST, 0, -SIZE, NORTH)
    china = rasterize(
        china_divisions().geometry, classes.shape, transform=transform, all_touched=True
    ).astype(bool)
    mask = np.where(np.isin(classes, (CROPLAND, MOSAIC)), classes, 0).astype(np.uint8)
    # The sea stays 0, so that a region drawn round a coast counts as covered.
    mask[~china & (classes != WATER)] = ABROAD

    layout = {"height": mask.shape[0], "width": mask.shape[1], "count": 1, "dtype": "uint8"}
    place = {"crs": "EPSG:4326", "transform": transform, "nodata": ABROAD}
    with rasterio.open(out, "w", driver="GTiff", compress="deflate", **layout, **place) as raster:
        raster.write(mask, 1)
        raster.update_tags(
            source=CREDIT, legend="12 cropland, 14 cropland mosaic, 0 other, 255 land outside China"
        )
    print(f"{out}: {(mask == CROPLAND).sum()} cropland and {(mask == MOSAIC).sum()} mosaic pixels")


if __name__ == "__main__":
    main()
