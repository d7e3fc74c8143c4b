"""Gridded emissions, made one time step at a time."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Self

import numpy as np
import pandas as pd
from scipy import sparse

from strawgrid.common.jobs import mapped
from strawgrid.common.species import select_species
from strawgrid.countries.naming import Territory, region_id, zones_by_id
from strawgrid.emissions.dataset import as_dataset
from strawgrid.emissions.ledger import PARTS, fates, mass_balance
from strawgrid.emissions.reports import summed_tally
from strawgrid.emissions.scaling import Rules
from strawgrid.emissions.sources import Sources
from strawgrid.emissions.steps import DAY, Step, Timeline
from strawgrid.errors import InputError, choose, listing
from strawgrid.geometry.grid import MANY_CELLS, Grid
from strawgrid.geometry.lattice import Indices
from strawgrid.geometry.sphere import Floats
from strawgrid.geometry.surface import OUTSIDE
from strawgrid.weights.weights import Weights

if TYPE_CHECKING:
    import geopandas as gpd
    import xarray as xr

_MOST_KEPT = 2_000_000
SPLITS = ("region", "zone", "crop", "country")

# Shares, their cells and their groups.
_Entries = tuple[Floats, Indices, Indices]


@dataclass(frozen=True, eq=False, repr=False)
class Emissions:
    """What `allocate` returns. It holds weights and totals, and makes a field when asked.

    Attributes
    ----------
    grid, regions
        Where the mass lies.
    fire_tally
        The number of fires `read`, the number `dropped` by each filter, and the number `used`.
    """

    grid: Grid
    regions: "gpd.GeoDataFrame"
    fire_tally: dict
    sources: Sources
    timeline: Timeline
    all_weights: tuple[Weights, ...]
    attributes: dict[str, str | int] = field(default_factory=dict)

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """The sum of emissions that have one grid and one timeline: years, countries or sectors."""
        first = parts[0]
        if len(parts) == 1:
            return first
        assert all(part.grid == first.grid and part.timeline is first.timeline for part in parts)
        regions = pd.concat([part.regions for part in parts], ignore_index=True)
        return cls(
            first.grid,
            regions.drop_duplicates(["country", "region"]),
            summed_tally([part.fire_tally for part in parts]),
            Sources.joined([part.sources for part in parts], len(first.timeline.dates)),
            first.timeline,
            tuple(weights for part in parts for weights in part.all_weights),
            first.attributes,
        )

    def scaled(self, rules: Rules | None) -> Self:
        """The emissions under the rules of an experiment."""
        if rules is None:
            return self
        keys = self.sources.masses.index.to_frame(index=False)
        dates = self.timeline.dates
        factors = rules.day_factors(keys, self.territories, dates)
        return replace(self, sources=self.sources.scaled(factors))

    @property
    def weights(self) -> Weights:
        """The weights of the first country and year."""
        return self.all_weights[0]

    @cached_property
    def territories(self) -> list[Territory]:
        countries = {
            country.iso3: country
            for weights in self.all_weights
            for country in weights.country.members or [weights.country]
        }
        return [
            Territory(countries[code], regions)
            for code, regions in self.regions.groupby("country", sort=False)
        ]

    def label(self, country: str, region: str) -> str:
        """What a map or a folder calls a region: its name, or among several countries its id."""
        if len(self.territories) == 1:
            return region
        return region_id(country, region)

    @cached_property
    def zones(self) -> dict[str, str | float]:
        """The zone of each region, by its id. It is NaN where there is none."""
        return zones_by_id(self.territories)

    def __repr__(self) -> str:
        steps = len(self.timeline.steps)
        return f"<Emissions of {self.species} in {steps} steps on {self.grid.shape} cells>"

    @property
    def species(self) -> list[str]:
        return list(self.sources.masses.columns)

    @cached_property
    def mass_balance(self) -> pd.DataFrame:
        """For each region, season and species: the input in kg, and the parts of it that are
        gridded, outside the grid, outside the period and, with `scale`, removed."""
        return mass_balance(self.sources, fates(self.sources, self.timeline, self.longitudes))

    @cached_property
    def totals(self) -> pd.DataFrame:
        """The kg of each whole region, season, species and year, after any scaling."""
        shares = fates(self.sources, self.timeline, self.longitudes)
        rows = mass_balance(self.sources, shares, by_year=True)
        rows = rows.assign(scenario=self.attributes["scenario"], mass_kg=rows[PARTS].sum(axis=1))
        return rows[["scenario", "region", "season", "species", "mass_kg", "year", "country"]]

    @property
    def time_bounds(self) -> np.ndarray:
        """The start of each step, and the moment that it ends, as an array of pairs."""
        steps = self.timeline.steps
        return np.array([(step.start, step.end) for step in steps], dtype="datetime64[s]")

    @property
    def field_count(self) -> int:
        return len(self.timeline.steps) * len(self.species)

    def fields(self) -> Iterator[tuple[int, str, Floats]]:
        """Yield each step's number, a species, and its kg per cell with rows from the south."""
        masses = dict(zip(self.species, self.group_masses, strict=True))
        for number, shares in enumerate(self._shares(self.timeline.steps)):
            for name, by_group in masses.items():
                yield number, name, (shares @ by_group).reshape(self.grid.shape)

    def total(self, species: str) -> Floats:
        """One species' kg per cell over all steps, with rows from the south."""
        name = species
        if name not in self.species:
            name = select_species([species], self.species, "the inventory")[0]
        by_group = self.group_masses[self.species.index(name)]
        return np.reshape(self.period_shares @ by_group, self.grid.shape)

    def split(self, by: str) -> dict[str, Self]:
        """The emissions of each `region`, `zone`, `crop` or `country`. They add up."""
        by = choose("--split", by, SPLITS)
        keys = self.sources.masses.index.to_frame(index=False)
        pairs = list(zip(keys["country"], keys["region"], strict=True))
        if by == "region":
            labels = pd.Index([self.label(*pair) for pair in pairs])
        elif by == "zone":
            labels = pd.Index([self.zones[region_id(*pair)] for pair in pairs])
        else:
            labels = pd.Index(keys[by])
        if by == "country" and not all(labels):
            raise InputError("--split country needs regions that lie in a country. Give --country.")
        if labels.isna().any():
            raise InputError(
                f"--split zone needs a zone for {listing(keys['region'][labels.isna()].unique())}. "
                "Give the regions file a field 'zone'."
            )
        return {
            label: replace(
                self,
                sources=self.sources.rows(labels == label),
                attributes={**self.attributes, "part": label},
            )
            for label in labels.unique()
        }

    def to_xarray(self, *, lazy: bool = False) -> "xr.Dataset":
        """Every species in kg per cell and step, on (time, lat, lon) or (time, y, x), with its CRS.

        If `lazy`, Dask makes each run of steps when it is needed, so a year of hours fits in
        memory.
        """
        return as_dataset(
            self.grid, self.time_bounds, self.species, self._cubes, self.attributes, lazy
        )

    def _cubes(self, species: list[str], steps: slice) -> Floats:
        chosen = self.timeline.steps[steps]
        masses = self.group_masses[[self.species.index(name) for name in species]]
        cubes = np.empty((len(species), len(chosen), *self.grid.shape))
        for number, shares in enumerate(self._shares(chosen)):
            for cube, by_group in zip(cubes, masses, strict=True):
                cube[number] = np.reshape(shares @ by_group, self.grid.shape)
        return cubes

    def in_days(self) -> Self:
        """The same period in daily steps, local or in UTC as it is."""
        timeline = self.timeline
        first, end = np.array([timeline.period.start, timeline.period.end], dtype="datetime64[D]")
        if timeline.in_utc:
            return self.in_utc(np.arange(first, end + DAY), "day")
        days: np.ndarray = np.arange(first, end)
        steps = [
            Step(day, day + DAY, (timeline.dates == day) & timeline.period.days) for day in days
        ]
        return replace(self, timeline=replace(timeline, unit="day", steps=steps))

    def only(self, species: list[str]) -> Self:
        return self if species == self.species else self.converted(lambda masses: masses[species])

    def converted(self, convert: Callable[[pd.DataFrame], pd.DataFrame]) -> Self:
        """The same places and times for other species, made from each source's masses."""
        return replace(self, sources=self.sources.converted(convert))

    def in_utc(self, edges: Iterable[np.datetime64], unit: str = "hour") -> Self:
        return replace(self, timeline=self.timeline.in_utc_between(edges, unit))

    @cached_property
    def group_masses(self) -> Floats:
        """Species by groups."""
        return np.column_stack([group.masses for group in self.sources.groups])

    @cached_property
    def period_shares(self) -> sparse.coo_array:
        return next(self._shares([self.timeline.period]))

    def shares_in(self, step: Step) -> sparse.coo_array:
        return next(self._shares([step]))

    def _shares(self, steps: Sequence[Step]) -> Iterator[sparse.coo_array]:
        """For each step, cells by groups: the share of each group's mass that each cell gets."""
        days = np.arange(len(self.timeline.period.days))

        @lru_cache(maxsize=4)
        def of_day(day: int) -> tuple[_Entries, Floats]:
            entries = self.entries(days == day)
            return entries, self.longitudes(entries[1])

        def of_step(step: Step) -> sparse.coo_array:
            parts = [self.entries(step.days)]
            for day in step.shared_days:
                (share, cell, group), lon = of_day(day)
                share = share * self.timeline.part_of_day(step, day, lon)
                used = np.flatnonzero(share)
                parts.append((share[used], cell[used], group[used]))
            share, cell, group = (np.concatenate(part) for part in zip(*parts, strict=True))
            return sparse.coo_array(
                (share, (cell, group)), (self.grid.size, len(self.sources.groups))
            )

        # Threads would hold several steps at once.
        in_threads = len(steps) > 1 and self.grid.size < MANY_CELLS
        return iter((mapped if in_threads else map)(of_step, steps))

    def entries(self, days: np.ndarray) -> _Entries:
        """Files, layers and figures all ask for the same months, so those are kept while few."""
        known, key = self.sources.known_entries, days.tobytes()
        if (entries := known.get(key)) is None:
            entries = self._entries(days)
            if days.sum() > 1 and len(entries[0]) * (len(known) + 1) < _MOST_KEPT:
                known[key] = entries
        return entries

    def _entries(self, days: np.ndarray) -> _Entries:
        nothing = np.zeros(0, dtype=np.int32)
        parts = [(np.zeros(0), nothing, nothing)]
        for bundle in self.sources.bundles if days.any() else []:
            if bundle.has_mass:
                cells, shares = bundle.shares(days * bundle.scale, self.timeline.months)
                row, place = np.nonzero((shares > 0) & (cells != OUTSIDE))
                numbers = bundle.numbers[row].astype(np.int32)
                parts.append((shares[row, place], cells[place].astype(np.int32), numbers))
        share, cell, groups = (np.concatenate(part) for part in zip(*parts, strict=True))
        return share, cell, groups

    def longitudes(self, cells: Indices) -> Floats:
        lon = self._cell_longitudes
        return lon[cells % len(lon)]

    @cached_property
    def _cell_longitudes(self) -> Floats:
        """Of one row where all rows are alike, and else of every cell."""
        return self.grid.x if self.grid.is_lonlat else self.grid.cell_lonlat()[0].ravel()
