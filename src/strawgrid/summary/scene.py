"""All that a run's figures, layers and report show, whether from memory or from its folder."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import geopandas as gpd
import numpy as np
import pandas as pd

from strawgrid.analysis.box_model import (
    Boxes,
    boxes_for,
    concentration,
    harvest_concentrations,
)
from strawgrid.common.seasons import month_numbers, season_windows, year_numbers
from strawgrid.countries.country import Country
from strawgrid.countries.naming import region_id
from strawgrid.countries.several import as_one
from strawgrid.countries.shares import built_in_shares
from strawgrid.emissions.emissions import Emissions
from strawgrid.emissions.series import step_shares
from strawgrid.emissions.steps import DAY, DateLike, Step, parse_date
from strawgrid.errors import InputError, listing
from strawgrid.geometry.cropland import Cropland
from strawgrid.geometry.grid import Grid
from strawgrid.geometry.sphere import Floats
from strawgrid.readers.tables.workbook import cell_text
from strawgrid.weights.weights import Weights

COMPONENTS = ("OC", "EC", "Cl", "K_ion", "NH4", "SO4")


Field = Callable[[str, np.ndarray | None], Floats]


MOST_SERIES = 6


class Unavailable(InputError):
    """A run lacks what a figure needs."""


@dataclass(frozen=True, eq=False)
class Scene:
    """
    Attributes
    ----------
    dates
        The first and the last.
    totals
        Whole regions and seasons of `year`: `scenario`, `region`, `season`, `species`, `mass_kg`,
        and the columns of `box_concentration`.
    by_day
        `date`, `zone` and a column of kg for each species.
    fires
        Those used: `lon`, `lat`, `start`, `end`, `count`.
    straw, composition
        `crop`, with `season` and `straw_kg`; and with `species` and `mass_kg`.
    bounds
        Fields beside the species, such as `PM25_lower`.
    field
        A species' kg per cell on some dates, or with None in the whole period.
    gridded, gridded_days
        `region`, `season`, `zone` and a column of kg for each species, on the grid and in the
        period; and each row's share on each of the `dates`, which a folder of 0.1.0 lacks.
    neighbours
        The regions that a study area leaves out.
    has_mean_fires
        Whether the `fires` are a mean of several years, and so no count of the `dates`.
    spans
        For a mean of several runs, the `dates` of each.
    """

    country: Country
    grid: Grid
    regions: gpd.GeoDataFrame
    species: list[str]
    year: int
    scenario: str
    dates: tuple[np.datetime64, np.datetime64]
    fire_days: float
    mixing_height: float
    totals: pd.DataFrame
    by_day: pd.DataFrame
    fires: pd.DataFrame
    cropland: Cropland | None
    composition: pd.DataFrame
    straw: pd.DataFrame
    estimated: bool
    bounds: list[str]
    field: Field
    gridded: pd.DataFrame
    gridded_days: np.ndarray | None
    neighbours: gpd.GeoDataFrame | None = None
    caveat: str = ""
    name: str = ""
    has_mean_fires: bool = False
    spans: tuple[tuple[np.datetime64, np.datetime64], ...] = ()

    @classmethod
    def of(cls, emissions: Emissions, boxes: Boxes | None = None, year: int | None = None) -> Self:
        """`year` is the one whose whole harvests are shown, where the period has two."""
        timeline = emissions.timeline
        boxes = boxes or boxes_for(emissions)
        year = year or timeline.year
        first, end = emissions.time_bounds[[0, -1], [0, 1]].astype("datetime64[D]")
        in_period = timeline.period.days
        if timeline.in_utc:
            in_period = (timeline.dates >= first) & (timeline.dates < end)
        totals = emissions.totals[emissions.totals["year"] == year]
        regions = labelled(emissions.regions, emissions)
        has_mass = regions["region"].isin(labelled(emissions.totals, emissions)["region"])
        gridded, by_day = _gridded(emissions)
        by_crop = emissions.sources.masses.groupby("crop", sort=False).sum()
        return cls(
            country=as_one([each.country for each in emissions.territories]),
            grid=emissions.grid,
            regions=with_local_names(regions[has_mass]),
            species=emissions.species,
            year=year,
            scenario=str(emissions.attributes["scenario"]),
            dates=(first, end - DAY),
            fire_days=_fire_days(emissions, boxes, year, in_period),
            mixing_height=next(iter(boxes.values())).mixing_height,
            totals=labelled(harvest_concentrations(totals, boxes), emissions),
            by_day=_by_zone(gridded, by_day, first),
            fires=_fires_used(emissions, in_period),
            cropland=_cropland(emissions),
            composition=by_crop.stack().rename("mass_kg").reset_index(),
            straw=pd.DataFrame(),
            estimated=False,
            bounds=[],
            field=partial(field_of, emissions),
            gridded=gridded,
            gridded_days=by_day.astype(np.float32),
            caveat=str(emissions.attributes.get("caveat", "")),
            has_mean_fires=any(map(_has_mean_fires, emissions.all_weights)),
        )

    @property
    def main_species(self) -> str:
        return "PM25" if "PM25" in self.species else self.species[0]

    @property
    def seasons(self) -> dict[str, tuple[int, ...]]:
        return season_windows(self.totals["season"].unique(), self.country.harvests)

    @property
    def own_totals(self) -> pd.DataFrame:
        return self.totals[self.totals["scenario"] == self.scenario]

    @property
    def days(self) -> np.ndarray:
        return np.arange(self.dates[0], self.dates[1] + DAY)

    @property
    def is_whole(self) -> bool:
        """Whether the grid and the period hold all of the regions' year."""
        main, totals = self.main_species, self.own_totals
        whole = totals["mass_kg"][totals["species"] == main].sum()
        return len(self.days) <= 368 and abs(self.gridded[main].sum() - whole) <= 1e-3 * whole

    def days_in(self, months: Sequence[int]) -> np.ndarray:
        """With the local days on either side, of which a period in UTC holds a part."""
        days = np.arange(self.dates[0] - DAY, self.dates[1] + 2 * DAY)
        return days[np.isin(month_numbers(days), months)]

    def during(self, start: DateLike | None, end: DateLike | None) -> Self:
        if start is None and end is None:
            return self
        first = (
            self.dates[0]
            if start is None
            else max(parse_date(start, "start", self.year), self.dates[0])
        )
        last = (
            self.dates[1] if end is None else min(parse_date(end, "end", self.year), self.dates[1])
        )
        if last < first:
            raise InputError(
                f"The run is from {self.dates[0]} to {self.dates[1]}. Give a start and an end "
                f"in that, in order."
            )
        kept, fires = (self.days >= first) & (self.days <= last), self.fires
        by_day = self.by_day[self.by_day["date"].between(first, last)]
        gridded, shares = self.gridded[:0], None
        if self.gridded_days is not None:
            part = self.gridded_days[:, kept].sum(axis=1, dtype=float)
            gridded = self.gridded.assign(
                **{name: self.gridded[name] * part for name in self.species}
            )
            shares = self.gridded_days[:, kept] / np.maximum(part, 1e-300)[:, None]
        inside = (fires["end"].clip(upper=last + DAY) - fires["start"].clip(lower=first)) / (
            fires["end"] - fires["start"]
        )
        return replace(
            self,
            dates=(first, last),
            fire_days=min(self.fire_days, int(kept.sum())),
            by_day=by_day,
            fires=fires.assign(count=fires["count"] * inside)[inside > 0],
            field=partial(_within, self.field, self.days[kept]),
            gridded=gridded,
            gridded_days=shares,
        )

    def of_regions(self, names: Collection[str]) -> Self:
        """For the daily chart alone."""
        if self.gridded_days is None:
            return self
        kept = self.gridded["region"].isin(list(names)).to_numpy()
        rows = self.gridded[kept].assign(zone=self.gridded["region"][kept])
        return replace(
            self,
            by_day=_by_zone(rows, self.gridded_days[kept], self.dates[0]),
            name=listing(names, 3),
        )

    def concentration(self, species: str) -> Floats:
        """The box model over each cell."""
        return concentration(
            self.field(species, None), self.grid.cell_area(), self.fire_days, self.mixing_height
        )

    def daily(self, species: str) -> pd.DataFrame:
        """Dates by zones, in kg."""
        return self.by_day.pivot(index="date", columns="zone", values=species)

    def by_region(self, species: str, quantity: str, panels: str) -> pd.DataFrame:
        """Regions by seasons or by scenarios: the `emission` in kg, or the `concentration`.

        Emissions by season are those on the grid and in the period; all else is of the whole year.
        """
        if (quantity, panels) == ("emission", "season"):
            if self.gridded.empty:
                raise Unavailable(
                    "This folder has each region's mass for its whole period only. Run again."
                )
            return self.gridded.pivot_table(species, "region", panels, "sum", 0.0, sort=False)
        rows = self.totals[self.totals["species"] == species]
        if panels == "season":
            rows = rows[rows["scenario"] == self.scenario]
        if quantity == "emission":
            return rows.pivot_table("mass_kg", "region", panels, "sum", 0.0, sort=False)
        # Over several seasons, the mean over all their fire days.
        rows = rows.assign(exposure=rows["concentration_ug_m3"] * rows["fire_days"])
        sums = rows.pivot_table(["exposure", "fire_days"], "region", panels, "sum", sort=False)
        return (sums["exposure"] / sums["fire_days"]).fillna(0.0)

    def require(self, figure: str) -> None:
        if figure == "fires" and self.fires.empty:
            raise Unavailable("The run used no fires.")
        if figure == "straw" and self.straw.empty:
            raise Unavailable("It needs a whole run from crop production.")
        if figure == "composition":
            present = set(self.composition["species"][self.composition["mass_kg"] > 0])
            if "PM25" not in present or not present & set(COMPONENTS):
                raise Unavailable("It needs PM2.5 and some of its parts, such as OC.")


