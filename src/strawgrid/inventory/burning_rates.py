"""The share of straw that is burnt in the field, by region and scenario."""

import pandas as pd

from strawgrid.errors import InputError, choose, listing, warn
from strawgrid.inputs.delimited import TableSource
from strawgrid.inputs.region_names import REGION, read_region_table, region_column
from strawgrid.inputs.table import REMARKS, YEAR, Table, split_header
from strawgrid.names import fold

SCENARIOS = ("BAU-I", "BAU-II", "EM-I", "EM-II", "NDRC")
MEAN = "mean"
# The scenario's name in the results where the user's table gives none.
CUSTOM = "custom"

_RATE = ("burning_rate", "rate", "焚烧比例")


def read_burning_rates(source: TableSource, scenario: str, year: int) -> pd.Series:
    """Rates indexed by region. The series is named for its scenario."""
    table = read_region_table(source, "burning rates").of_year(year)
    regions = region_column(table)
    scenario_column, rate_column = table.find("scenario"), table.find(*_RATE)
    if scenario_column is not None:
        keys = pd.DataFrame({"region": regions, "scenario": table.text(scenario_column)})
        table.refuse_repeats(keys, scenario_column)
        long = keys.assign(rate=table.shares(table.require(*_RATE)))
        rates = long.pivot(index="region", columns="scenario", values="rate")
        rates = rates[_members(scenario, list(rates), table, all_are_scenarios=True)]
        if rates.isna().any(axis=None):
            raise InputError(
                f"{table.source} lacks some of {listing(rates)} for "
                f"{listing(rates.index[rates.isna().any(axis=1)])}. Add the missing rows."
            )
    else:
        table.refuse_repeats(regions.to_frame("region"), table.require(*REGION))
        if rate_column is not None and fold(scenario) in (MEAN, CUSTOM):
            return pd.Series(table.shares(rate_column), index=regions.to_numpy(), name=CUSTOM)
        headers = {split_header(h)[0]: h for h in table.other_columns([*REGION, *YEAR, *REMARKS])}
        members = _members(scenario, list(headers), table, all_are_scenarios=False)
        shares = {name: table.shares(headers[name]) for name in members}
        rates = pd.DataFrame(shares, index=regions.to_numpy())
    return rates.mean(axis=1).rename(MEAN if rates.shape[1] > 1 else rates.columns[0])


def scenario_names(source: TableSource, year: int) -> list[str]:
    """The scenarios that a table has, and their mean; nothing if it has only one."""
    table = read_region_table(source, "burning rates").of_year(year)
    column = table.find("scenario")
    headers = [split_header(header)[0] for header in table.cells]
    names = list(table.cells[column].unique()) if column else [h for h in headers if h in SCENARIOS]
    return list(dict.fromkeys([*names, MEAN])) if len(names) > 1 else []


def _members(scenario: str, names: list[str], table: Table, all_are_scenarios: bool) -> list[str]:
    """The table's scenarios that `scenario` stands for."""
    if fold(scenario) != MEAN or MEAN in map(fold, names):
        matches = [name for name in names if fold(name) == fold(scenario)]
        return matches[:1] or [choose("--scenario", scenario, [MEAN, *names])]
    published = [name for name in names if fold(name) in map(fold, SCENARIOS)]
    members = names if all_are_scenarios or len(names) == 1 else published
    if not members:
        raise InputError(
            f"{table.source} has the columns {listing(table.cells)}, and it is not plain which "
            "holds the rate. Name it burning_rate, or choose it with --scenario."
        )
    if len(members) > 1 and not len(members) == len(published) == len(SCENARIOS):
        warn(f"{table.source}: the scenario mean is the mean of {listing(members)}.")
    return members
