"""Cropland: a user's own raster, or what is built in."""

import os
from pathlib import Path

import numpy as np

from strawgrid.common.packaged import BUILT_IN, BUILT_IN_MASK
from strawgrid.countries.country import Country
from strawgrid.countries.shares import SHARES, built_in_shares
from strawgrid.errors import InputError
from strawgrid.geometry.cropland import Cropland
from strawgrid.geometry.grid import Bounds
from strawgrid.readers.rasters.crop_classes import (
    IGBP_CROPLAND,
    CropClasses,
    Legend,
    guess_land_cover,
    parse_crop_classes,
)
from strawgrid.readers.rasters.land_cover import Guess, as_it_is, read_cropland, split_legend
from strawgrid.readers.rasters.pixels import opened_pixels


def cropland_in(
    country: Country,
    source: str | os.PathLike[str],
    bounds: Bounds,
    crop_classes: CropClasses | None = None,
    guess: Guess = guess_land_cover,
) -> Cropland:
    file = built_in_file(country, source, crop_classes)
    if file is None:
        return read_cropland(source, bounds, crop_classes, guess)
    if file == SHARES:
        return built_in_shares(bounds)
    classes = split_legend(source)[1] or crop_classes
    return built_in_mask(country, IGBP_CROPLAND if classes is None else parse_crop_classes(classes))


def built_in_file(
    country: Country, source: str | os.PathLike[str], crop_classes: CropClasses | None
) -> Path | None:
    """Classes ask for the mask, since the shares have none."""
    label, own_classes = split_legend(source)
    if label == BUILT_IN and not (own_classes or crop_classes):
        return SHARES
    if label not in (BUILT_IN, BUILT_IN_MASK):
        return None
    if country.mask is None:
        raise InputError(
            f"The built-in cropland of {country.name} holds shares and no classes. Leave out "
            f"--crop-classes and {BUILT_IN_MASK}, or give your own --land-cover."
        )
    return country.mask


def built_in_mask(country: Country, legend: Legend = IGBP_CROPLAND) -> Cropland:
    if not isinstance(legend, dict) or not set(legend) <= set(IGBP_CROPLAND):
        raise InputError(
            "The built-in cropland mask holds only the classes 12 and 14. "
            "Limit --crop-classes to those, or give your own --land-cover."
        )
    assert country.mask is not None
    with opened_pixels(country.mask) as pixels:
        window = slice(0, pixels.shape[0]), slice(0, pixels.shape[1])
        cropland = as_it_is(pixels, window, legend, "the built-in cropland mask")
        cropland.share[(pixels.read(*window) == pixels.nodata)[::-1]] = np.nan
    return cropland
