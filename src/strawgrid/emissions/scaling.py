"""Rules that scale emissions by region, crop and date, as for a burning ban."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from strawgrid.common.names import fold
from strawgrid.common.seasons import month_numbers, months_of, years_in
from strawgrid.countries.naming import (
    Territory,
    iso_code,
    region_id,
    regions_named,
    split_id,
    zones_by_id,
)
from strawgrid.errors import InputError, listing, no_effect, suggestion
from strawgrid.geometry.sphere import Floats
from strawgrid.inventory.crops import CROP, crop_name
from strawgrid.readers.regions.gazetteer import PARENT
from strawgrid.readers.regions.region_table import REGION, place_columns
from strawgrid.readers.tables.dates import read_dates
from strawgrid.readers.tables.delimited import TableSource, read_table
from strawgrid.readers.tables.leftovers import account_for
from strawgrid.readers.tables.table import REMARKS, Table

_FACTOR = ("factor", "scale")
_EVERY = ("", "all", "*")


class Scope(NamedTuple):
    """One country and year that rules may be about. `keys` are its `burning_keys`."""

    territory: Territory
    keys: pd.DataFrame
    dates: np.ndarray


@dataclass(frozen=True, eq=False)
class Rules:
    """A table of rules. Each multiplies the emissions that it names by its factor.

    `places` are the regions or countries that the rules name; blank stands for all. `first` and
    `last` are their dates.
    """

    table: Table
    factors: Floats
    places: pd.Series
    first: np.ndarray
    last: np.ndarray

    @classmethod
    def read(cls, source: TableSource) -> Self:
        table = read_table(source, _FACTOR, "scale")
        unknown = table.other_columns([*REGION, *CROP, *_FACTOR, "start", "end", *REMARKS])
        if unknown or not len(table):
            raise InputError(
                f"{table.source} has {len(table)} rows and the columns {listing(table.cells)}. "
                "Give rules with a column factor, and any of country, region, zone, crop, start "
                "and end."
            )
        column = table.require(*_FACTOR)
        factors = table.ratios(column, titled=True)
        table.refuse(factors > 1e3, column, "It must lie from 0 to 1000. Correct it.")
        first = _dates(table, "start", "1900-01-01")
        last = _dates(table, "end", "2200-12-31")
        rules = cls(table, factors, _places(table), first, last)
        table.find(*CROP)
        table.find("zone")
        account_for(table)
        return rules

    def check(self, scopes: Sequence[Scope]) -> None:
        """Refuse a rule that names nothing in the whole job, and warn of one that changes nothing.

        A rule may well be about another year of the job, or about a region outside its study area.
        """
        table = self.table
        territories = _one_for_each_country([scope.territory for scope in scopes])
        keys = pd.concat(
            [scope.keys.assign(country=scope.territory.country.iso3) for scope in scopes],
            ignore_index=True,
        )
        matches = self._matches(keys, territories)
        for kind, (column, wanted, labels, found) in matches.items():
            missed = ~found.any(axis=1)
            if missed.any():
                known = labels.dropna().unique()
                hint = suggestion(wanted[missed].iloc[0], known)
                cure = f"Use a blank, or one of: {listing(known)}."
                table.refuse(missed, column, f"The inventory has no such {kind}{hint}. {cure}")

        dates = np.unique(np.concatenate([scope.dates for scope in scopes]))
        days = self._days(dates)
        rule = f"Its dates must run forwards, and hold a day of {listing(years_in(dates))}."
        table.refuse(~days.any(axis=1), table.find("start") or table.find("end") or "", rule)
        applies = _all_of(matches.values(), len(table), len(keys))
        for line, rows, on_days in zip(table.cells.index, applies, days, strict=True):
            burning = {month for each in set(keys["months"][rows]) for month in months_of(each)}
            if not burning & set(month_numbers(dates[on_days])):
                no_effect(
                    f"{table.source}, line {line}", "since no such emissions are in its dates"
                )

    def day_factors(
        self, keys: pd.DataFrame, territories: Sequence[Territory], dates: np.ndarray
    ) -> Floats:
        """A factor for each row of `keys` (country, region and crop) and each local day."""
        applies = _all_of(self._matches(keys, territories).values(), len(self.table), len(keys))
        scales = np.ones((len(keys), len(dates)))
        for rows, days, factor in zip(applies, self._days(dates), self.factors, strict=True):
            scales[np.ix_(rows, days)] *= factor
        return scales

    def _days(self, dates: np.ndarray) -> np.ndarray:
        return (dates >= self.first[:, None]) & (dates <= self.last[:, None])

    def _matches(self, keys: pd.DataFrame, territories: Sequence[Territory]) -> dict[str, "_Match"]:
        table = self.table
        ids = pd.Series(map(region_id, keys["country"], keys["region"]))
        matches = {}
        is_general = self.places.map(fold).isin(_EVERY).to_numpy()
        if not is_general.all():
            named = regions_named(self.places[~is_general], territories, table.source)
            found = np.array([ids.isin(named.get(name, ())) for name in self.places])
            found[is_general] = True
            column = _place_columns(table)[0]
            matches["region"] = _Match(column, self.places, keys["region"], found)
        if zone_column := table.find("zone"):
            zones = ids.map(zones_by_id(territories))
            matches["zone"] = _by_label(zone_column, table.cells[zone_column], zones)
        if crop_column := table.find(*CROP):
            crops = table.cells[crop_column].map(crop_name)
            matches["crop"] = _by_label(crop_column, crops, keys["crop"])
        return matches


class _Match(NamedTuple):
    """What one `column` of the rules wants, beside the sources' `labels`. `found` is rules by
    sources."""

    column: str
    wanted: pd.Series
    labels: pd.Series
    found: np.ndarray


def _by_label(column: str, wanted: pd.Series, labels: pd.Series) -> _Match:
    folded = wanted.map(fold).to_numpy(dtype=str)
    found = folded[:, None] == labels.map(fold).to_numpy(dtype=str)
    found[np.isin(folded, _EVERY)] = True
    return _Match(column, wanted, labels, found)


def _all_of(matches: Iterable[_Match], rules: int, sources: int) -> np.ndarray:
    applies = np.ones((rules, sources), dtype=bool)
    for match in matches:
        applies &= match.found
    return applies


def _one_for_each_country(territories: list[Territory]) -> list[Territory]:
    """Each country with the regions of all its years."""
    joined: dict[str, Territory] = {}
    for country, regions in territories:
        if country.iso3 in joined:
            regions = pd.concat([joined[country.iso3].regions, regions]).drop_duplicates("region")
        joined[country.iso3] = Territory(country, regions)
    return list(joined.values())


def _place_columns(table: Table) -> list[str]:
    """The columns that can name a rule's place, with the finest first."""
    columns = []
    if table.find(*REGION):
        columns = place_columns(table)[:1]
    others = [table.find("code", "adcode"), table.find("name_zh"), table.find("country")]
    return columns + [column for column in others if column is not None]


