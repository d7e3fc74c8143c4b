"""The share of straw that is burnt, by region and scenario."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from strawgrid.common.names import fold
from strawgrid.common.seasons import WHOLE_YEAR, SeasonNames
from strawgrid.errors import InputError, choose, listing, warn
from strawgrid.geometry.sphere import Floats
from strawgrid.inventory.crops import ALL_CROPS, CROP, crop_name
from strawgrid.inventory.factors.table import OTHER
from strawgrid.inventory.season_column import read_seasons
from strawgrid.readers.regions.gazetteer import Gazetteer
from strawgrid.readers.regions.region_table import (
    REGION,
    place_columns,
    read_region_table,
    region_column,
)
from strawgrid.readers.tables.delimited import TableSource
from strawgrid.readers.tables.headers import split_header
from strawgrid.readers.tables.leftovers import KINDS, TIMES, account_for
from strawgrid.readers.tables.table import REMARKS, YEAR, Table

SCENARIOS = ("BAU-I", "BAU-II", "EM-I", "EM-II", "NDRC")
MEAN = "mean"
CRITICAL = "CRC"
SATELLITE = "satellite"
REPORTED = "reported"
BEST = "best"
# The scenario's name in the results where the user's table gives none.
CUSTOM = "custom"

_RATE = ("burning_rate", "rate", "焚烧比例")


@dataclass(frozen=True, eq=False)
class Rates:
    """`table` is regions by scenarios. If it has a `mean`, that is the mean of the `members`."""

    table: pd.DataFrame
    members: list[str]
    chosen: str
    # Where rates differ by crop or season: each one's `weight` against its region's highest.
    detail: pd.DataFrame | None = None
    # A nation's rival estimates. The lowest and the highest of them give its range.
    estimates: tuple[str, ...] = ()


def read_burning_rates(
    source: TableSource,
    scenario: str,
    year: int,
    gazetteer: Gazetteer,
    seasons: SeasonNames | None = None,
    filler: str | None = None,
) -> Rates:
    """`filler` is the built-in scenario that fills the table's gaps, and so need not be in it."""
    table = read_region_table(source, "burning rates", gazetteer).of_year(year)
    regions = region_column(table, gazetteer)
    if filler is not None and fold(scenario) == fold(filler) and not _names(table, scenario):
        scenario = MEAN
    scenario_column, rate_column = table.find("scenario"), table.find(*_RATE)
    detail = regions.to_frame("region")
    if (crop_column := table.find(*CROP)) is not None:
        detail["crop"] = table.cells[crop_column].map(crop_name).replace("", ALL_CROPS)
    if (named := read_seasons(table, seasons or SeasonNames())) is not None:
        detail["season"] = named
    if len(detail.columns) > 1:
        return _in_detail(table, detail, scenario)
    if scenario_column is not None:
        keys = pd.DataFrame({"region": regions, "scenario": table.text(scenario_column)})
        table.refuse_repeats(keys, scenario_column)
        long = keys.assign(rate=table.shares(table.require(*_RATE)))
        rates = long.pivot(index="region", columns="scenario", values="rate")[
            keys["scenario"].unique()
        ]
        if rates.isna().any(axis=None):
            raise InputError(
                f"{table.source} lacks some of {listing(rates)} for "
                f"{listing(rates.index[rates.isna().any(axis=1)])}. Add the missing rows."
            )
    else:
        rule = "An earlier row has the same region. Keep one."
        table.refuse(regions.duplicated(), place_columns(table)[0], rule)
        columns = {CUSTOM: rate_column} if rate_column else _scenario_columns(table, scenario)
        rates = pd.DataFrame(
            {name: table.shares(column) for name, column in columns.items()}, regions.to_numpy()
        )
    account_for(
        table, (*TIMES, *KINDS), f"rates from {rates.min(axis=None):g} to {rates.max(axis=None):g}"
    )
    return with_mean(rates, scenario, table.source)


def _names(table: Table, scenario: str) -> bool:
    """Whether a table has a column, or rows, of a scenario."""
    words = [split_header(header)[0] for header in table.cells]
    if column := table.find("scenario"):
        words += list(table.cells[column])
    return fold(scenario) in map(fold, words)


