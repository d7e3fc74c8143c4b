"""The `season` or `month` column of a table of masses."""

from collections.abc import Mapping

import pandas as pd

from strawgrid.common.names import fold
from strawgrid.common.seasons import (
    MONTH_NAMES,
    MONTH_NUMBERS,
    WHOLE_YEAR,
    after_harvest,
    months_of,
)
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


def read_seasons(table: Table, own: Mapping[str, str]) -> pd.Series | None:
    """Each row's season or month name, or None if the table has neither column.

    `own` are the user's seasons, from `own_seasons`.
    """
    month_column, season_column = table.find(*MONTH), table.find(*SEASON)
    if month_column is not None:
        rule = "It must be a month, from 1 to 12 or by name."
        months = table.converted(month_column, lambda text: MONTH_NUMBERS.get(fold(text)), rule)
        return months.map(lambda number: MONTH_NAMES[int(number) - 1])
    if season_column is not None:

        def season(text: str) -> str | None:
            name = _ALIASES.get(fold(text), fold(text))
            return (
                own.get(fold(text))
                or own.get(name)
                or next((each for each in (name, text) if months_of(each)), None)
            )

        rule = (
            "It must be summer (May to July), autumn (September to November), year, or one that "
            "--seasons defines, as rabi=4-5. Or use a column 'month'."
        )
        return table.converted(season_column, season, rule)
    return None


def with_seasons(table: Table, keys: pd.DataFrame, own: Mapping[str, str]) -> pd.DataFrame:
    """The keys with each row's season, which is the whole year if the table has none."""
    seasons = read_seasons(table, own)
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
    windows = {key: key[1] for key in masses.index}
    if timing == "after-harvest":
        harvests = masses[masses > 0].index.to_frame(index=False).groupby("region")["season"]
        for region, seasons in harvests:
            windows |= {(region, s): months for s, months in after_harvest(list(seasons)).items()}
    return windows
