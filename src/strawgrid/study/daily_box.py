"""The daily box model of a finished run, at sites and for regions."""

import os
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely
from pyproj import Geod

from strawgrid.analysis.box_model import areas_on_grid
from strawgrid.analysis.site_box import Circle, daily_concentration, excess, score
from strawgrid.common.species import select_species
from strawgrid.countries.catalogue import country_named
from strawgrid.countries.several import countries_with_fields
from strawgrid.emissions.steps import DAY
from strawgrid.errors import InputError, Note, listing, warn
from strawgrid.geometry.sphere import distances
from strawgrid.readers.air.monitors import read_monitors
from strawgrid.readers.air.sites import read_sites
from strawgrid.readers.air.weather import read_weather
from strawgrid.readers.tables.delimited import TableSource
from strawgrid.study.results import Results, open_run
from strawgrid.summary.scene import Scene

_LONGEST_GAP_DAYS = 3


@dataclass(frozen=True, eq=False)
class DailyBox:
    """What `daily_box` returns. A table is empty if its input was not given.

    Attributes
    ----------
    sites, regions
        The concentration of each day, with the mass, the wind and the mixing height behind it.
    sources
        Each region's and each country's share of the emission in a site's circle, by day.
    scores
        For each site that has a monitor: the number of days, r and the mean bias.
    """

    sites: pd.DataFrame
    regions: pd.DataFrame
    sources: pd.DataFrame
    scores: pd.DataFrame


def daily_box(
    run: Results | str | os.PathLike[str],
    points: TableSource | None = None,
    *,
    weather: Any = None,
    observed: TableSource | None = None,
    radius: float = 300,
    mixing_height: float | None = None,
    species: str | None = None,
) -> DailyBox:
    """Work out the box-model concentration of each day. It shows timing; its size is not validated.

    Parameters
    ----------
    run
        A run with `step="day"`, or its folder.
    points
        A table with the columns `site`, `lon` and `lat`.
    weather
        ERA5, MERRA-2, GEOS-FP or wrfout files, an xarray Dataset, or a table of stations. With
        none, the box is closed.
    observed
        Measurements: a plain table, OpenAQ's export or CPCB's workbook.
    radius
        Of each site's circle, in km.
    mixing_height
        In metres, where the weather has none. By default the run's.
    species
        By default PM2.5.

    Examples
    --------
    >>> june = {"start": "2012-06-01", "end": "2012-06-20", "step": "day"}
    >>> run = sg.run(only="Anhui", grid=0.5, write="cf", out="june", **june)
    >>> box = sg.daily_box(run, pd.DataFrame({"site": ["Hefei"], "lon": 117.3, "lat": 31.8}))
    >>> len(box.sites)
    20
    """
    run = run if isinstance(run, Results) else open_run(run)
    scene = run.scene
    if scene is None or run.emissions is None or run.record["settings"]["step"] != "day":
        raise InputError(
            f"{run.out} has no daily fields. Run one year again with --step day, and cf in --write."
        )
    height = scene.mixing_height if mixing_height is None else mixing_height
    if not (1 <= radius <= 3_000 and 0 < height <= 2e4):
        raise InputError(
            f"The box cannot have --radius {radius:g} and --mixing-height {height:g}. Give a "
            "radius from 1 to 3,000 km, and a height in metres."
        )
    if observed is not None and points is None:
        raise InputError("--observed needs the sites. Give --points too.")
    name = select_species([species or scene.main_species], scene.species, "the run")[0]
    sites = pd.DataFrame(columns=["site", "lon", "lat"]) if points is None else read_sites(points)
    dates = pd.DatetimeIndex(scene.days, name="date")
    air = _air(weather, sites, scene, dates, height)

    site_days, sources = _at_sites(run, scene, sites, air, name, radius * 1e3)
    scores = pd.DataFrame()
    if observed is not None:
        site_days, scores = _scored(site_days, read_monitors(observed, sites, name), scene)
    warn(Note("The size of these concentrations is not validated. Use them as a guide to timing."))
    return DailyBox(site_days, _of_regions(scene, air[len(sites) :], name), sources, scores)


