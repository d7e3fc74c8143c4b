"""The `season` or `month` column of a table of masses."""

import pandas as pd

from strawgrid.inputs.table import Table
from strawgrid.names import fold
from strawgrid.seasons import MONTH_NAMES, MONTHS_OF_SEASON, WHOLE_YEAR

SEASON = ("season", "季节")
MONTH = ("month", "月份")

_MONTHS = {
    spelling: name
    for number, name in enumerate(MONTH_NAMES, start=1)
    for spelling in (name, name[:3], f"{number}", f"{number:02}", f"{number}.0", f"{number}月")
}
_SEASONS = {
    **{name: name for name in MONTHS_OF_SEASON},
    **{"fall": "autumn", "annual": WHOLE_YEAR},
    **{"夏季": "summer", "秋季": "autumn", "全年": WHOLE_YEAR},
}


def read_seasons(table: Table) -> pd.Series | None:
    """Each row's season or month name, or None if the table has neither column."""
    month_column, season_column = table.find(*MONTH), table.find(*SEASON)
    if month_column is not None:
        rule = "It must be a month, from 1 to 12 or by name."
        return table.converted(month_column, lambda text: _MONTHS.get(fold(text)), rule)
    if season_column is not None:
        rule = (
            "It must be summer (May to July), autumn (September to November) or year. "
            "For other parts of the year, use a column 'month'."
        )
        return table.converted(season_column, lambda text: _SEASONS.get(fold(text)), rule)
    return None


def refuse_overlaps(table: Table, keys: pd.DataFrame, seasons: pd.Series, column: str) -> None:
    """Refuse rows that would count a mass twice, such as a year's total beside its seasons."""
    table.refuse_repeats(keys.assign(season=seasons), column)
    months = keys.assign(month=seasons.map(MONTHS_OF_SEASON)).explode("month")
    rule = (
        f"Its months overlap those of an earlier row with the same {', '.join(keys)}, so the "
        "mass would count twice. Keep the total or its parts."
    )
    table.refuse(table.cells.index.isin(months.index[months.duplicated()]), column, rule)
