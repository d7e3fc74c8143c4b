"""Cases of death and illness from a concentration of PM2.5, and their cost."""

import numpy as np
import pandas as pd

from strawgrid.analysis.coefficients import Coefficients
from strawgrid.common.units import people_per, size_in
from strawgrid.errors import warn
from strawgrid.geometry.sphere import Floats
from strawgrid.readers.regions.gazetteer import Gazetteer
from strawgrid.readers.regions.region_table import place_columns, read_region_table, region_column
from strawgrid.readers.tables.delimited import TableSource
from strawgrid.readers.tables.leftovers import TIMES, account_for

OUTCOMES = ("deaths", "respiratory", "cardiovascular", "bronchitis")
# Bronchitis rests on doubtful coefficients, and so is kept out of this sum.
TOTAL = "total without bronchitis"


def cases(
    outcome: str,
    people: Floats,
    concentration: Floats,
    fire_days: Floats,
    terms: Coefficients,
    z: Floats | float = 0,
) -> Floats:
    """Population × baseline rate × the fire days' share of the year × (1 - exp(-βC)).

    `z` moves β by that many standard errors.
    """
    percent = np.maximum(
        getattr(terms, f"{outcome}_percent") + z * getattr(terms, f"{outcome}_se"), 0
    )
    beta = percent / 100 / (10 if outcome == "deaths" else terms.illness_per_ug_m3)
    return (
        people
        * getattr(terms, f"{outcome}_rate")
        * fire_days
        / 365
        * -np.expm1(-beta * concentration)
    )


def health_table(
    people: pd.DataFrame,
    concentration: Floats,
    drawn: Floats,
    fire_days: Floats,
    terms: Coefficients,
    seed: int,
) -> pd.DataFrame:
    """Cases and cost for each outcome, by region and for `all`.

    `drawn` is draws by regions of the concentration. Each β is drawn once for all regions.
    """
    random, population = np.random.default_rng(seed), people["population"].to_numpy()
    samples = {}
    for outcome in OUTCOMES:
        z = np.append(0, random.standard_normal(len(drawn)))[:, None]
        number = cases(outcome, population, np.vstack([concentration, drawn]), fire_days, terms, z)
        each = (
            people["usd_per_head"].to_numpy() * terms.years_of_income
            if outcome == "deaths"
            else getattr(terms, f"{outcome}_usd")
        )
        samples[outcome] = np.stack([number, number * each])
    samples[TOTAL] = np.sum([samples[outcome] for outcome in OUTCOMES[:3]], axis=0)
    samples[TOTAL][0] = np.nan  # deaths and admissions do not add up to a number of anything
    parts = []
    for outcome, sample in samples.items():
        sample = np.concatenate([sample.sum(axis=2, keepdims=True), sample], axis=2)
        lower, upper = np.percentile(sample[:, 1:], (2.5, 97.5), axis=1)
        columns = {
            f"{name}{end}": values[kind]
            for kind, name in enumerate(("cases", "cost_usd"))
            for end, values in (("", sample[:, 0]), ("_lower", lower), ("_upper", upper))
        }
        parts.append(
            pd.DataFrame({"region": ["all", *people.index], "outcome": outcome, **columns})
        )
    return pd.concat(parts, ignore_index=True)


def read_population(
    source: TableSource, regions: list[str], year: int, terms: Coefficients, gazetteer: Gazetteer
) -> pd.DataFrame:
    """`population` and `usd_per_head`, indexed by the given regions."""
    table = read_region_table(source, "population", gazetteer).of_year(year)
    names = region_column(table, gazetteer)
    table.refuse_repeats(names.to_frame("region"), place_columns(table)[0])
    heads = table.require("population", "人口", "年末常住人口", "常住人口")
    people = table.quantities(heads, people_per, "people, thousands, millions or 万人", usual=1)
    money = {
        "usd": 1,
        "us$": 1,
        **dict.fromkeys(["cny", "rmb", "yuan", "元"], 1 / terms.cny_per_usd),
    }

    def usd(column: str) -> Floats:
        size = table.header_unit(
            column,
            lambda unit: size_in(unit.removesuffix("/人"), money),
            "USD or CNY, with a multiple such as 10^4",
        )
        return table.numbers(column) * size

    per_head = np.full(len(table), np.nan)
    if (column := table.find("gdp_per_head", "gdp_per_capita", "人均地区生产总值")) is not None:
        per_head = usd(column)
    elif (column := table.find("gdp", "地区生产总值")) is not None:
        per_head = usd(column) / np.maximum(people, 1)
    else:
        warn(f"{table.source} has no gdp_per_head (USD), so deaths have no cost.")
    account_for(table, TIMES, f"{people.sum():,.0f} people")
    cure = "Give --population a row for each."
    spelling = gazetteer.match(
        regions, names, source="The inventory", target=table.source, cure=cure
    )
    rows = pd.DataFrame({"population": people, "usd_per_head": per_head}, names.to_numpy())
    return rows.loc[list(spelling.values())].set_axis(regions)
