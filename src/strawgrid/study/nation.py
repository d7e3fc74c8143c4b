"""The ground among which a run shares a nation's burning."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from strawgrid.countries.country import Country
from strawgrid.countries.regions import other_names_of
from strawgrid.countries.world.fires import MeanFires
from strawgrid.errors import InputError, listing, warn
from strawgrid.geometry.cropland import Cropland
from strawgrid.geometry.sphere import Floats
from strawgrid.inventory.burning_rates import SATELLITE
from strawgrid.inventory.provincial import MONTHS, Ground
from strawgrid.readers.regions.boundaries import named_regions
from strawgrid.readers.regions.name_field import finest_field
from strawgrid.study.job import Job
from strawgrid.weights.land_record import LandRecord
from strawgrid.weights.regional import areas_on, built_in_by_month, with_own_fires
from strawgrid.weights.screening.reach import reached_shares

# Two maps of one country differ by less than this share of its cropland.
_BORDERS_DIFFER = 0.05
# Two polygons that share less than this part of the smaller one only have a sloppy border.
_SLIVER = 0.01
# An island that the map gives no cropland counts with this trace of all its land.
_TRACE = 1e-9


def ground_of(
    job: Job, country: Country, year: int, names: pd.Series
) -> tuple[Ground, gpd.GeoDataFrame | None]:
    """The ground for a production table that has these `names`.

    If the nation's production is to be shared among the user's regions, those are returned too.
    """
    assert isinstance(country.fires, MeanFires)
    settings = job.settings
    provinces = country.divisions()[["region", "geometry"]]
    ground = Ground(country.fires.by_month)
    if settings.sector != "field":
        ground = Ground(np.zeros(ground.fires.shape))
    if follows_own_fires(job):
        own = with_own_fires(ground.fires, country, provinces, job.inputs.fires, year)
        ground = ground._replace(own_fires=own)
    if not country.is_named_by(names):
        return ground._replace(provinces=_provinces_of(job, country, list(names.unique()))), None

    maps = job.inputs.surrogates.crop_maps_within(country, provinces)
    if maps:
        mapped = {crop: _mapped_area(provinces, each) for crop, each in maps.items()}
        ground = ground._replace(mapped=pd.DataFrame(mapped))
    if settings.regions is None:
        return ground, None
    boundaries = job.inputs.boundaries.get()
    field = settings.region_field or finest_field(
        boundaries.frame, list(provinces["region"]), boundaries.label, country.gazetteer
    )
    regions = _without_overlaps(named_regions(boundaries, field, (), country.gazetteer))
    return ground._replace(pieces=_pieces(job, country, year, regions, maps)), regions


def follows_own_fires(job: Job) -> bool:
    """Whether the user's fires may move mass from one province to another."""
    is_satellite = str(job.settings.scenario).casefold() == SATELLITE
    return job.inputs.fires.is_own and (is_satellite or job.settings.rate_trend == "fires")


def _provinces_of(job: Job, country: Country, names: list[str]) -> pd.Series:
    """The province of each name: by its polygon if there is one, and else by name. Or -1."""
    provinces = pd.Index(country.divisions()["region"])
    own = [country.gazetteer.standard(str(name).rpartition(", ")[2]) for name in names]
    numbers = pd.Series(provinces.get_indexer(own), names)
    if job.settings.regions is not None:
        boundaries = job.inputs.boundaries.get()
        regions = named_regions(boundaries, job.settings.region_field, names, country.gazetteer)
        placed = pd.Series(country.province_numbers(regions), regions["region"])
        spelling = country.gazetteer.find(
            names, regions["region"], other_names_of(country, regions)
        )
        numbers[list(spelling)] = placed[list(spelling.values())].to_numpy()
    return numbers


def _mapped_area(regions: gpd.GeoDataFrame, crop_map: Cropland) -> Floats:
    """The crop's area in each region, and NaN in one that lies mostly beyond the map."""
    reached = reached_shares(regions, crop_map)
    return np.where(reached >= 0.5, areas_on(regions, crop_map) / reached.clip(0.5), np.nan)