def labelled(rows: pd.DataFrame, emissions: Emissions) -> pd.DataFrame:
    """Rows with each region under the label that it has on a map."""
    return rows.assign(region=list(map(emissions.label, rows["country"], rows["region"])))


def _has_mean_fires(weights: Weights) -> bool:
    """Only the built-in fires come with calendars."""
    is_built_in = any(each.fires.calendars is not None for each in weights.by_region.values())
    return is_built_in and weights.year not in weights.country.fire_years


def _cropland(emissions: Emissions) -> Cropland | None:
    """Each country has read its own window of the land cover, so several need a larger one."""
    cropland = emissions.weights.cropland
    if len(emissions.territories) == 1 or cropland is None:
        return cropland
    if cropland.surely_farmed is None:
        return None
    return built_in_shares(tuple(emissions.regions.total_bounds))


def _fire_days(emissions: Emissions, boxes: Boxes, year: int, in_period: np.ndarray) -> float:
    """The fire days for a map of all cells: those of the country that emits the most."""
    totals = emissions.totals
    rows = totals[(totals["species"] == emissions.species[0]) & (totals["year"] == year)]
    country = rows.groupby("country")["mass_kg"].sum().idxmax()
    windows: dict[str, np.ndarray] = {}
    for group in emissions.sources.groups:
        windows[group.season] = windows.get(group.season, False) | group.pool.window
    return boxes[country, year].days_in(rows[rows["country"] == country], in_period, windows)