def _in_detail(table: Table, keys: pd.DataFrame, scenario: str) -> Rates:
    """One scenario of rates that differ by crop or by season."""
    name, column = CUSTOM, table.find(*_RATE)
    if (labels := table.find("scenario")) is not None:
        names = list(table.text(labels).unique())
        name = names[0] if len(names) == 1 else choose("--scenario", scenario, names)
        table, keys = table.rows(table.cells[labels] == name), keys[table.cells[labels] == name]
    elif column is None:
        columns = _scenario_columns(table, scenario)
        name = (
            next(iter(columns))
            if len(columns) == 1
            else choose("--scenario", scenario, list(columns))
        )
        column = columns[name]
    column = column or table.require(*_RATE)
    rule = f"An earlier row has the same {listing(keys)}. Keep one."
    table.refuse(keys.duplicated(), place_columns(table)[0], rule)
    rates = pd.Series(table.shares(column), keys.index)
    highest = rates.groupby(keys["region"], sort=False).max()
    account_for(table, (*TIMES, *KINDS), f"rates from {rates.min():g} to {rates.max():g}")
    weight = (rates / keys["region"].map(highest)).fillna(0.0)
    return Rates(highest.to_frame(name), [], name, keys.assign(weight=weight))


def detail_weights(rows: pd.DataFrame, detail: pd.DataFrame) -> pd.Series:
    """The weight of each row of production, or NaN where the rates have none.

    The crop `all` and the season `year` serve any crop and season that has no row of its own.
    """
    keys = list(detail.columns[:-1])
    weight = pd.Series(np.nan, rows.index)
    for general in (
        {},
        {"season": WHOLE_YEAR},
        {"crop": ALL_CROPS},
        {"crop": OTHER},
        {"crop": ALL_CROPS, "season": WHOLE_YEAR},
    ):
        weight = weight.fillna(
            rows.assign(**general)[keys].merge(detail, how="left")["weight"].set_axis(rows.index)
        )
    return weight


def rate_weights(rows: pd.DataFrame, detail: pd.DataFrame, source: str) -> Floats:
    """The `detail_weights`, where every row that has production must have one."""
    keys = list(detail.columns[:-1])
    weight = detail_weights(rows, detail)
    lacking = rows[weight.isna() & (rows["production_kg"] > 0)]
    if len(lacking):
        raise InputError(
            f"{source} gives rates by {' and '.join(keys[1:])}, and none for "
            f"{listing(lacking[keys].agg(' '.join, axis=1).unique(), 5)}. Add a row for each."
        )
    return weight.fillna(0.0).to_numpy()


def _scenario_columns(table: Table, scenario: str) -> dict[str, str]:
    """A table with several columns may hold more than rates, so only known names count."""
    headers = {split_header(h)[0]: h for h in table.other_columns([*REGION, *YEAR, *REMARKS])}
    known = {fold(name): name for name in (*SCENARIOS, MEAN)}
    columns = {
        known.get(fold(name), name): header
        for name, header in headers.items()
        if len(headers) == 1 or fold(name) in (*known, fold(scenario))
    }
    if not columns:
        raise InputError(
            f"{table.source} has the columns {listing(table.cells)}, and it is not plain which "
            "holds the rate. Name it burning_rate, or choose it with --scenario."
        )
    return columns


def with_mean(rates: pd.DataFrame, scenario: str, source: str | None) -> Rates:
    names = {fold(name): name for name in rates}
    members = [name for name in rates if fold(name) != MEAN]
    if len(names) == 1 and fold(scenario) == MEAN:
        return Rates(rates, [], rates.columns[0])
    if MEAN in names or len(names) == 1:
        members = []
    else:
        rates, names[MEAN] = rates.assign(**{MEAN: rates.mean(axis=1)}), MEAN
        if source and fold(scenario) == MEAN and set(members) != set(SCENARIOS):
            warn(f"{source}: the scenario mean is the mean of {listing(members)}.")
    return Rates(
        rates,
        members,
        names.get(fold(scenario)) or choose("--scenario", scenario, [*rates, CRITICAL]),
    )
