"""The ground among which a run shares a national total."""

from collections.abc import Callable
from functools import partial

import geopandas as gpd
import pandas as pd
import shapely

from strawgrid.countries.country import Country
from strawgrid.errors import InputError, warn
from strawgrid.readers.regions.boundaries import named_regions
from strawgrid.study.job import Job
from strawgrid.weights.counting import gap_in
from strawgrid.weights.evidence import gather_evidence
from strawgrid.weights.fire_record import Fires, built_in_fires
from strawgrid.weights.land_record import LandRecord
from strawgrid.weights.regional import cropland_and_fires

# Two maps of one country differ by less than this share of its cropland.
_BORDERS_DIFFER = 0.05
# A province under this share of the mean size is an island, which no fire file need cover.
_ISLAND = 0.2


def pieces_of(job: Job, country: Country, year: int) -> pd.DataFrame:
    """The parts of provinces that lie in the job's regions, as `national_chain` takes them."""
    provinces = country.provinces()[["region", "geometry"]].reset_index(drop=True)
    measure = partial(_measured, job, country, year, _fires(job, country, year, provinces))
    whole = measure(provinces).set_axis(provinces["region"].rename("province"))
    if job.settings.regions is None:
        return whole.reset_index().assign(region=whole.index)
    boundaries = job.inputs.boundaries.get()
    field = job.settings.region_field
    regions = named_regions(boundaries, field, list(whole.index), country.gazetteer)
    return _within(regions, provinces, whole, measure, country.name)


def _measured(
    job: Job, country: Country, year: int, fires: Fires, regions: gpd.GeoDataFrame
) -> pd.DataFrame:
    limits = job.inputs.fires.limits
    land = job.inputs.surrogates.land
    if job.settings.proxy is not None:
        land = LandRecord()
    evidence = gather_evidence(country, regions, fires, land, year, limits)
    if not evidence.has_land_cover.all():
        evidence = gather_evidence(country, regions, fires, LandRecord(), year, limits)
    return cropland_and_fires(regions, evidence, year)


def _fires(job: Job, country: Country, year: int, provinces: gpd.GeoDataFrame) -> Fires:
    """The user's fires if they cover the whole year and country, and else the built-in ones."""
    record = job.inputs.fires
    if not (record.is_own or record.is_built_in):
        return None
    if job.inputs.surrogates.method in ("cropland", "area"):
        return None
    if record.is_own:
        area = shapely.area(provinces.geometry.to_numpy())
        gap = gap_in(record, provinces[area >= _ISLAND * area.mean()], year)
        if not gap:
            return record.own(year)
        instead = "the built-in fires" if country.fires else "the cropland"
        warn(f"The fires {gap}, so {instead} share the national total among the provinces.")
    return built_in_fires(country, year, tuple(provinces.total_bounds))


def _within(
    regions: gpd.GeoDataFrame,
    provinces: gpd.GeoDataFrame,
    whole: pd.DataFrame,
    measure: Callable[[gpd.GeoDataFrame], pd.DataFrame],
    nation: str,
) -> pd.DataFrame:
    parts = gpd.overlay(
        regions[["region", "geometry"]],
        provinces.rename(columns={"region": "province"}),
        keep_geom_type=True,
    )
    if parts.empty:
        raise InputError(f"No region of --regions lies in {nation}. Check it and --country.")
    values = measure(parts)
    found = values.groupby(parts["province"]).sum().reindex(whole.index, fill_value=0)
    rest = (whole - found).clip(lower=0)
    if rest["cropland"].sum() < _BORDERS_DIFFER * whole["cropland"].sum():
        rest = rest[found["cropland"] < rest["cropland"]]
    inside = values.assign(province=parts["province"], region=parts["region"])
    return pd.concat([inside, rest.reset_index().assign(region="")], ignore_index=True)