def field_of(emissions: Emissions, species: str, days: np.ndarray | None) -> Floats:
    if days is None:
        return emissions.total(species)
    timeline = emissions.timeline
    period, chosen = timeline.period, np.isin(timeline.dates, days)
    shared = tuple(day for day in period.shared_days if chosen[day])
    step = Step(period.start, period.end, period.days & chosen, shared)
    return replace(emissions, timeline=replace(timeline, period=step)).total(species)


def with_local_names(regions: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """`region` and `geometry`; and `local_name`, `code` and `country`, which may be blank."""
    others = {"name_zh": "local_name", "adcode": "code"}
    named = regions.rename(columns={old: new for old, new in others.items() if new not in regions})
    columns = {
        name: named[name].map(cell_text) if name in named else "" for name in ("local_name", "code")
    }
    return regions[["region", "geometry"]].assign(**columns, country=regions.get("country", ""))


def shown_names(regions: gpd.GeoDataFrame, language: str) -> pd.Series:
    """By region. A Chinese figure takes the local names that are Chinese."""
    local = with_local_names(regions)["local_name"]
    is_chinese = local.map(lambda name: "\u4e00" <= name[:1] <= "\u9fff").astype(bool)
    shown = local.where(is_chinese & (language == "zh"), regions["region"])
    return shown.set_axis(regions["region"])


def without_empty_columns(table: pd.DataFrame) -> pd.DataFrame:
    """A table of nothing but zeros stays whole, so that there is something to draw."""
    return table.loc[:, table.any() | (not table.any(axis=None))]


def _within(field: Field, period: np.ndarray, species: str, days: np.ndarray | None) -> Floats:
    return field(species, period if days is None else np.intersect1d(days, period))


def _gridded(emissions: Emissions) -> tuple[pd.DataFrame, Floats]:
    """Zones stand for the regions only where those are many."""
    groups, by_day = emissions.sources.groups, step_shares(emissions.in_days())
    rows = pd.DataFrame(
        [(emissions.label(group.country, group.region), group.season) for group in groups],
        columns=["region", "season"],
    )
    zones = pd.Series([emissions.zones[group.id] for group in groups])
    if len(emissions.territories) > 1:
        names = {each.country.iso3: each.country.name for each in emissions.territories}
        zones = pd.Series([names[group.country] for group in groups])
    by_zone = zones.notna().all() and zones.nunique() > 1 and rows["region"].nunique() > MOST_SERIES
    part = by_day.sum(axis=1, keepdims=True)
    masses = pd.DataFrame(emissions.group_masses.T * part, columns=emissions.species)
    return rows.assign(zone=zones if by_zone else rows["region"]).join(masses), by_day / np.maximum(
        part, 1e-300
    )


def _by_zone(gridded: pd.DataFrame, by_day: np.ndarray, first: np.datetime64) -> pd.DataFrame:
    masses = gridded.drop(columns=["region", "season", "zone"])
    sums = {
        zone: by_day[rows].T @ masses.to_numpy()[rows]
        for zone, rows in gridded.groupby("zone", sort=False).indices.items()
    }
    if len(sums) > 12:
        ranked = sorted(sums, key=lambda zone: -sums[zone][:, 0].sum())
        sums["Other"] = np.sum([sums.pop(zone) for zone in ranked[11:]], axis=0)
    dates = (first + np.arange(by_day.shape[1])).astype("datetime64[s]")
    return pd.concat(
        pd.DataFrame(kg, columns=masses.columns).assign(date=dates, zone=zone)
        for zone, kg in sums.items()
    )


def _fires_used(emissions: Emissions, in_period: np.ndarray) -> pd.DataFrame:
    """On the grid and in the period. Counts lie at the centres of their table's cells."""
    windows: dict[str, np.ndarray] = {}
    for group in emissions.sources.groups:
        windows[group.id] = windows.get(group.id, False) | group.pool.window
    years = year_numbers(emissions.timeline.dates)
    tables = []
    for weights in emissions.all_weights:
        parts = []
        for name, region in weights.by_region.items():
            window = windows.get(region_id(weights.country.iso3, name))
            if window is None:
                continue
            fires = region.fires
            days = (window & in_period)[years == weights.year]
            count = fires.count
            if not days.all():
                count = count * fires.share_in(days)
            columns = (fires.lon, fires.lat, fires.first_day, fires.end_day, count)
            parts.append([each[count > 0] for each in columns])
        if not parts:
            continue
        arrays = map(np.concatenate, zip(*parts, strict=True))
        rows = pd.DataFrame(dict(zip(("lon", "lat", "start", "end", "count"), arrays, strict=True)))
        if weights.from_counts:
            sums = rows.groupby(["lon", "lat", "start", "end"], as_index=False).sum()
            rows = sums.round({"count": 6})
        new_year = np.datetime64(f"{weights.year}-01-01T00:00:00")
        dates = {name: new_year + rows[name].to_numpy() * DAY for name in ("start", "end")}
        tables.append(rows.assign(**dates))
    rows = pd.concat(tables, ignore_index=True)
    return rows[emissions.grid.cell_at(rows["lon"].to_numpy(), rows["lat"].to_numpy()) >= 0]