def _air(
    weather: Any, sites: pd.DataFrame, scene: Scene, dates: pd.DatetimeIndex, height: float
) -> list[pd.DataFrame]:
    """For each site and then each region: `height` by date, and `wind` if there is weather."""
    if weather is None:
        return [pd.DataFrame({"height": height}, dates)] * (len(sites) + len(scene.regions))
    middles = shapely.point_on_surface(scene.regions.geometry.to_numpy())
    centres = {"lon": shapely.get_x(middles), "lat": shapely.get_y(middles)}
    of_regions = pd.DataFrame({"site": scene.regions["region"].to_numpy(), **centres})
    places = pd.concat([sites, of_regions] if len(sites) else [of_regions], ignore_index=True)
    found = read_weather(weather, places, len(sites))
    air, blank, filled = [], [], 0
    for number, name in enumerate(places["site"]):
        given = found.get(number, pd.DataFrame(columns=["wind"], dtype=float))
        days = given.reindex(dates)
        gap = days.isna().any(axis=1)
        is_long = _in_long_gap(gap)
        if not gap.all() and is_long.mean() <= 0.25 and not is_long.iloc[[0, -1]].any():
            days = days.interpolate(limit_direction="both")
            days[is_long] = np.nan
            filled += int((gap & ~is_long).sum())
            if is_long.any() and number < len(sites):
                warn(f"The weather near {name} has long gaps, so {is_long.sum()} days are blank.")
        elif number < len(sites):
            held = given.dropna().index
            has = (
                f"whole days from {held[0]:%Y-%m-%d} to {held[-1]:%Y-%m-%d}"
                if len(held)
                else "no whole day"
            )
            raise InputError(
                f"The weather near {name} has {has}, and lacks {gap.sum()} of the run's days, from "
                f"{gap.idxmax():%Y-%m-%d}. Give weather that covers the site and the dates."
            )
        else:
            days = pd.DataFrame({"wind": np.nan}, dates)
            blank.append(name)
        air.append(days if "height" in days else days.assign(height=height))
    if len(blank) == len(places):
        raise InputError("The weather misses the run's regions or its dates. Give other weather.")
    if blank:
        warn(f"These regions have no weather near them, and are left blank: {listing(blank)}.")
    if filled:
        warn(f"Short gaps in the weather were filled from the days round them: {filled} in all.")
    return air


def _in_long_gap(is_missing: pd.Series) -> pd.Series:
    """Whether each day lies in a row of missing days that is too long to fill."""
    spell = (is_missing != is_missing.shift()).cumsum()
    missing_days = is_missing.groupby(spell).transform("sum")
    return is_missing & (missing_days > _LONGEST_GAP_DAYS)


def _boxed(kg: np.ndarray, area_m2: float, air: pd.DataFrame, species: str) -> pd.DataFrame:
    wind = air["wind"].to_numpy() if "wind" in air else None
    columns = {
        "species": species,
        "concentration_ug_m3": daily_concentration(kg, area_m2, air["height"].to_numpy(), wind),
        "mass_kg": kg,
        "wind_m_s": np.nan if wind is None else wind,
        "mixing_height_m": air["height"],
    }
    return pd.DataFrame(columns, air.index).reset_index()


def _of_regions(scene: Scene, air: list[pd.DataFrame], species: str) -> pd.DataFrame:
    if scene.gridded_days is None:
        raise InputError("A folder of 0.1.0 has no daily mass by region. Run it again.")
    kg = scene.gridded[species].to_numpy()[:, None] * scene.gridded_days
    regions, parts = scene.regions, []
    for row, area, own in zip(
        regions.itertuples(), areas_on_grid(regions, scene.grid), air, strict=True
    ):
        days = kg[(scene.gridded["region"] == row.region).to_numpy()].sum(axis=0)
        # A region off the grid has no mass, over any area.
        parts.append(_boxed(days, min(area, 1e14), own, species).assign(country=row.country))
        parts[-1].insert(0, "region", row.region)
    return pd.concat(parts, ignore_index=True)


