"""What the scripts for the world share: the provinces on the pixels of the cropland map."""

import gzip
from functools import cache

import geopandas as gpd
import numpy as np
import pandas as pd
import rasterio
import xarray as xr
from rasterio.features import rasterize
from scipy import ndimage

from strawgrid.countries.shares import SHARE_CODES, SHARES
from strawgrid.countries.world.provinces import PROVINCES
from strawgrid.geometry.lattice import PATCHES
from strawgrid.geometry.sphere import box_areas

# SPAM's name of each of our crops.
CROPS = {
    "wheat": "wheat", "rice": "rice", "corn": "maize", "sugarcane": "sugarcane",
    "soybean": "soybean", "cotton": "cotton", "barley": "barley", "sorghum": "sorghum",
    "rapeseed": "rapeseed",
}  # fmt: skip
# These leave straw too, and their fields burn, though we have no production for them.
OTHER_STRAW = ("millet", "other_cereals")
# The side of a 0.5° cell, in pixels of 0.05°.
SIDE = 10


@cache
def provinces():
    return gpd.read_file(PROVINCES)


@cache
def cropland_share():
    """On the world's 0.05° pixels, with rows from the south, as all arrays here are."""
    share = np.zeros(PATCHES.shape, dtype=np.float32)
    with rasterio.open(SHARES) as raster:
        first = round((raster.bounds.bottom + 90) / 0.05)
        share[first : first + raster.height] = SHARE_CODES[raster.read(1)[::-1]]
    return share


@cache
def pixel_hectares():
    return (box_areas(PATCHES.x_edges[:2], PATCHES.y_edges) / 1e4).astype(np.float32)


@cache
def province_of_pixel():
    """The row in `provinces`, or -1. The coarse coast is widened by two pixels."""
    shapes = list(zip(provinces().geometry, range(len(provinces())), strict=True))
    number = rasterize(shapes, PATCHES.shape, fill=-1, transform=PATCHES.transform, dtype="int16")
    widened = ndimage.maximum_filter(number, 5)
    return np.where(number < 0, widened, number)


def summed(pixels, side=SIDE):
    rows, columns = pixels.shape
    return pixels.reshape(rows // side, side, columns // side, side).sum(axis=(1, 3))


def on_pixels(cells, side=SIDE):
    return cells.repeat(side, axis=0).repeat(side, axis=1)


def read_cells(path):
    """Each variable of a file on the world's 0.5° cells."""
    dataset = xr.load_dataset(path, decode_timedelta=False).sortby("lat")
    return {name: dataset[name].to_numpy().astype(float) for name in dataset}


def straw_part(spam):
    """The part of each cell's cropland that SPAM gives to straw crops."""
    straw = sum(np.nan_to_num(spam[name]) for name in (*CROPS.values(), *OTHER_STRAW))
    cropland = summed(cropland_share() * pixel_hectares())
    return np.minimum(straw / np.maximum(cropland, 1), 1)


@cache
def cell_shares():
    """`share` is the part of a 0.5° `cell` that a `province` has, by its cropland."""
    province = province_of_pixel()
    row, column = np.nonzero(province >= 0)
    # A trace of all land serves a cell that has crops in SPAM and no cropland in our map.
    weight = cropland_share()[row, column] + 1e-4
    cell = row // SIDE * (PATCHES.shape[1] // SIDE) + column // SIDE
    rows = pd.DataFrame({"cell": cell, "province": province[row, column], "weight": weight})
    rows = rows.groupby(["cell", "province"], as_index=False).sum()
    return rows.assign(share=rows["weight"] / rows.groupby("cell")["weight"].transform("sum"))


def by_province(cells):
    rows = cell_shares()
    amounts = np.nan_to_num(cells).ravel()[rows["cell"]] * rows["share"]
    return np.bincount(rows["province"], amounts, len(provinces()))


def write_table(rows, path, comment):
    text = f"# {comment}\n{rows.to_csv(index=False, float_format='%.4g')}"
    path.write_bytes(gzip.compress(text.encode(), mtime=0))