def _places(table: Table) -> pd.Series:
    names = pd.Series("", table.cells.index)
    country_column = table.find("country")
    for column in _place_columns(table):
        if column != country_column:
            names = names.mask(names == "", table.cells[column])
    if table.find(*REGION):
        for parent in place_columns(table)[1:]:
            given = table.cells[parent] != ""
            rule = "Name each region in it, on a row of its own."
            table.refuse(given & (names == ""), parent, rule)
            names = names.mask(given, names + PARENT + table.cells[parent])
    if country_column is None:
        return names
    texts = table.cells[country_column]
    codes = texts.map(lambda text: iso_code(text) or "")
    rule = "It must be a country's usual name or ISO code, or blank."
    table.refuse((codes == "") & ~texts.map(fold).isin(_EVERY), country_column, rule)
    is_whole = names.map(fold).isin(_EVERY)
    has_id = names.map(lambda name: split_id(name)[0] is not None)
    ids = pd.Series(map(region_id, codes, names), names.index)
    return ids.mask(has_id, names).mask(is_whole, codes)


def _dates(table: Table, name: str, blank: str) -> np.ndarray:
    dates = np.full(len(table), np.datetime64(blank))
    if column := table.find(name):
        given = (table.cells[column] != "").to_numpy()
        dates[given] = read_dates(table.rows(given), column)
    return dates
