"""How well each weighting foretells the fires that it was not shown."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from strawgrid.common.progress import progress
from strawgrid.common.seasons import (
    WHOLE_YEAR,
    own_seasons,
    season_days,
    season_windows,
    year_numbers,
    years_in,
)
from strawgrid.emissions.allocate import TIMINGS
from strawgrid.errors import InputError, choose, listing, warn
from strawgrid.geometry.footprint import narrowest_bounds
from strawgrid.geometry.grid import Grid
from strawgrid.geometry.lattice import Indices, Lattice
from strawgrid.geometry.sphere import EARTH_RADIUS_M, Floats
from strawgrid.geometry.surface import Surface, build_surface
from strawgrid.study.config import load_settings
from strawgrid.study.preparation import fire_filter_of, regions_of
from strawgrid.study.settings import Settings
from strawgrid.weights.builder import Builder
from strawgrid.weights.counting import detections_of
from strawgrid.weights.evidence import gather_evidence
from strawgrid.weights.filters import same_day_in
from strawgrid.weights.pool import BLEND, Blend, Pool, RegionWeights
from strawgrid.weights.region_fires import RegionFires

CELL_DEGREES = 0.1
OTHER_YEARS = "blend with other years"
# The plain way to smooth counts, to measure the blend against.
ONE_KERNEL = Blend({0.2: 0.6}, 20)

# The share of the weight that is taken to lie evenly, so that no miss scores minus infinity.
_FLOOR = 0.001
_STATIC_TYPE, _STATIC_REACH_M = 2, 1_000


def evaluate_skill(config: str | os.PathLike[str] | None = None, **options: Any) -> pd.DataFrame:
    """Make weights from the fires of odd days, and score them on those of even days.

    The options are those of `strawgrid evaluate skill`. Without `year`, all years are scored.

    Returns
    -------
    DataFrame
        For each `year` and `weights`: the `fires` scored; the mean `bits` gained over weighting by
        area; the share of fires `missed`, in cells of no weight; and `bits_off_static_sites`,
        without the fires within 1 km of one that FIRMS flags as a static source.
    """
    return skill_of(load_settings(config, options), every_year=options.get("year") is None)


def skill_of(settings: Settings, every_year: bool) -> pd.DataFrame:
    country, regions = regions_of(settings)
    detections = detections_of(settings.fires, settings.year, "evaluate skill")
    years = years_in(detections["utc"].to_numpy()).tolist()
    cover = settings.land_cover, settings.crop_classes
    evidence = gather_evidence(country, regions, detections, *cover, None, fire_filter_of(settings))
    fires = evidence.fires
    assert isinstance(fires, pd.DataFrame)
    fires = fires.assign(year=year_numbers(fires["date"].to_numpy()))
    fires["static"] = _near_static_sites(fires, detections[detections["type"] == _STATIC_TYPE])
    methods = {name: (name, BLEND) for name in ("area", "counts", "frp", "cropland")}
    methods |= {"one kernel": ("blend", ONE_KERNEL), "blend": ("blend", BLEND)}
    if fires["frp"].isna().any():
        del methods["frp"]
    if len(years) > 1:
        methods[OTHER_YEARS] = methods["blend"]
    is_yearly = choose("--timing", settings.timing, TIMINGS) == "year"
    seasons = (
        [WHOLE_YEAR]
        if is_yearly
        else season_windows(own_seasons(settings.seasons).values(), country.harvests)
    )

    grid = Grid.from_bounds(narrowest_bounds(regions), CELL_DEGREES, snap=True)
    builder = Builder(grid, replace(evidence, fires=None), "blend", settings.year, [])
    scores: list[pd.DataFrame] = []
    for number, own in progress(fires.groupby("region"), "Scoring", "region"):
        shape = regions.geometry.iloc[number]
        bare, land = (
            builder.region(number, shape),
            build_surface(shape, Lattice.around(shape), grid, None),
        )
        for year in years if every_year else [settings.year]:
            days = [season_days(season, year) for season in seasons]
            scores += _scores(own, year, days, bare, land, grid, methods)
    if not scores:
        raise InputError(
            f"The fires are of {listing(years)}, and none is left to score in the regions and "
            "seasons. Check --year, and see what `strawgrid fires summary` says."
        )
    return _summary(pd.concat(scores), has_sites=bool(fires["static"].any()))


def _scores(
    fires: pd.DataFrame,
    year: int,
    seasons: list[np.ndarray],
    bare: RegionWeights,
    land: Surface,
    grid: Grid,
    methods: Mapping[str, tuple[str, Blend]],
) -> Iterator[pd.DataFrame]:
    """A row for each of one region's held-out fires, under each weighting."""
    now, others = fires[fires["year"] == year], fires[fires["year"] != year]
    others = others.assign(date=same_day_in(year, others["date"].to_numpy()))
    seen, history = (
        RegionFires.from_detections(f, bare.surface.patches, grid) for f in (now, others)
    )
    assert seen.cell is not None
    is_odd = seen.first_day % 2 == 0  # the first of January is day 0
    shown = replace(bare, fires=seen.where(is_odd))
    for days in seasons:
        even = _at(seen.cell, land.cells, land.areas.sum(axis=1) / land.total_area)
        held_out = ~is_odd & days[seen.first_day] & (even > 0)
        for name, (method, blend) in methods.items() if held_out.any() else []:
            weight = even
            if method != "area":
                region = replace(shown, history=history) if name == OTHER_YEARS else shown
                weight = _at(seen.cell, *Pool(region, days, method, blend).shares(days))
            ratio = weight[held_out] / even[held_out]
            static = now["static"].to_numpy()[held_out]
            yield pd.DataFrame({"year": year, "weights": name, "ratio": ratio, "static": static})


def _at(wanted: Indices, cells: Indices, shares: Floats) -> Floats:
    return pd.Series(shares).groupby(cells).sum().reindex(wanted, fill_value=0.0).to_numpy()


def _summary(scores: pd.DataFrame, has_sites: bool) -> pd.DataFrame:
    if not has_sites:
        warn(
            "No fire lies at a site that the files flag as static, so there is no score without "
            "them."
        )
    bits = np.log2((1 - _FLOOR) * scores["ratio"] + _FLOOR)
    columns = {"bits": bits, "missed": scores["ratio"] == 0}
    columns["bits_off_static_sites"] = bits.where(~scores["static"] & has_sites)
    groups = scores.assign(**columns).groupby(["year", "weights"], sort=False)
    table = groups[list(columns)].mean()
    table.insert(0, "fires", groups.size())
    return table.reset_index().sort_values("year", kind="stable", ignore_index=True)


def _near_static_sites(fires: pd.DataFrame, sites: pd.DataFrame) -> np.ndarray:
    def in_space(rows: pd.DataFrame) -> Floats:
        lon, lat = np.radians(rows[["lon", "lat"]].to_numpy().T)
        return np.c_[np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]

    reach = _STATIC_REACH_M / EARTH_RADIUS_M
    return KDTree(in_space(sites)).query(in_space(fires), distance_upper_bound=reach)[0] < reach
