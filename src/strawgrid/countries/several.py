"""Several countries: finding them by name or by place, and showing them on one map."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import pandas as pd
import shapely

from strawgrid.common.names import fold
from strawgrid.countries.catalogue import DEFAULT_COUNTRY, country_named
from strawgrid.countries.country import Country
from strawgrid.countries.naming import iso_code, region_id
from strawgrid.countries.shares import has_fields
from strawgrid.countries.world.country import listed_countries
from strawgrid.countries.world.crops import has_crops
from strawgrid.countries.world.provinces import all_provinces, countries_near
from strawgrid.errors import listing
from strawgrid.readers.regions.gazetteer import Gazetteer

EVERY_COUNTRY = "all"


class Found(NamedTuple):
    """The names of some countries; and the codes of the places among them that FAOSTAT lacks."""

    names: list[str]
    unlisted: list[str]


def countries_named(text: str | None) -> tuple[Country, ...]:
    """The countries of a list with commas. Some names have a comma themselves."""
    if text is None or iso_code(text):
        return (country_named(text),)
    names = [name.strip() for name in text.split(",") if name.strip()] or [text]
    return tuple({each.name: each for each in map(country_named, names)}.values())


def countries_with_fields(ground: shapely.Geometry | None) -> Found:
    """Every country that has fields on some ground, or on the whole Earth."""
    names = {row.iso3: row.name for row in listed_countries().values() if not row.followed_by}
    provinces = all_provinces()
    # FAOSTAT has a few small countries in which the map of crops has nothing.
    is_farmed = has_crops() | ~provinces["country"].isin(provinces["country"][has_crops()])
    provinces = provinces[is_farmed & (provinces["country"].isin(list(names)) | has_crops())]
    codes = []
    for code, rows in provinces.groupby("country"):
        shapes = rows.geometry.to_numpy()
        if code == DEFAULT_COUNTRY.iso3:
            shapes = DEFAULT_COUNTRY.provinces().geometry.to_numpy()
        if ground is None or _touch(shapes, ground):
            codes.append(code)
    found = sorted(names[code] for code in codes if code in names)
    return Found(found, [code for code in codes if code not in names])


def _touch(shapes: pd.Series, ground: shapely.Geometry) -> bool:
    shapely.prepare(ground)
    if shapely.covers(ground, shapely.envelope(shapes)).all():
        return True
    near = shapes[shapely.intersects(ground, shapes)]
    return has_fields(shapely.intersection(near, ground))


def as_one(countries: Sequence[Country]) -> Country:
    """Several countries as one, for a map. Its provinces are named by their ids."""
    if len(countries) == 1:
        return countries[0]
    parts = []
    for country in countries:
        rows = country.divisions()
        ids = [region_id(country.iso3, name) for name in rows["region"]]
        parts.append(rows.assign(name=rows["region"], region=ids, country=country.iso3))
    divisions = pd.concat(parts, ignore_index=True)
    uses = Counter(map(fold, divisions["name"]))
    pairs = list(zip(divisions["name"], divisions["region"], strict=True))
    names = {fold(name): its_id for name, its_id in pairs if uses[fold(name)] == 1}
    by_code = {country.iso3: country.name for country in countries}
    with_lines = next((each for each in countries if each.national_map), None)
    return replace(
        countries[0],
        name=listing(by_code.values(), 4),
        iso3="",
        members=tuple(countries),
        gazetteer=Gazetteer(names | {fold(its_id): its_id for _, its_id in pairs}),
        zones=dict(zip(divisions["region"], divisions["country"].map(by_code), strict=True)),
        divisions=divisions.copy,
        neighbours=countries_near,
        reach=(-180, -90, 180, 90),
        harvests=(),
        national_map=None,
        other_lines={} if with_lines is None else with_lines.lines,
    )
