"""Regions: a user's own, or a country's."""

from pathlib import Path

import geopandas as gpd
import shapely

from strawgrid.countries import PROVINCE_LEVEL
from strawgrid.countries.catalogue import DEFAULT_COUNTRY
from strawgrid.countries.country import Country
from strawgrid.geometry.locating import region_at
from strawgrid.readers.regions.boundaries import (
    Boundaries,
    RegionSource,
    named_regions,
    read_boundaries,
    region_codes,
)
from strawgrid.readers.regions.gazetteer import PARENT


def read_regions(source: RegionSource, *, region_field: str | None = None) -> gpd.GeoDataFrame:
    """Read polygons, repair them, and merge those that share a name.

    Features that share a name but differ in their code or their parent stay apart, with that
    added to their names.

    Parameters
    ----------
    source
        Any vector file that GDAL reads, or a GeoDataFrame, in any CRS; or China's
        `prefectures` or `counties`.
    region_field
        The column with the names, unless that is plain.

    Returns
    -------
    GeoDataFrame
        Columns `region` and `geometry`, in longitude and latitude; and `code` and `zone` if the
        source has them.

    Examples
    --------
    >>> "郑州市" in set(sg.read_regions("prefectures")["region"])
    True
    """
    return regions_in(DEFAULT_COUNTRY, source, region_field)[1]


def regions_in(
    country: Country,
    source: RegionSource,
    region_field: str | None = None,
    keeps_fields: bool = False,
) -> tuple[Country, gpd.GeoDataFrame]:
    """The country as it serves these regions, and the regions."""
    boundaries = boundaries_in(country, source, region_field)
    gazetteer = country.for_shapes(boundaries.shapes).gazetteer
    regions = named_regions(boundaries, region_field, (), gazetteer, keeps_fields)
    return country.serving(boundaries.shapes, regions["region"]), regions


def boundaries_in(country: Country, source: RegionSource, field: str | None) -> Boundaries:
    if isinstance(source, str) and source == PROVINCE_LEVEL and not Path(source).exists():
        return read_boundaries(country.provinces(), f"{country.name}'s {source}")
    if isinstance(source, str) and source in country.levels:
        return read_boundaries(country.levels[source](), f"{country.name}'s {source}")
    return read_boundaries(source, field=field)


def other_names_of(country: Country, regions: gpd.GeoDataFrame) -> dict[str, str]:
    """The regions' codes, and their names with a parent: their file's, or the province they lie in.

    So a table may name a parent that the polygons give only as a code.
    """
    names = region_codes(regions)
    with_parent = {text: name for text, name in names.items() if PARENT in str(text)}
    if not with_parent or not country.iso3:
        return names
    provinces = country.divisions()
    middles = shapely.point_on_surface(regions.geometry.to_numpy())
    numbers = region_at(shapely.get_x(middles), shapely.get_y(middles), provinces)
    province = {
        name: provinces["region"].iloc[n]
        for name, n in zip(regions["region"], numbers, strict=True)
        if n >= 0
    }
    placed = {
        f"{text.partition(PARENT)[0]}{PARENT}{province[name]}": name
        for text, name in with_parent.items()
        if name in province
    }
    return placed | names
