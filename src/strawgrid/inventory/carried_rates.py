"""Burning rates carried from one year to another."""

from dataclasses import replace

import pandas as pd

from strawgrid.countries import DEFAULT_YEAR
from strawgrid.countries.catalogue import DEFAULT_COUNTRY
from strawgrid.errors import AboutRegions, warn
from strawgrid.inventory.burning_rates import MEAN, Rates, read_burning_rates
from strawgrid.inventory.chain import Chain
from strawgrid.readers.regions.region_table import (
    place_columns,
    read_region_table,
    region_column,
)
from strawgrid.readers.tables.delimited import TableSource, source_label
from strawgrid.readers.tables.table import YEAR

# Each carried scenario, the one that it starts from, and that one's year.
CARRIED = {"EM-I": ("BAU-I", 2000), "EM-II": ("BAU-II", 2006)}

# With fewer fires in the base year, a province's own trend is mostly chance.
_FEWEST_FIRES = 20


def carry_rates(
    *,
    year: int = DEFAULT_YEAR,
    burning_rates: TableSource | None = None,
    income_shares: TableSource | None = None,
) -> pd.DataFrame:
    """Work out EM-I and EM-II anew: rate(year) = rate(then) × income share(then) / share(year).

    Parameters
    ----------
    burning_rates
        With the columns BAU-I, of 2000, and BAU-II, of 2006. By default Li et al.'s.
    income_shares
        The share of income from farming: `region`, `year` and `income_share`.

    Returns
    -------
    DataFrame
        A row for each region and a column for each scenario, as `burning_rates=` takes it.

    Examples
    --------
    >>> list(sg.carry_rates())[:4]
    ['region', 'BAU-I', 'BAU-II', 'EM-I']
    """
    country, gazetteer = DEFAULT_COUNTRY, DEFAULT_COUNTRY.gazetteer
    assert country.income_shares is not None
    source = country.burning_rates if burning_rates is None else burning_rates
    table = read_region_table(
        country.income_shares if income_shares is None else income_shares,
        "income shares",
        gazetteer,
    )
    table.require(*YEAR)

    def shares_of(when: int) -> pd.Series:
        rows = table.of_year(when)
        column, regions = rows.require("income_share"), region_column(rows, gazetteer)
        rows.refuse_repeats(regions.to_frame("region"), place_columns(rows)[0])
        rows.refuse(rows.shares(column) == 0, column, "It must be above zero.")
        cure = "Give it a row for each region and year."
        names = gazetteer.match(
            rates.index,
            regions,
            source=source_label(burning_rates, "burning rates"),
            target=f"{table.source} for {when}",
            cure=cure,
        )
        return pd.Series(rows.shares(column), regions.to_numpy())[list(names.values())].set_axis(
            rates.index
        )

    for start, _ in CARRIED.values():
        rates = read_burning_rates(source, start, year, gazetteer).table.drop(
            columns=MEAN, errors="ignore"
        )
    for name, (start, then) in CARRIED.items():
        rates[name] = (rates[start] * shares_of(then) / shares_of(year)).clip(upper=1)
    return rates.rename_axis(index="region", columns=None).reset_index()


def scaled_by_fires(chain: Chain, base: Chain, fires: pd.Series, base_fires: pd.Series) -> Chain:
    """Rates with which each region's burnt mass follows its fires from the base year's."""
    trend = fires / base_fires
    few = base_fires < _FEWEST_FIRES
    if few.any():
        wording = f"Having under {_FEWEST_FIRES} fires in {base.year}, {{}} follow the trend of all"
        warn(AboutRegions(few.index[few], f"{wording} regions."))
        trend[few] = fires.sum() / max(base_fires.sum(), 1)
    now, then = (each.burnable_kg.groupby(each.rows["region"]).sum() for each in (chain, base))
    table = chain.rates.table.mul((trend * then / now).fillna(0)[chain.rates.table.index], axis=0)
    capped = table.index[(table > 1).any(axis=1)]
    if len(capped):
        wording = "The fires would take a burning rate above 1 in {}; it is held at 1."
        warn(AboutRegions(capped, wording))
    table = table.clip(upper=1)
    if chain.rates.members:
        table[MEAN] = table[chain.rates.members].mean(axis=1)
    return replace(chain, rates=Rates(table, chain.rates.members, chain.rates.chosen))
