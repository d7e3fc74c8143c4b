"""How well each weighting foretells the fires that it was not shown."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from strawgrid.common.progress import progress
from strawgrid.common.seasons import (
    WHOLE_YEAR,
    after_harvest,
    own_seasons,
    season_days,
    season_windows,
    year_numbers,
    years_in,
)
from strawgrid.countries.country import Country
from strawgrid.countries.land import built_in_mask
from strawgrid.errors import InputError, choose, listing, warn
from strawgrid.geometry.footprint import narrowest_bounds
from strawgrid.geometry.grid import Grid
from strawgrid.geometry.lattice import Indices, Lattice
from strawgrid.geometry.sphere import EARTH_RADIUS_M, Floats
from strawgrid.geometry.surface import build_surface
from strawgrid.inventory.columns import TIMINGS
from strawgrid.study.job import Job, resolve
from strawgrid.study.regions import regions_of
from strawgrid.study.settings import Settings
from strawgrid.weights.blend import BLEND, Blend
from strawgrid.weights.builder import Builder
from strawgrid.weights.evidence import Evidence, gather_evidence, with_history
from strawgrid.weights.pool import Pool
from strawgrid.weights.region_fires import RegionFires
from strawgrid.weights.region_weights import RegionWeights

SEASON_DEGREES, DAY_DEGREES = 0.1, 0.25
ALONE, OTHER_YEARS = "blend alone", "blend with other years"
_BY_DAY = ("counts", "cropland", "blend")
# The plain way to smooth counts, to measure the blend against.
ONE_KERNEL = Blend({0.2: 0.6}, 20)

# The share of the weight that is taken to lie evenly, so that no miss scores minus infinity.
_FLOOR = 0.001
_STATIC_TYPE, _STATIC_REACH_M = 2, 1_000


def evaluate_skill(config: str | os.PathLike[str] | None = None, **options: Any) -> pd.DataFrame:
    """Score each weighting on fires that it was not shown, by season and by day.

    The options are those of `strawgrid evaluate skill`. Without `year`, all years are scored.

    Returns
    -------
    DataFrame
        For each `year` and `weights`: the `fires` scored; the mean `bits` gained over weighting by
        area; the share of fires `missed`, in cells of no weight; and `bits_off_static_sites`,
        without the fires within 1 km of one that FIRMS flags as a static source. Those
        are by season, from odd days to even ones. `day_bits_aqua_to_terra` and
        `day_bits_terra_to_aqua` are by cell and day, from one satellite to the other.

    Examples
    --------
    >>> dates = pd.date_range("2012-06-01 05:00", periods=20)
    >>> fires = pd.DataFrame({"lon": 116.5, "lat": 33.5, "datetime": dates})
    >>> scores = sg.evaluate_skill(fires=fires, only="Anhui").set_index("weights")["bits"]
    >>> bool(scores["blend"] > scores["cropland"])
    True
    """
    return skill_of(resolve("evaluate", config, options), every_year=options.get("year") is None)


def skill_of(job: Job, every_year: bool) -> pd.DataFrame:
    settings = job.settings
    country, regions = regions_of(job)
    detections = job.inputs.fires.detections(settings.year, "evaluate skill")
    years = years_in(detections["utc"].to_numpy()).tolist()
    land = job.inputs.surrogates.land
    evidence = gather_evidence(country, regions, detections, land, None, job.inputs.fires.limits)
    fires = _marked(evidence, detections, country)
    methods = {name: (name, BLEND) for name in ("area", "counts", "frp", "cropland")}
    methods |= {"one kernel": ("blend", ONE_KERNEL), "blend": ("blend", BLEND)}
    methods |= dict.fromkeys([OTHER_YEARS] * (len(years) > 1) + [ALONE], methods["blend"])
    if fires["frp"].isna().any():
        del methods["frp"]
    bounds, seasons = narrowest_bounds(regions), _seasons(settings, country)
    fine, coarse = (
        Grid.from_bounds(bounds, size, snap=True) for size in (SEASON_DEGREES, DAY_DEGREES)
    )

    by_season: list[pd.DataFrame] = []
    by_day: list[pd.DataFrame] = []
    for year in years if every_year else [settings.year]:
        now = fires[fires["year"] == year]
        # No built-in summary of the scored year is in either.
        alone = replace(evidence, fires=now)
        single = with_history(alone, [year], country, tuple(regions.total_bounds))
        several = with_history(alone, [year, *years], country, tuple(regions.total_bounds))
        several = replace(several, other_years=fires[fires["year"] != year])
        builders = [
            Builder(grid, each, "blend", year, [])
            for grid, each in ((fine, single), (fine, several), (coarse, single))
        ]
        for number, own in progress(now.groupby("region"), f"Scoring {year}", "region"):
            shape = regions.geometry.iloc[number]
            seen, with_others, daily = (builder.region(number, shape) for builder in builders)
            histories = {"blend": seen.history, OTHER_YEARS: with_others.history}
            windows = [season_days(season, year) for season in seasons]
            by_season += _season_scores(
                own, seen, histories, _even(shape, seen, fine), windows, methods
            )
            by_day += _day_scores(own, daily, _even(shape, daily, coarse), year)
    if not by_season:
        raise InputError(
            f"The fires are of {listing(years)}, and none is left to score in the regions and "
            "seasons. Check --year, and see what `strawgrid fires summary` says."
        )
    table = _summary(pd.concat(by_season, ignore_index=True), has_sites=bool(fires["static"].any()))
    for name in ("aqua_to_terra", "terra_to_aqua"):
        rows = [part for part in by_day if part["direction"].iloc[0] == name]
        bits = pd.concat(rows).groupby(["year", "weights"])["bits"].mean() if rows else pd.Series()
        table[f"day_bits_{name}"] = [
            bits.get(key, np.nan) for key in zip(table["year"], table["weights"], strict=True)
        ]
    return table


def _seasons(settings: Settings, country: Country) -> list[str]:
    timing = choose("--timing", settings.timing or "harvest", TIMINGS)
    harvests = list(season_windows(own_seasons(settings.seasons).values(), country.harvests)) or [
        WHOLE_YEAR
    ]
    after = list(after_harvest(harvests).values())
    return {"harvest": harvests, "after-harvest": after, "year": [WHOLE_YEAR]}[timing]


def _marked(evidence: Evidence, detections: pd.DataFrame, country: Country) -> pd.DataFrame:
    """The fires, with which of them are scored, are Aqua's, or lie at static sites."""
    fires, cropland = evidence.fires, evidence.cropland
    assert isinstance(fires, pd.DataFrame)
    lon, lat, scored = fires["lon"].to_numpy(), fires["lat"].to_numpy(), np.ones(len(fires), bool)
    if cropland is not None and cropland.surely_farmed is not None:
        # The weights must not choose their own test, so the plain mask does, where it reaches.
        on_mask = built_in_mask(country).share_at(lon, lat) if country.mask else lon * np.nan
        scored = np.where(np.isnan(on_mask), fires["count"] == 1, on_mask > 0)
    hour = (fires["utc"] - fires["utc"].dt.normalize()) / pd.Timedelta(hours=1) + lon / 15
    return fires.assign(
        year=year_numbers(fires["date"].to_numpy()),
        scored=scored,
        aqua=hour % 12 < 6,  # it passes at about 13:30 and 01:30, and Terra at 10:30 and 22:30
        static=_near_static_sites(fires, detections[detections["type"] == _STATIC_TYPE]),
    )


