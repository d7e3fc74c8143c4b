"""Cropland: a user's own raster, or a country's."""

import os

import numpy as np

from strawgrid.common.packaged import BUILT_IN
from strawgrid.countries.country import Country
from strawgrid.errors import InputError
from strawgrid.geometry.cropland import Cropland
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
    bounds: tuple[float, float, float, float],
    crop_classes: CropClasses | None = None,
    guess: Guess = guess_land_cover,
) -> Cropland:
    label, own_classes = split_legend(source)
    if label != BUILT_IN:
        return read_cropland(source, bounds, crop_classes, guess)
    classes = own_classes or crop_classes
    legend = IGBP_CROPLAND if classes is None else parse_crop_classes(classes)
    return built_in_cropland(country, legend)


def built_in_cropland(country: Country, legend: Legend = IGBP_CROPLAND) -> Cropland:
    if not isinstance(legend, dict) or not set(legend) <= set(IGBP_CROPLAND):
        raise InputError(
            "The built-in cropland mask holds only the classes 12 and 14. "
            "Limit --crop-classes to those, or give your own --land-cover."
        )
    with opened_pixels(country.cropland) as pixels:
        window = slice(0, pixels.shape[0]), slice(0, pixels.shape[1])
        cropland = as_it_is(pixels, window, legend, "the built-in cropland mask")
        cropland.share[(pixels.read(*window) == pixels.nodata)[::-1]] = np.nan
    return cropland
