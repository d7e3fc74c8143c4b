"""From a raster's values to how much cropland, or anything else, each square metre holds."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from strawgrid.errors import InputError, warn

CropClasses = str | Mapping[int, float]


@dataclass(frozen=True)
class Amount:
    """Values that measure something. `scale` turns one into its share of a pixel or, if
    `per_pixel`, into its amount in the pixel."""

    scale: float
    per_pixel: bool = False
    is_share: bool = False


# Weights by class, or an amount.
Legend = dict[int, float] | Amount

IGBP_CROPLAND = {12: 1.0, 14: 0.5}
LEGENDS: dict[str, Legend] = {
    "igbp": IGBP_CROPLAND,
    # Rain-fed, herbaceous and irrigated crops, then mosaics over and under half cropland.
    # Class 12 is orchards, which leave no straw.
    "esa-cci": {10: 1.0, 11: 1.0, 20: 1.0, 30: 0.75, 40: 0.25},
    "worldcover": {40: 1.0},
    "globeland30": {10: 1.0},
    "clcd": {1: 1.0},
    "fraction": Amount(1, is_share=True),
    "percent": Amount(0.01, is_share=True),
    "hectares": Amount(1e4, per_pixel=True),
    "count": Amount(1, per_pixel=True),
    "density": Amount(1e-6),  # per km²
}
_IGBP_VALUES = [*range(18), 254, 255]


def parse_crop_classes(classes: CropClasses) -> Legend:
    """Read a legend's name, or classes with optional weights.

    >>> parse_crop_classes("12,14:0.5"), parse_crop_classes("WorldCover")
    ({12: 1.0, 14: 0.5}, {40: 1.0})
    """
    if isinstance(classes, str):
        name = re.sub(r"[ _]", "-", classes.strip().lower())
        if name in LEGENDS:
            return LEGENDS[name]
        pairs = [item.split(":", 1) if ":" in item else [item, "1"] for item in classes.split(",")]
    else:
        pairs = [[str(value), str(weight)] for value, weight in classes.items()]
    try:
        weights = {int(value): float(weight) for value, weight in pairs}
    except ValueError:
        weights = {}
    if len(weights) < max(len(pairs), 1) or not all(0 <= w <= 1 for w in weights.values()):
        raise InputError(
            f"--crop-classes cannot be {classes!r}. Give each class once, with an optional "
            f"weight from 0 to 1, as 12,14:0.5; or one of {', '.join(LEGENDS)}."
        )
    return weights


def guess_land_cover(values: np.ndarray, units: str, source: str) -> Legend:
    """Tell fractions from IGBP classes by a sample of values, and refuse anything else."""
    if not values.size or values.max() <= 1.01:
        return LEGENDS["fraction"]
    if np.isin(values, _IGBP_VALUES).all() and np.isin(values, list(IGBP_CROPLAND)).any():
        warn(
            f"{source} is read as IGBP classes: 12 is cropland and 14 half cropland. "
            "Set --crop-classes if it has another legend."
        )
        return IGBP_CROPLAND
    raise InputError(
        f"{source} has values from {values.min():g} to {values.max():g}, which are neither "
        "fractions nor IGBP classes with cropland. Say what is cropland with --crop-classes: "
        f"classes such as 40 or 12,14:0.5, or one of {', '.join(list(LEGENDS)[1:8])}."
    )


def guess_crop_map(values: np.ndarray, units: str, source: str) -> Legend:
    if not values.size or values.max() <= 1.01:
        return LEGENDS["fraction"]
    if len(np.unique(values)) < 30 and not (values % 1).any():
        raise InputError(
            f"{source} looks like classes. "
            f"Name the crop's, as CROP={source}=2, or say CROP={source}=hectares."
        )
    warn(f"{source} is read as hectares in each pixel.")
    return LEGENDS["hectares"]


def guess_amount(values: np.ndarray, units: str, source: str) -> Legend:
    """For people, or any other proxy: a density if its unit says so, and else a count."""
    if re.search(r"km|square|m-2|/m", units, flags=re.I):
        if re.search(r"km|kilomet", units, flags=re.I):
            return LEGENDS["density"]
        return Amount(1)
    warn(
        f"{source} is read as an amount in each pixel. If it is one per km², give {source}=density."
    )
    return LEGENDS["count"]


def weighed(values: np.ndarray, nodata: float | None, legend: Legend, source: str) -> np.ndarray:
    """Each pixel's share or amount, with 0 for no-data. One whole class gives booleans."""
    if isinstance(legend, dict):
        weights = {value: weight for value, weight in legend.items() if value != nodata}
        if list(weights.values()) == [1]:
            return values == next(iter(weights))
        share = np.zeros(values.shape, dtype=np.float32)
        for value, weight in weights.items():
            share += (values == value) * np.float32(weight)
        return share
    # Many products mark no-data with a negative number, and resampled ones overshoot a little.
    known = (values > 0) & (values < 1e30) & (values != nodata)
    share = np.where(known, values, 0).astype(np.float32) * np.float32(legend.scale)
    if legend.is_share and share.max(initial=0) > 1.01:
        raise InputError(
            f"{source} has the value {share.max() / legend.scale:g}, but a share of cropland is at "
            f"most {1 / legend.scale:g}. Mark it as no-data in the file, or set --crop-classes."
        )
    return share.clip(max=1) if legend.is_share else share
