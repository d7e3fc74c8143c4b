"""Ids of regions, and the regions that a user's names stand for.

Many names of provinces occur in several countries, so an id holds both: `IND/Punjab`.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import geopandas as gpd

from strawgrid.common.names import country_key
from strawgrid.countries.country import Country
from strawgrid.countries.world.country import listed_countries
from strawgrid.errors import InputError, listing
from strawgrid.readers.regions.boundaries import region_codes


class Territory(NamedTuple):
    """A country, and its regions in a run."""

    country: Country
    regions: gpd.GeoDataFrame


def region_id(country: str, region: str) -> str:
    """
    >>> region_id("IND", "Punjab"), region_id("", "West")
    ('IND/Punjab', 'West')
    """
    if not country:
        return region
    return f"{country}/{region}"


def iso_code(name: str) -> str | None:
    """The three-letter code of the country with this name or code."""
    row = listed_countries().get(country_key(name))
    if row is None:
        return None
    return row.iso3


def split_id(text: str) -> tuple[str | None, str]:
    """The country's code and the region's name. A name alone has no country."""
    prefix, slash, name = str(text).partition("/")
    if slash and (code := iso_code(prefix)):
        return code, name.strip()
    return None, text


def regions_named(
    names: Iterable[str], territories: Sequence[Territory], source: str
) -> dict[str, set[str]]:
    """The ids that each name stands for: one region, or all the regions of a country.

    A name that matches nothing is left out. A name with two meanings is refused.
    """
    names = list(dict.fromkeys(names))
    meanings: dict[str, dict[str, set[str]]] = {name: {} for name in names}
    parts = {name: split_id(name) for name in names}
    for country, regions in territories:
        bare = {name: own for name, (code, own) in parts.items() if code in (None, country.iso3)}
        found = country.gazetteer.find(bare.values(), regions["region"], region_codes(regions))
        for name, own in bare.items():
            is_region = own in found
            is_country = iso_code(name) == country.iso3
            # Alone in a run, Mexico is the state. Beside other countries it could be either.
            if is_country and not (is_region and len(territories) == 1):
                every = {region_id(country.iso3, each) for each in regions["region"]}
                meanings[name][country.iso3] = every
            if is_region and not (is_country and name.upper() == country.iso3):
                its_id = region_id(country.iso3, found[own])
                meanings[name][its_id] = {its_id}
    for name, choices in meanings.items():
        if len(choices) > 1:
            raise InputError(
                f"{source} has {name!r}, which could be {' or '.join(choices)}. "
                f"Write one of these: {listing(choices)}."
            )
    return {name: ids for name, choices in meanings.items() for ids in choices.values()}


def zones_by_id(territories: Sequence[Territory]) -> dict[str, str | float]:
    """The zone of each region. It is NaN where there is none."""
    zones = {}
    for country, regions in territories:
        for name, zone in country.zones_of(regions).items():
            zones[region_id(country.iso3, name)] = zone
    return zones
