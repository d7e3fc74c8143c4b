"""Diurnal profiles."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from strawgrid.common.choices import DIURNAL_PROFILES
from strawgrid.errors import InputError, suggestion, warn
from strawgrid.geometry.sphere import Floats
from strawgrid.readers.tables.delimited import TableSource, read_table
from strawgrid.readers.tables.leftovers import PLACES, account_for

DiurnalSource: TypeAlias = TableSource | Sequence[float]

_PROFILES = Path(__file__).with_name("diurnal_profiles.csv")
_HOUR = ("hour", "local_hour", "local_hour_start")


def read_diurnal(source: DiurnalSource) -> Floats:
    """The share of the day in each local solar hour, from a name, a table or 24 numbers."""
    if isinstance(source, str) and source.casefold() in DIURNAL_PROFILES:
        if source.casefold() == "flat":
            return np.full(24, 1 / 24)
        values = read_table(_PROFILES, _HOUR, "profiles").numbers(source.casefold())
        return values / values.sum()
    if isinstance(source, str) and not Path(source).exists():
        raise InputError(
            f"--diurnal cannot be {source!r}{suggestion(Path(source).name, DIURNAL_PROFILES)}. "
            f"Give a file, or one of {', '.join(DIURNAL_PROFILES)}."
        )
    source = source.sort_index().tolist() if isinstance(source, pd.Series) else source
    if isinstance(source, Sequence | np.ndarray) and not isinstance(source, str):
        source = pd.DataFrame({"hour": range(len(source)), "fraction": source})
    table = read_table(source, _HOUR, "diurnal profile")
    cure = "Hour 0 runs from midnight to 01:00."
    hours = table.numbers(table.require(*_HOUR), between=(0, 23), whole=True, cure=cure)
    values = table.numbers(table.require("fraction", "fraction_of_day", "share", "weight"))
    if re.search(r"(?i)utc|gmt", table.require(*_HOUR)):
        raise InputError(f"{table.source} has hours in UTC. Give them in local solar time.")
    account_for(table, (*PLACES, "month", "season", "crop"))
    if sorted(hours) != list(range(24)) or not values.any():
        raise InputError(
            f"{table.source} has {len(hours)} rows that add up to {values.sum():g}. "
            "Give each hour from 0 to 23 once, and some a fraction above zero."
        )
    if not np.isclose(values.sum(), [1, 24, 100], rtol=0.005).any():
        warn(f"{table.source} adds up to {values.sum():g}, and is scaled to add up to 1.")
    return values[np.argsort(hours)] / values.sum()
