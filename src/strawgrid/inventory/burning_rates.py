"""The share of straw that is burnt, by region and scenario."""

from dataclasses import dataclass

import pandas as pd

from strawgrid.common.names import fold
from strawgrid.errors import InputError, choose, listing, warn
from strawgrid.readers.regions.gazetteer import Gazetteer
from strawgrid.readers.regions.region_table import REGION, read_region_table, region_column
from strawgrid.readers.tables.delimited import TableSource
from strawgrid.readers.tables.table import REMARKS, YEAR, Table, split_header

SCENARIOS = ("BAU-I", "BAU-II", "EM-I", "EM-II", "NDRC")
MEAN, CRITICAL = "mean", "CRC"
# The scenario's name in the results where the user's table gives none.
CUSTOM = "custom"

_RATE = ("burning_rate", "rate", "焚烧比例")


@dataclass(frozen=True, eq=False)
class Rates:
    """`table` is regions by scenarios. If it has a `mean`, that is the mean of the `members`."""

    table: pd.DataFrame
    members: list[str]
    chosen: str


def read_burning_rates(
    source: TableSource, scenario: str, year: int, gazetteer: Gazetteer
) -> Rates:
    table = read_region_table(source, "burning rates", gazetteer).of_year(year)
    regions = region_column(table, gazetteer)
    scenario_column, rate_column = table.find("scenario"), table.find(*_RATE)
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
        table.refuse_repeats(regions.to_frame("region"), table.require(*REGION))
        columns = {CUSTOM: rate_column} if rate_column else _scenario_columns(table, scenario)
        rates = pd.DataFrame(
            {name: table.shares(column) for name, column in columns.items()}, regions.to_numpy()
        )
    return _with_mean(rates, scenario, table.source)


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


def _with_mean(rates: pd.DataFrame, scenario: str, source: str) -> Rates:
    names = {fold(name): name for name in rates}
    members = [name for name in rates if fold(name) != MEAN]
    if len(names) == 1 and fold(scenario) == MEAN:
        return Rates(rates, [], rates.columns[0])
    if MEAN in names or len(names) == 1:
        members = []
    else:
        rates, names[MEAN] = rates.assign(**{MEAN: rates.mean(axis=1)}), MEAN
        if fold(scenario) == MEAN and set(members) != set(SCENARIOS):
            warn(f"{source}: the scenario mean is the mean of {listing(members)}.")
    return Rates(
        rates,
        members,
        names.get(fold(scenario)) or choose("--scenario", scenario, [*rates, CRITICAL]),
    )
