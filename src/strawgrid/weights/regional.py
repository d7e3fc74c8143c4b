"""Each region's cropland, and its field fires by month. They share out a nation's burning."""

from dataclasses import replace

import geopandas as gpd
import numpy as np

from strawgrid.common.seasons import dates_of, month_numbers, month_of_day
from strawgrid.countries.country import Country
from strawgrid.geometry.cropland import Cropland
from strawgrid.geometry.grid import Grid
from strawgrid.geometry.lattice import Lattice
from strawgrid.geometry.locating import region_at
from strawgrid.geometry.sphere import Floats
from strawgrid.geometry.surface import build_surface
from strawgrid.readers.fires.count_table import CountTable
from strawgrid.weights.evidence import gather_evidence
from strawgrid.weights.fire_record import FireRecord, built_in_fires
from strawgrid.weights.land_record import LandRecord
from strawgrid.weights.screening.cover import Cover
from strawgrid.weights.screening.observers import modis_per_fire

_ONE_CELL = Grid.from_bounds((-180, -90, 180, 90), (180, 360))


def areas_on(regions: gpd.GeoDataFrame, cropland: Cropland | None) -> Floats:
    """The m² of cropland in each region; or with no `cropland`, its whole area."""
    surfaces = (
        build_surface(shape, Lattice.around(shape), _ONE_CELL, cropland)
        for shape in regions.geometry
    )
    return np.array([surface.total_area for surface in surfaces])


def built_in_by_month(
    country: Country, regions: gpd.GeoDataFrame, year: int, cover: Cover | None = None
) -> Floats:
    """Regions by months: the built-in fires, or only those that lie within a `cover`."""
    by_month = np.zeros((len(regions), 12))
    table = built_in_fires(country, year, tuple(regions.total_bounds))
    if table is None or table.rows.empty:
        return by_month
    lon, lat = _centres(table)
    region = region_at(lon, lat, regions)
    month = table.rows["month"].to_numpy() - 1
    count = table.rows["count"].to_numpy() * (region >= 0)
    if cover is not None:
        assert table.calendars is not None
        calendar = table.rows["calendar"].to_numpy()
        in_month = month_of_day(len(dates_of(year)))[:, None] == np.arange(12)
        weights = table.calendars + 1e-12
        count = count * cover.holds(lon, lat)
        for number, shape in enumerate(regions.geometry):
            covered = (weights * cover.days_in(year, shape)) @ in_month / (weights @ in_month)
            own = region == number
            count[own] *= covered[calendar[own], month[own]]
    np.add.at(by_month, (region, month), count)
    return by_month


def with_own_fires(
    usual: Floats, country: Country, regions: gpd.GeoDataFrame, record: FireRecord, year: int
) -> Floats:
    """Regions by months: the user's fires where they cover, and the `usual` ones elsewhere."""
    record = record.for_country(country, year)
    if not record.is_own:
        return usual
    own = _own_by_month(country, regions, record, year)
    cover = record.cover(year)
    if cover is None:
        return own
    whole = built_in_by_month(country, regions, year)
    within = built_in_by_month(country, regions, year, cover)
    covered = np.divide(within, whole, out=np.zeros(whole.shape), where=whole > 0)
    return own + usual * (1 - covered)


def _own_by_month(
    country: Country, regions: gpd.GeoDataFrame, record: FireRecord, year: int
) -> Floats:
    """In MODIS detections, screened as the built-in fires were: by cropland, not by confidence."""
    table = record.own(year)
    limits = replace(record.limits, min_confidence=0)
    fires = gather_evidence(country, regions, table, LandRecord(), year, limits).fires
    by_month = np.zeros((len(regions), 12))
    if isinstance(fires, CountTable):
        region = region_at(*_centres(fires), regions)
        count = fires.rows["count"].to_numpy() * (region >= 0)
        np.add.at(by_month, (region, fires.rows["month"].to_numpy() - 1), count)
    elif fires is not None:
        month = month_numbers(fires["date"].to_numpy()) - 1
        np.add.at(by_month, (fires["region"].to_numpy(), month), fires["count"].to_numpy())
    return by_month * modis_per_fire(table, country.iso3)


def _centres(table: CountTable) -> tuple[Floats, Floats]:
    row, column = np.divmod(table.rows["cell"].to_numpy(), table.grid.shape[1])
    return table.grid.x[column], table.grid.y[row]
