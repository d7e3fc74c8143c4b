"""The evidence on how much of its straw a country burns."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from strawgrid.countries.world import DATA

REPORTED = DATA / "reported_shares.csv.gz"
PUBLISHED = DATA / "published_shares.csv"


class Report(NamedTuple):
    """The shares, by crop, that a country's report to the UNFCCC implies."""

    year: int
    shares: pd.Series


def reported_shares(iso3: str, year: int) -> Report | None:
    """The report of the nearest year, if the country has made one."""
    table = _read(REPORTED)
    rows = table[table["country"] == iso3]
    if rows.empty:
        return None
    nearest = rows.iloc[(rows["year"] - year).abs().argmin()]
    return Report(int(nearest["year"]), nearest.drop(["country", "year"]).astype(float))


def published_shares(iso3: str, year: int) -> pd.DataFrame:
    """The `share`, its `source`, and whether it `fills_report`, by crop."""
    table = _read(PUBLISHED)
    holds = (table["first_year"] <= year) & (year <= table["last_year"])
    return table[holds & (table["country"] == iso3)].set_index("crop")


@cache
def _read(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, comment="#", keep_default_na=False)
