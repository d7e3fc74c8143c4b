"""Where each crop grows and when it is harvested, by province."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from strawgrid.countries.world import DATA
from strawgrid.geometry.sphere import Floats

AREAS = DATA / "crop_areas.csv.gz"
HARVESTS = DATA / "harvests.csv.gz"
# How likely a crop's straw is to burn in the month of its harvest and in each later one. The last
# value is for the month before the next harvest, since calendars can be a month late. They are our
# own judgement, and only say whose straw a fire is, and never when a province burns.
_AFTER_HARVEST = np.array([1, 0.6, 0.2, 0.05, 0.02, 0.02, 0.02, 0.02, 0.02, 0.02, 0.02, 0.2])
_BY_LAG = np.array([np.roll(_AFTER_HARVEST, month) for month in range(12)])


def crop_areas(iso3: str) -> pd.DataFrame:
    """Provinces by crops, in hectares; with `other` straw crops, and the `straw_part`."""
    return _of_country(AREAS, iso3)


def has_crops() -> np.ndarray:
    """Whether each of the world's provinces, in the built-in order, grows any straw crop."""
    return _read(AREAS)[0].drop(columns="straw_part").to_numpy().any(axis=1)


def burning_likelihoods(iso3: str, provinces: np.ndarray, crops: Sequence[str]) -> Floats:
    """For each pair of a province and a crop, the share of its burning that each month may have.

    A province is given by its row. With no calendar, all months are alike.
    """
    table = _of_country(HARVESTS, iso3)
    texts = table.to_numpy()
    columns = table.columns.get_indexer(list(crops))
    digits = np.where(columns >= 0, texts[provinces, columns], "")
    joined = "".join(text or "1" * 12 for text in digits)
    harvests = np.frombuffer(joined.encode(), np.uint8).reshape(-1, 12) - ord("0")
    likelihoods = harvests @ _BY_LAG
    return likelihoods / likelihoods.sum(axis=1, keepdims=True)


def _of_country(path: Path, iso3: str) -> pd.DataFrame:
    table, rows = _read(path)
    return table.iloc[rows[iso3]]


@cache
def _read(path: Path) -> tuple[pd.DataFrame, dict[str, np.ndarray]]:
    """A table by region, and the rows of each country."""
    kinds = None
    if path == HARVESTS:
        kinds = object  # the digits of the months are no number
    table = pd.read_csv(path, skiprows=1, keep_default_na=False, dtype=kinds)
    return table.drop(columns="country").set_index("region"), table.groupby("country").indices
