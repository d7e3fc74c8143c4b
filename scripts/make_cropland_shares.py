"""Rebuild the built-in cropland shares.

    python scripts/make_cropland_shares.py GLAD.tif HYDE.tif

Both are global rasters of the percent of each cell that is cropland. A pixel's share is

    a share for its class and its neighbours  x  a factor for its zone and kind of class

Both terms are fitted, in turn, to the mean of the two rasters over 0.25 degrees.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
import rasterio
from affine import Affine
from modis_land_cover import CREDIT, SIZE, land_cover
from rasterio.warp import Resampling, reproject
from scipy import ndimage

from strawgrid.countries.shares import SHARE_CODES, SHARES

TRANSFORM = Affine(SIZE, 0, -180, 0, -SIZE, 90)
# Forest; shrubs; savanna, wetland and towns; grass; crops. Water, ice and barren land have none.
KINDS = {
    **dict.fromkeys([1, 2, 3, 4, 5], 0),
    6: 1,
    7: 1,
    8: 2,
    9: 2,
    11: 2,
    13: 2,
    10: 3,
    12: 4,
    14: 4,
}
FARMED, OPEN_WOODS = [12, 13, 14], [8, 9, 11]
# The limits of the levels of each kind of neighbour, as shares of the land within about 15 km.
FARMED_LEVELS, WOODS_LEVELS = [0.001, 0.01, 0.05, 0.15, 0.35, 0.6, 0.85], [0.005, 0.1]
ZONE_PIXELS = 40
# A zone with this little cropland, in whole pixels, stays near the factor 1.
ZONE_PRIOR = 0.1
HIGHEST, LEAST = 0.95, 0.002


def on_lattice(path: Path, shape: tuple[int, int]) -> np.ndarray:
    percent = np.zeros(shape, dtype=np.float32)
    with rasterio.open(path) as raster:
        place = {"dst_transform": TRANSFORM, "dst_crs": raster.crs}
        reproject(rasterio.band(raster, 1), percent, resampling=Resampling.average, **place)
    return percent / 100


def level(classes: np.ndarray, members: list[int], limits: list[float]) -> np.ndarray:
    return np.digitize(ndimage.gaussian_filter(np.isin(classes, members).astype("f4"), 2.5), limits)


def fitted(classes: np.ndarray, target: np.ndarray) -> tuple[np.ndarray, pd.Series]:
    land = np.isin(classes, list(KINDS))
    row, column = np.nonzero(land)
    levels = level(classes, FARMED, FARMED_LEVELS), level(classes, OPEN_WOODS, WOODS_LEVELS)
    key = np.ravel_multi_index([part[land] for part in (classes, *levels)], (17, 8, 3))
    kind = pd.Series(KINDS).reindex(range(17), fill_value=0).to_numpy()[classes[land]]
    factors = np.ones((5, *(size // ZONE_PIXELS for size in classes.shape)))
    zone = np.ravel_multi_index((kind, row // ZONE_PIXELS, column // ZONE_PIXELS), factors.shape)
    place = [kind, (row + 0.5) / ZONE_PIXELS - 0.5, (column + 0.5) / ZONE_PIXELS - 0.5]
    table, share = np.full(17 * 8 * 3, 0.2), np.zeros(classes.shape, dtype=np.float32)
    target = ndimage.uniform_filter(target, 5).clip(0)

    for turn in range(41):
        # Factors run smoothly from zone to zone, so that no zone's edge shows on a map.
        smooth = np.exp(ndimage.map_coordinates(np.log(factors), place, order=1, mode="nearest"))
        share[land] = ours = np.minimum(table[key] * smooth, HIGHEST)
        wanted = ours * (target / (ndimage.uniform_filter(share, 5).clip(0) + 1e-6))[land]
        if turn < 12 or turn % 2:
            table *= np.bincount(key, wanted, len(table)) / np.maximum(
                np.bincount(key, ours, len(table)), 1e-9
            )
        else:
            have, need = (
                np.bincount(zone, v, factors.size).reshape(factors.shape) for v in (ours, wanted)
            )
            factors = ((need + ZONE_PRIOR) / (have / factors + ZONE_PRIOR)).clip(0.01, 30)
    share[share < LEAST] = 0
    return share, pd.Series(share[land]).groupby(classes[land]).mean()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("references", nargs=2, type=Path)
    parser.add_argument("--out", type=Path, default=SHARES)
    arguments = parser.parse_args()

    classes = land_cover()
    target = np.mean([on_lattice(path, classes.shape) for path in arguments.references], axis=0)
    share, by_class = fitted(classes, target)
    codes = np.searchsorted((SHARE_CODES[1:] + SHARE_CODES[:-1]) / 2, share).astype(np.uint8)

    layout = {"height": len(codes), "width": codes.shape[1], "count": 1, "dtype": "uint8"}
    storage = {"compress": "deflate", "zlevel": 9, "tiled": True}
    with rasterio.open(
        arguments.out, "w", crs="EPSG:4326", transform=TRANSFORM, **layout, **storage
    ) as raster:
        raster.write(codes, 1)
        raster.update_tags(
            source=f"{CREDIT}. Calibrated on GLAD 2015 (Potapov et al. 2022) and HYDE 3.2 "
            "(Klein Goldewijk et al. 2017)",
            legend=f"share of cropland = (value / {len(SHARE_CODES) - 1}) squared",
        )
    print("The mean share of each class:", by_class.round(3).to_dict())


if __name__ == "__main__":
    main()
