"""The countries that are built in."""

from strawgrid.countries.china.country import CHINA
from strawgrid.countries.country import Country
from strawgrid.errors import choose

DEFAULT_COUNTRY = CHINA


def country_named(name: str | None) -> Country:
    known = {DEFAULT_COUNTRY.name: DEFAULT_COUNTRY}
    return DEFAULT_COUNTRY if name is None else known[choose("--country", name, list(known))]
