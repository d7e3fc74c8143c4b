"""From a land-cover raster's values to the share of each pixel that is cropland."""

from collections.abc import Mapping

import numpy as np

from strawgrid.errors import InputError, warn

# Weights by class, or the value that stands for a pixel wholly of cropland.
Legend = dict[int, float] | float
CropClasses = str | Mapping[int, float]

IGBP_CROPLAND = {12: 1.0, 14: 0.5}
_FULL_SCALE = {"fraction": 1.0, "percent": 100.0}
_IGBP_VALUES = [*range(18), 254, 255]


def parse_crop_classes(classes: CropClasses) -> Legend:
    """Read `fraction`, `percent`, or classes with optional weights.

    >>> parse_crop_classes("12,14:0.5")
    {12: 1.0, 14: 0.5}
    """
    if isinstance(classes, str):
        if classes.strip().lower() in _FULL_SCALE:
            return _FULL_SCALE[classes.strip().lower()]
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
            "weight from 0 to 1, as 12,14:0.5; or fraction; or percent."
        )
    return weights


def guess_legend(values: np.ndarray, source: str) -> Legend:
    """Tell fractions from IGBP classes by a sample of values, and refuse anything else."""
    if not values.size or values.max() <= 1.01:
        return 1.0
    if np.isin(values, _IGBP_VALUES).all() and np.isin(values, list(IGBP_CROPLAND)).any():
        warn(
            f"{source} is read as IGBP classes: 12 is cropland and 14 half cropland. "
            "Set --crop-classes if it has another legend."
        )
        return IGBP_CROPLAND
    raise InputError(
        f"{source} has values from {values.min():g} to {values.max():g}, which are neither "
        "fractions nor IGBP classes with cropland. Say what is cropland with --crop-classes: "
        "classes such as 40 or 12,14:0.5, or percent."
    )


def cropland_share(pixels: np.ma.MaskedArray, legend: Legend, source: str) -> np.ndarray:
    """The share of cropland, with 0 for no-data."""
    values = pixels.data
    known = ~np.ma.getmaskarray(pixels) & np.isfinite(values)
    if isinstance(legend, dict):
        share = np.zeros(values.shape, dtype=np.float32)
        for value, weight in legend.items():
            share[known & (values == value)] = weight
        return share
    share = np.where(known, values, 0).astype(np.float32) / np.float32(legend)
    if share.size and share.max() > 1.01:
        raise InputError(
            f"{source} has the value {share.max() * legend:g}, but a share of cropland is at most "
            f"{legend:g}. Mark it as no-data in the file, or set --crop-classes."
        )
    # Resampled products overshoot a little, and many mark no-data with a negative number.
    return share.clip(0, 1)
