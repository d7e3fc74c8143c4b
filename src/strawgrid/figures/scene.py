"""All that a run's figures, layers and report show, whether from memory or from its folder."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import geopandas as gpd
import numpy as np
import pandas as pd

from strawgrid.analysis.box_model import Box, concentration, region_areas
from strawgrid.common.seasons import dates_of, month_numbers, season_windows
from strawgrid.countries.country import Country
from strawgrid.emissions.emissions import Emissions
from strawgrid.emissions.ledger import PARTS
from strawgrid.emissions.steps import DAY, Step
from strawgrid.errors import InputError
from strawgrid.geometry.cropland import Cropland
from strawgrid.geometry.grid import Grid
from strawgrid.geometry.sphere import Floats
from strawgrid.weights.region_weights import RegionWeights

COMPONENTS = ("OC", "EC", "Cl", "K_ion", "NH4", "SO4")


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
        Whole regions and seasons: `scenario`, `region`, `season`, `species`, `mass_kg`, and the
        columns of `box_concentration`.
    by_day
        `date`, `zone` and a column of kg for each species.
    fires
        Those used: `lon`, `lat`, `start`, `end`, `count`.
    straw, composition
        `crop`, with `season` and `straw_kg`; and with `species` and `mass_kg`.
    bounds
        Fields beside the species, such as `PM25_lower`.
    field
        A species' kg per cell in some months, or with None in the whole period.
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
    field: Callable[[str, Sequence[int] | None], Floats]

    @classmethod
    def of(cls, emissions: Emissions, box: Box | None = None) -> Self:
        timeline, ledger = emissions.timeline, emissions.mass_balance
        scenario = str(emissions.attributes["scenario"])
        regions = emissions.regions[emissions.regions["region"].isin(ledger["region"])]
        rows = ledger.assign(
            mass_kg=ledger[PARTS].sum(axis=1), scenario=scenario, year=timeline.year
        )
        dates = dates_of(timeline.year)
        first, end = emissions.time_bounds[[0, -1], [0, 1]].astype("datetime64[D]")
        in_period = (dates >= first) & (dates < end) if timeline.in_utc else timeline.period.days
        box = box or Box(region_areas(regions), timeline.year, emissions.weights.country.fire_days)
        windows: dict[str, np.ndarray] = {}
        for group in emissions.sources.groups:
            windows[group.season] = windows.get(group.season, False) | group.pool.window
        by_crop = emissions.sources.masses.groupby("crop", sort=False).sum()
        return cls(
            emissions.weights.country,
            emissions.grid,
            regions,
            emissions.species,
            timeline.year,
            scenario,
            (first, end - DAY),
            box.days_in(rows[rows["species"] == emissions.species[0]], in_period, windows),
            box.mixing_height,
            box.concentrations(rows),
            _by_day(emissions, in_period),
            _fires_used(emissions),
            emissions.weights.cropland,
            by_crop.rename_axis(columns="species").stack().rename("mass_kg").reset_index(),
            straw=pd.DataFrame(),
            estimated=False,
            bounds=[],
            field=fields_of(emissions),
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

    def concentration(self, species: str) -> Floats:
        """The box model over each cell."""
        return concentration(
            self.field(species, None), self.grid.cell_area(), self.fire_days, self.mixing_height
        )

    def daily(self, species: str) -> pd.DataFrame:
        """Dates by zones, in kg."""
        return self.by_day.pivot(index="date", columns="zone", values=species)

    def by_region(self, species: str, quantity: str, panels: str) -> pd.DataFrame:
        """Regions by seasons or by scenarios: the `emission` in kg, or the `concentration`."""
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


def fields_of(emissions: Emissions) -> Callable[[str, Sequence[int] | None], Floats]:
    return lambda species, months: _in_months(emissions, months).total(species)


def _in_months(emissions: Emissions, months: Sequence[int] | None) -> Emissions:
    if months is None:
        return emissions
    timeline = emissions.timeline
    period, chosen = timeline.period, np.isin(month_numbers(dates_of(timeline.year)), months)
    shared = tuple(day for day in period.shared_days if chosen[day])
    step = Step(period.start, period.end, period.days & chosen, shared)
    return replace(emissions, timeline=replace(timeline, period=step))


def _by_day(emissions: Emissions, in_period: np.ndarray) -> pd.DataFrame:
    """By zone; by region where there are no zones, or only one."""
    zones = emissions.weights.country.zones_of(emissions.regions)
    if zones.isna().any() or zones.nunique() < 2:
        zones = zones.index.to_series()
    sums: dict[str, Floats] = {}
    for group in emissions.sources.groups:
        masses = np.outer(group.pool.by_day() * group.scale * in_period, group.masses)
        sums[zones[group.region]] = sums.get(zones[group.region], 0) + masses
    if len(sums) > 12:
        ranked = sorted(sums, key=lambda zone: -sums[zone][:, 0].sum())
        sums["Other"] = np.sum([sums.pop(zone) for zone in ranked[11:]], axis=0)
    days = np.flatnonzero(in_period) if in_period.any() else [0]
    span = slice(days[0], days[-1] + 1)
    dates = dates_of(emissions.timeline.year)[span].astype("datetime64[s]")
    return pd.concat(
        pd.DataFrame(masses[span], columns=emissions.species).assign(date=dates, zone=zone)
        for zone, masses in sums.items()
    )


def _fires_used(emissions: Emissions) -> pd.DataFrame:
    """Detections at their points; the counts of a table at the centres of its cells."""
    year = emissions.timeline.year
    used: dict[str, tuple[RegionWeights, np.ndarray]] = {}
    for group in emissions.sources.groups:
        days = used[group.region][1] if group.region in used else False
        used[group.region] = (
            emissions.weights.by_region[group.region],
            days | group.pool.window,
        )
    parts = []
    for region, days in used.values():
        fires = region.fires
        values = {
            "lon": fires.lon,
            "lat": fires.lat,
            "start": fires.first_day,
            "end": fires.end_day,
        }
        parts.append(pd.DataFrame(values | {"count": fires.count})[fires.share_in(days) > 0])
    rows = pd.concat(parts, ignore_index=True)
    if emissions.weights.from_counts:
        rows = rows.groupby(["lon", "lat", "start", "end"], as_index=False).sum().round(6)
    new_year = np.datetime64(f"{year}-01-01T00:00:00")
    return rows.assign(
        **{name: new_year + rows[name].to_numpy() * DAY for name in ("start", "end")}
    )
