"""Emissions for the writers, from a run in memory or from its folder.

A folder holds maps and no weights. So each species, and then each of a model's variables, is one
source that follows its own maps.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from types import SimpleNamespace
from typing import Any, Self

import numpy as np
import pandas as pd

from strawgrid.common.seasons import WHOLE_YEAR, years_in
from strawgrid.emissions.emissions import Emissions
from strawgrid.emissions.saved import SavedEmissions
from strawgrid.emissions.sources import KEYS, Sources
from strawgrid.emissions.steps import Timeline, hours_ahead, make_timeline
from strawgrid.errors import InputError, warn
from strawgrid.geometry.lattice import Indices
from strawgrid.geometry.sphere import Floats
from strawgrid.readers.tables.diurnal import read_diurnal
from strawgrid.storage.folder import folder_of, read_record
from strawgrid.summary.scene_file import read_scene
from strawgrid.weights.weights import Weights

_EVERYWHERE = "all"


def emissions_in(source: Any) -> Emissions:
    if isinstance(source, Emissions):
        return source
    if isinstance(emissions := getattr(source, "emissions", None), Emissions):
        return emissions
    return _rebuilt(saved_in(source))


def saved_in(source: Any) -> SavedEmissions:
    if isinstance(source, SavedEmissions):
        return source
    folder = folder_of(source)
    if "emissions.nc" not in read_record(folder)["files"]:
        raise InputError(
            f"{folder} has no emissions.nc. Give the run of one year, with cf in --write."
        )
    scene = read_scene(folder)
    return SavedEmissions(folder / "emissions.nc", scene.grid, scene.species)


class _Maps:
    """In place of a pool: one species' share of each entry, which is a step and a cell."""

    method, fires_used = "saved", 0.0

    def __init__(self, sources: "_Entries", kg: np.ndarray) -> None:
        self._sources, self._total = sources, kg.sum(dtype=float)
        self._kg = kg if self._total else np.ones(len(kg))
        self.region = SimpleNamespace(cells=sources.cell, longitude=0.0)

    def by_day(self) -> Floats:
        sources = self._sources
        by_step = np.bincount(sources.step, self._kg, len(sources.calendar))
        return by_step @ sources.calendar / by_step.sum()

    def shares(self, days: np.ndarray) -> tuple[Indices, Floats]:
        sources = self._sources
        by_step = sources.calendar @ days
        spans = [np.arange(*sources.starts[step : step + 2]) for step in np.flatnonzero(by_step)]
        rows = np.concatenate([np.zeros(0, dtype=int), *spans])
        return sources.cell[rows], self._kg[rows] * by_step[sources.step[rows]] / (
            self._total or len(self._kg)
        )


@dataclass(frozen=True, eq=False)
class _Entries(Sources):
    """`calendar` is steps by local days: how each step's mass is spread."""

    kg: pd.DataFrame
    step: Indices
    cell: Indices
    calendar: Floats

    @cached_property
    def starts(self) -> Indices:
        return self.step.searchsorted(np.arange(len(self.calendar) + 1))

    def converted(self, convert: Callable[[pd.DataFrame], pd.DataFrame]) -> Self:
        kg = convert(self.kg)
        keys = pd.MultiIndex.from_product(
            [[_EVERYWHERE], [WHOLE_YEAR], kg.columns, [""], [0]], names=KEYS
        )
        pools: list[Any] = [_Maps(self, kg[name].to_numpy()) for name in kg]
        return replace(
            self,
            kg=kg,
            masses=pd.DataFrame(np.diag(kg.sum()), keys, kg.columns),
            pools=pools,
            known_entries={},
            known_fates={},
        )


def _rebuilt(saved: SavedEmissions) -> Emissions:
    scene, settings = read_scene(saved.path.parent), read_record(saved.path.parent)["settings"]
    grid, (first, last) = saved.grid, scene.dates
    years = years_in(scene.days).tolist()
    lon = grid.cell_lonlat()[0].ravel()
    offsets = hours_ahead(lon).min(), hours_ahead(lon).max()
    unit, diurnal = settings["step"].casefold(), read_diurnal(settings["diurnal"])
    timeline = make_timeline(unit, years, first, last, diurnal, scene.seasons, offsets)
    if unit == "hour":
        maps = _local_days(saved, timeline, lon)
        calendar = np.eye(len(timeline.dates))
    else:
        maps = (
            saved.cubes(saved.species, slice(n, n + 1)).reshape(len(saved.species), -1)
            for n in range(len(timeline.steps))
        )
        daily = scene.daily(scene.main_species).sum(axis=1).reindex(timeline.dates, fill_value=0)
        calendar = np.array([step.days for step in timeline.steps]) * (daily.to_numpy() + 1e-30)
        calendar /= calendar.sum(axis=1, keepdims=True)
    if unit not in ("hour", "day"):
        warn(
            f"{saved.path} has a map for each {unit}, which is spread over its days by the run's "
            "daily totals. For each day's own map, run again with the model in --write."
        )
    cells, masses = [], []
    for each in maps:
        cells.append(np.union1d(np.flatnonzero(each.any(axis=0)), [0]))
        masses.append(each[:, cells[-1]].T)
    step = np.repeat(np.arange(len(cells)), [len(each) for each in cells])
    index = pd.Index(
        pd.Categorical.from_codes(np.zeros(len(step), int), [_EVERYWHERE]), name="region"
    )
    kg = pd.DataFrame(np.concatenate(masses), index, saved.species)
    sources = _Entries(kg[:0], [], None, kg, step, np.concatenate(cells), calendar).converted(
        lambda same: same
    )
    weights = Weights(
        grid, scene.regions, years[0], "saved", scene.country, {}, {}, None, False, 0, {}
    )
    regions = scene.regions
    return Emissions(grid, regions, {}, sources, timeline, (weights,), saved.attributes)


def _local_days(saved: SavedEmissions, timeline: Timeline, lon: Floats) -> Iterator[Floats]:
    """Each local day's whole mass, from the UTC hours that hold a part of it."""
    for day in range(len(timeline.dates)):
        mass, seen = np.zeros((len(saved.species), len(lon))), np.zeros(len(lon))
        for number, step in enumerate(timeline.steps):
            if day in step.shared_days:
                part = timeline.part_of_day(step, day, lon)
                # An hour that holds a midnight has mass of two days.
                part[
                    sum(timeline.part_of_day(step, other, lon) for other in step.shared_days) > part
                ] = 0
                mass += saved.cubes(saved.species, slice(number, number + 1)).reshape(
                    mass.shape
                ) * (part > 0)
                seen += part
        yield np.divide(mass, seen, out=np.zeros(mass.shape), where=seen > 0)
