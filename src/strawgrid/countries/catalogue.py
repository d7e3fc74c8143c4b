"""The countries that are built in."""

from strawgrid.common.names import country_key
from strawgrid.countries.china.country import CHINA
from strawgrid.countries.country import Country
from strawgrid.countries.world.country import listed_countries, world_country
from strawgrid.errors import InputError, suggestion

DEFAULT_COUNTRY = CHINA
# Those with richer figures than the world's.
_OWN = {CHINA.name: CHINA}


def country_named(name: str | None) -> Country:
    if name is None or name in _OWN:
        return _OWN[name or DEFAULT_COUNTRY.name]
    row = listed_countries().get(country_key(name))
    if row is None:
        hint = suggestion(name, {each.name for each in listed_countries().values()})
        raise InputError(
            f"--country cannot be {name!r}{hint}. Give the usual name or the ISO code of a country "
            "that has crops in FAOSTAT; or give --regions and your own tables."
        )
    return _OWN.get(row.name) or world_country(row.name)


def firms_country(name: str) -> str:
    """What FIRMS calls a country. A place that is not listed keeps its name."""
    row = listed_countries().get(country_key(name))
    return row.firms_name if row and row.firms_name else name