def _even(shape: shapely.Geometry, region: RegionWeights, grid: Grid) -> Floats:
    """The share of the region's land that lies in each fire's cell."""
    land = build_surface(shape, Lattice.around(shape), grid, None)
    assert region.fires.cell is not None
    return _at(region.fires.cell, land.cells, land.areas.sum(axis=1) / land.total_area)


def _season_scores(
    fires: pd.DataFrame,
    region: RegionWeights,
    histories: Mapping[str, RegionFires],
    even: Floats,
    windows: list[np.ndarray],
    methods: Mapping[str, tuple[str, Blend]],
) -> Iterator[pd.DataFrame]:
    """A row for each of one region's fires of even days, under each weighting."""
    seen = region.fires
    assert seen.cell is not None
    is_odd = seen.first_day % 2 == 0  # the first of January is day 0
    for days in windows:
        held_out = ~is_odd & days[seen.first_day] & (even > 0) & fires["scored"].to_numpy()
        for name, (method, blend) in methods.items() if held_out.any() else []:
            weight = even
            if method != "area":
                history = histories.get(name, RegionFires.none())
                shown = replace(region, fires=seen.where(is_odd), history=history)
                weight = _at(seen.cell, *Pool(shown, days, method, blend).shares(days))
            ratio = weight[held_out] / even[held_out]
            yield fires.loc[held_out, ["year", "static"]].assign(weights=name, ratio=ratio)


def _day_scores(
    fires: pd.DataFrame, region: RegionWeights, even: Floats, year: int
) -> Iterator[pd.DataFrame]:
    """The same for each satellite's fires, with whole-year totals, away from static sites."""
    seen, all_year = region.fires, season_days(WHOLE_YEAR, year)
    assert seen.cell is not None
    is_scored = (fires["scored"] & ~fires["static"]).to_numpy() & (even > 0)
    aqua = fires["aqua"].to_numpy()
    for direction, shown in (("aqua_to_terra", aqua), ("terra_to_aqua", ~aqua)):
        held_out = is_scored & ~shown
        for method in _BY_DAY if held_out.any() else []:
            pool = Pool(replace(region, fires=seen.where(shown)), all_year, method)
            weight = np.zeros(len(even))
            for day in np.unique(seen.first_day[held_out]):
                today = held_out & (seen.first_day == day)
                weight[today] = _at(seen.cell[today], *pool.shares(np.arange(len(all_year)) == day))
            bits = _bits(weight[held_out] / even[held_out] * len(all_year))
            yield pd.DataFrame(
                {"year": year, "weights": method, "direction": direction, "bits": bits}
            )


def _bits(ratio: Floats) -> Floats:
    return np.log2((1 - _FLOOR) * ratio + _FLOOR)


def _at(wanted: Indices, cells: Indices, shares: Floats) -> Floats:
    distinct, place = np.unique(wanted, return_inverse=True)
    at = distinct.searchsorted(cells).clip(max=len(distinct) - 1)
    return np.bincount(at, shares * (distinct[at] == cells), len(distinct)).astype(float)[place]


def _summary(scores: pd.DataFrame, has_sites: bool) -> pd.DataFrame:
    if not has_sites:
        warn(
            "No fire lies at a site that the files flag as static, so there is no score without "
            "them."
        )
    bits = pd.Series(_bits(scores["ratio"].to_numpy()), scores.index)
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
