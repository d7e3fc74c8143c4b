"""Where each crop grows and when it is harvested, by province."""

from functools import cache

import numpy as np
import pandas as pd

from strawgrid.countries.world import DATA
from strawgrid.geometry.sphere import Floats

AREAS = DATA / "crop_areas.csv.gz"
HARVESTS = DATA / "harvests.csv.gz"
# How likely a crop's straw is to burn in the month of its harvest and in each later one. The last
# value is for the month before the next harvest, since calendars can be a month late. They are our
# own judgement, and only say whose straw a fire is, and never when a province burns.
_AFTER_HARVEST = np.array([1, 0.8, 0.4, 0.2, 0.1, 0.05, 0.03, 0.03, 0.03, 0.03, 0.03, 0.2])
_BY_LAG = np.array([np.roll(_AFTER_HARVEST, month) for month in range(12)])


def crop_areas(iso3: str) -> pd.DataFrame:
    """Provinces by crops, in hectares; with `other` straw crops, and the `straw_part`."""
    return _by_country(AREAS)[iso3]


def burning_likelihoods(iso3: str, provinces: list[str], crops: list[str]) -> Floats:
    """For each pair of a province and a crop, the share of its burning that each month may have.

    With no calendar, all months are alike.
    """
    table = _by_country(HARVESTS)[iso3]
    texts = table.to_numpy()
    rows = table.index.get_indexer(provinces)
    columns = table.columns.get_indexer(crops)
    digits = np.where((rows >= 0) & (columns >= 0), texts[rows, columns], "")
    joined = "".join(text or "1" * 12 for text in digits)
    harvests = np.frombuffer(joined.encode(), np.uint8).reshape(-1, 12) - ord("0")
    likelihoods = harvests @ _BY_LAG
    return likelihoods / likelihoods.sum(axis=1, keepdims=True)


class _ByCountry:
    def __init__(self, table: pd.DataFrame) -> None:
        self._table = table.drop(columns="country").set_index("region")
        self._rows = table.groupby("country").indices

    def __getitem__(self, iso3: str) -> pd.DataFrame:
        return self._table.iloc[self._rows[iso3]]


@cache
def _by_country(path: object) -> _ByCountry:
    kinds = str if path == HARVESTS else None
    return _ByCountry(pd.read_csv(path, skiprows=1, keep_default_na=False, dtype=kinds))