def _without_overlaps(regions: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Ground that lies in several polygons is left to the smallest of them."""
    shapes = regions.geometry.to_numpy()
    area = shapely.area(shapes)
    # Of two that are alike, the finer level has the longer name, as RO321 has beside RO32.
    rank = np.argsort(np.lexsort((-regions["region"].str.len(), area.round(9))))
    outer, inner = shapely.STRtree(shapes).query(shapes, "intersects")
    outer, inner = outer[rank[inner] < rank[outer]], inner[rank[inner] < rank[outer]]
    overlaps = (
        shapely.area(shapely.intersection(shapes[outer], shapes[inner])) > _SLIVER * area[inner]
    )
    if not overlaps.any():
        return regions
    cut = shapes.copy()
    for number in np.unique(outer[overlaps]):
        parts = shapely.get_parts(
            shapes[number] - shapely.union_all(shapes[inner[outer == number]])
        )
        cut[number] = shapely.multipolygons(parts[shapely.area(parts) > 0])
    is_left = shapely.area(cut) > _SLIVER * area
    names = regions["region"].to_numpy()
    text = (
        f"The polygons of {listing(names[np.unique(outer[overlaps])], 5)} overlap smaller ones. "
        "That ground counts once, in the smallest polygon."
    )
    if not is_left.all():
        text += f" Nothing is left of {listing(names[~is_left], 5)}."
    warn(text)
    return regions.set_geometry(cut, crs=regions.crs)[is_left]


def _pieces(
    job: Job, country: Country, year: int, regions: gpd.GeoDataFrame, maps: dict[str, Cropland]
) -> pd.DataFrame:
    """The parts of provinces in the user's regions, and the rest of each province."""
    provinces = country.divisions()[["geometry"]].reset_index(drop=True)
    parts = gpd.overlay(
        regions[["region", "geometry"]],
        provinces.reset_index(names="province"),
        keep_geom_type=True,
    )
    if parts.empty:
        raise InputError(f"No region of --regions lies in {country.name}. Check it and --country.")
    provinces["region"] = country.divisions()["region"].to_numpy()
    inside = _measured(job, country, year, parts, maps)
    whole = _measured(job, country, year, provinces, maps)
    found = inside.groupby(parts["province"]).sum().reindex(whole.index, fill_value=0)
    rest = (whole - found).clip(lower=0)
    # Slivers between two sets of borders are no reason to leave mass out.
    if rest["cropland"].sum() < _BORDERS_DIFFER * whole["cropland"].sum():
        rest = rest[found["cropland"] < rest["cropland"]]
    inside = inside.assign(province=parts["province"], region=parts["region"])
    rest = rest.reset_index(names="province").assign(region="")
    return pd.concat([inside, rest[rest["cropland"] > 0]], ignore_index=True)


def _measured(
    job: Job, country: Country, year: int, regions: gpd.GeoDataFrame, maps: dict[str, Cropland]
) -> pd.DataFrame:
    """Each region's cropland, its area of each mapped crop, and its fires by month."""
    surrogates = job.inputs.surrogates
    bounds = tuple(country.divisions().total_bounds)
    land = LandRecord().within(country, bounds)
    if not (surrogates.land.is_absent or surrogates.land.is_built_in or job.settings.proxy):
        own = surrogates.land.within(country, bounds)
        if (reached_shares(country.divisions(), own) >= 0.5).all():
            land = own
    trace = _TRACE * 1e10 * shapely.area(regions.geometry.to_numpy())  # a square degree is 1e10 m²
    columns = {"cropland": areas_on(regions, land) + trace}
    columns |= {crop: areas_on(regions, crop_map) for crop, crop_map in maps.items()}
    fires = np.zeros((len(regions), 12))
    if surrogates.method in ("blend", "counts", "frp") and (
        surrogates.fires.is_own or surrogates.fires.is_built_in
    ):
        fires = built_in_by_month(country, regions, year)
    if surrogates.follows_own_fires:
        fires = with_own_fires(fires, country, regions, surrogates.fires, year)
    return pd.DataFrame(columns).join(pd.DataFrame(fires, columns=MONTHS))
