"""The `season` or `month` column of a table of masses."""

from functools import partial

import pandas as pd

from strawgrid.common.names import fold
from strawgrid.common.seasons import (
    MONTH_NAMES,
    MONTH_NUMBERS,
    WHOLE_YEAR,
    SeasonNames,
    after_harvest,
    months_of,
)
from strawgrid.errors import warn
from strawgrid.inventory.columns import AFTER_HARVEST
from strawgrid.readers.regions.region_table import place_columns
from strawgrid.readers.tables.table import Table

SEASON = ("season", "季节", "period", "crop_season", "harvest_season")
MONTH = ("month", "月份")

_ALIASES = {
    "fall": "autumn",
    **dict.fromkeys(["annual", "wholeyear", "allyear", "fullyear", "yearround"], WHOLE_YEAR),
    "夏季": "summer",
    "秋季": "autumn",
    "全年": WHOLE_YEAR,
}


def read_seasons(table: Table, names: SeasonNames) -> pd.Series | None:
    """Each row's season or month name, or None if the table has neither column."""
    month_column = table.find(*MONTH)
    season_column = table.find(*SEASON)
    if month_column is not None:
        rule = "It must be a month, from 1 to 12 or by name."
        months = table.converted(month_column, lambda text: MONTH_NUMBERS.get(fold(text)), rule)
        return months.map(lambda number: MONTH_NAMES[int(number) - 1])
    if season_column is None:
        return None
    choices = dict.fromkeys([*names.known.values(), *names.assumed.values()])
    described = [_with_months(label) for label in choices or ("summer", "autumn")]
    rule = (
        f"It must be {', '.join(described)}, year, or one that --seasons defines, as rabi=4-5. "
        "Or use a column 'month'."
    )
    return table.converted(season_column, partial(_label, table.source, names), rule)


def _label(source: str, names: SeasonNames, text: str) -> str | None:
    word = _ALIASES.get(fold(text), fold(text))
    if label := names.known.get(fold(text)) or names.known.get(word):
        return label
    if label := names.assumed.get(word):
        warn(
            f"{source}: the season {text!r} is read as {_with_months(label)}. If its crops burn "
            f"in other months, give the first and the last month, as --seasons {word}=4-6."
        )
        return label
    return next((each for each in (word, text) if months_of(each)), None)


def _with_months(label: str) -> str:
    first, last = (MONTH_NAMES[months_of(label)[end] - 1].capitalize() for end in (0, -1))
    return f"{label.partition(' (')[0]} ({first} to {last})"


def with_seasons(table: Table, keys: pd.DataFrame, names: SeasonNames) -> pd.DataFrame:
    """The keys with each row's season, which is the whole year if the table has none."""
    seasons = read_seasons(table, names)
    if seasons is None:
        table.refuse_repeats(keys, place_columns(table)[0])
    else:
        refuse_overlaps(table, keys, seasons, place_columns(table)[0])
    return keys.assign(season=WHOLE_YEAR if seasons is None else seasons)


def refuse_overlaps(table: Table, keys: pd.DataFrame, seasons: pd.Series, column: str) -> None:
    """Refuse rows that would count a mass twice, such as a year's total beside its seasons."""
    table.refuse_repeats(keys.assign(season=seasons), column)
    rule = (
        f"Its months overlap those of another row with the same {', '.join(keys)}, so the "
        "mass would count twice. Keep the total or its parts."
    )
    # Two harvests may share a month. Only one that lies within another can be a part of it.
    groups, months = (
        keys.groupby(list(keys)).ngroup(),
        {s: set(months_of(s)) for s in seasons.unique()},
    )
    for whole in months:
        parts = [season for season in months if season != whole and months[season] <= months[whole]]
        table.refuse((seasons == whole) & groups.isin(groups[seasons.isin(parts)]), column, rule)


def burning_windows(rows: pd.DataFrame, timing: str) -> dict[tuple[str, str], str]:
    """The months in which each region's mass of each season burns."""
    masses = rows.groupby(["region", "season"], sort=False)["mass_kg"].sum()
    windows = {(region, season): season for region, season in masses.index}
    if timing != AFTER_HARVEST:
        return windows
    harvests: dict[str, list[str]] = {}
    for region, season in masses.index[masses > 0]:
        harvests.setdefault(region, []).append(season)
    for region, seasons in harvests.items():
        for season, months in after_harvest(seasons).items():
            windows[region, season] = months
    return windows