def _at_sites(
    run: Results,
    scene: Scene,
    sites: pd.DataFrame,
    air: list[pd.DataFrame],
    species: str,
    radius_m: float,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    if sites.empty:
        return pd.DataFrame(), pd.DataFrame()
    _note_what_circles_lack(sites, radius_m, scene)
    circles = [
        Circle.at(site.lon, site.lat, radius_m, scene.grid, scene.regions)
        for site in sites.itertuples()
    ]
    kg = np.zeros((len(sites), len(scene.regions) + 1, len(scene.days)))
    for step, day in enumerate(scene.days):
        field = scene.field(species, np.array([day])).ravel()
        kg[:, :, step] = [circle.shares @ field for circle in circles]
    sources = pd.MultiIndex.from_arrays(
        [[*scene.regions["country"], ""], [*scene.regions["region"], "border cells"]],
        names=["country", "region"],
    )
    days, shares = [], []
    for site, circle, own, by_region in zip(sites.itertuples(), circles, air, kg, strict=False):
        rows = _boxed(by_region.sum(axis=0), circle.area_m2, own, species)
        rows.insert(0, "site", site.site)
        days.append(rows.assign(fires=_fires_near(site.lon, site.lat, radius_m, scene)))
        parts = pd.DataFrame(by_region / by_region.sum(axis=0).clip(1e-300), sources, own.index)
        parts = (
            parts[parts.any(axis=1)].T.melt(ignore_index=False, value_name="share").reset_index()
        )
        parts["country_share"] = parts.groupby(["date", "country"])["share"].transform("sum")
        parts.insert(0, "site", site.site)
        shares.append(parts)
    warn(
        Note("The shares are those of the emission near a site, and not of the smoke that arrives.")
    )
    return pd.concat(days, ignore_index=True), pd.concat(shares, ignore_index=True)


def _fires_near(lon: float, lat: float, radius_m: float, scene: Scene) -> np.ndarray:
    """Each day's number. A count of a whole month is spread evenly over its days."""
    fires = scene.fires
    near = fires[distances(lon, lat, fires["lon"].to_numpy(), fires["lat"].to_numpy()) <= radius_m]
    spans = near.groupby(["start", "end"])["count"].sum()
    counts = np.zeros(len(scene.days))
    for (start, end), count in spans.items():
        lasts = (scene.days >= start.to_datetime64()) & (scene.days < end.to_datetime64())
        counts += count * lasts / max(lasts.sum(), 1)
    return counts


def _note_what_circles_lack(sites: pd.DataFrame, radius_m: float, scene: Scene) -> None:
    held, beyond = set(scene.regions["country"]), []
    bearings = np.arange(0.0, 360, 5)
    for site in sites.itertuples():
        each = np.ones(len(bearings))
        lon, lat, _ = Geod(ellps="WGS84").fwd(
            site.lon * each, site.lat * each, bearings, radius_m * each
        )
        if (scene.grid.cell_at(lon, lat) < 0).any():
            beyond.append(site.site)
        ring = shapely.Polygon(zip((lon - site.lon + 180) % 360 - 180 + site.lon, lat, strict=True))
        names = countries_with_fields(shapely.make_valid(ring))[0]
        if lacking := [name for name in names if country_named(name).iso3 not in held]:
            warn(
                f"The circle of {site.site} reaches into {listing(lacking)}, which the run lacks. "
                "Add that to the run's --country."
            )
        if scene.neighbours is not None and scene.neighbours.intersects(ring).any():
            warn(f"The circle of {site.site} reaches into regions that --only left out.")
    if beyond:
        warn(
            f"The circle of {listing(beyond)} reaches beyond the grid, where no emission is "
            "counted. Run again on a wider grid."
        )


def _scored(
    days: pd.DataFrame, monitors: dict[str, pd.Series], scene: Scene
) -> tuple[pd.DataFrame, pd.DataFrame]:
    if ((scene.fires["end"] - scene.fires["start"]) > DAY).any():
        warn(
            "The run's fires are counts by month, so their three-day mean is no fair baseline. "
            "Give the run detections with --fires."
        )
    parts, scores = [], []
    for site, rows in days.groupby("site", sort=False):
        rows = rows.set_index("date", drop=False)
        if site in monitors:
            rows["observed_ug_m3"] = monitors[site]
            rows["observed_excess_ug_m3"] = above = excess(monitors[site]).reindex(rows.index)
            scores.append({"site": site} | score(rows["concentration_ug_m3"], above, rows["fires"]))
        parts.append(rows)
    if not any(each["days"] for each in scores):
        raise InputError(
            f"The measurements have no day from {scene.dates[0]} to {scene.dates[1]} with ten "
            "measured days round it, which the background needs. Give more days to --observed."
        )
    return pd.concat(parts, ignore_index=True), pd.DataFrame(scores)
