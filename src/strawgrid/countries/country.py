"""All that is built in for one country."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Self

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from strawgrid.countries.fire_summaries import FireSummaries
from strawgrid.geometry.grid import Bounds
from strawgrid.readers.regions.gazetteer import Gazetteer


@dataclass(frozen=True)
class NationalMap:
    """How the whole country is drawn. `extent` and `inset` are in the projection's metres.

    It serves any view over `least_degrees` wide and tall. `lines` go on every map, by name.
    """

    projection: str
    extent: Bounds
    inset: Bounds | None
    least_degrees: tuple[float, float]
    lines: Mapping[str, Callable[[], shapely.Geometry]]


@dataclass(frozen=True)
class NationalFigures:
    """For a country that has one row in its `production`, under the code `m49`.

    `keys` are its folded names. `burnt_shares` are by scenario. `states` is a table of each
    province's share of each crop, whose `seasons` have these labels.
    """

    m49: str
    keys: frozenset[str]
    burnt_shares: Mapping[str, float]
    sugarcane_t_ha: float | None
    states: Path | None
    seasons: Mapping[str, str]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Country:
    """
    Attributes
    ----------
    year
        The one that the burning rates and the population describe.
    divisions, levels, neighbours
        The provinces, of which those with statistics have a `zone`; finer units by name; and the
        countries near a box.
    bounds, reach
        Those of the default grid; and a box that holds every island.
    citations
        What a report says of each file.
    national
        None where production and burning rates are known by province.
    harvests, early_parts
        The seasons, in order; and each crop's part that the first one reaps.
    fire_days
        The box model's, by season.
    """

    name: str
    year: int
    gazetteer: Gazetteer
    zones: Mapping[str, str]
    divisions: Callable[[], gpd.GeoDataFrame]
    neighbours: Callable[[Bounds], np.ndarray]
    bounds: Bounds
    reach: Bounds
    names_file: Path
    production: Path
    burning_rates: Path
    crop_parameters: Path
    citations: Mapping[Path, str]
    national: NationalFigures | None = None
    levels: Mapping[str, Callable[[], gpd.GeoDataFrame]] = field(default_factory=dict)
    national_map: NationalMap | None = None
    harvests: tuple[str, ...] = ()
    early_parts: Mapping[str, str] = field(default_factory=dict)
    fire_days: Mapping[str, float] = field(default_factory=dict)
    official_statistics: Callable[[int], str] = str
    income_shares: Path | None = None
    population: Path | None = None
    mask: Path | None = None
    fires: FireSummaries | None = None

    def __repr__(self) -> str:
        return f"<{self.name}>"

    @property
    def fire_years(self) -> tuple[int, ...]:
        """Those that have built-in fires of their own."""
        return () if self.fires is None or self.fires.is_mean else self.fires.years

    @property
    def lines(self) -> Mapping[str, Callable[[], shapely.Geometry]]:
        return {} if self.national_map is None else self.national_map.lines

    def provinces(self) -> gpd.GeoDataFrame:
        """The divisions that have statistics."""
        return self.divisions().dropna(subset="zone")

    def holds(self, shapes: np.ndarray) -> bool:
        """Whether nearly all of some regions lie in the country."""
        shapes = shapes[shapely.area(shapes) > 0]
        if not shapely.intersects(shapely.envelope(shapes), shapely.box(*self.reach)).all():
            return False
        points = shapely.STRtree(shapely.point_on_surface(shapes))
        inside = points.query(self.divisions().geometry.to_numpy(), "intersects")[1]
        return len(set(inside)) >= 0.9 * len(shapes)

    def for_shapes(self, shapes: np.ndarray) -> Self:
        """The country as it serves a user's regions: its codes hold only if they lie in it."""
        return replace(
            self, gazetteer=replace(self.gazetteer, codes_hold=partial(self.holds, shapes))
        )

    def zones_of(self, regions: gpd.GeoDataFrame) -> pd.Series:
        """Each region's zone: its own, or else that of the province of its name, or missing."""
        names = regions["region"].to_numpy()
        zones = pd.Series(names, index=names).map(self.gazetteer.standard).map(self.zones)
        if "zone" not in regions:
            return zones
        return pd.Series(regions["zone"].to_numpy(), index=names, dtype=object).fillna(zones)

    def are_built_in(self, regions: gpd.GeoDataFrame) -> bool:
        known = self.divisions().set_index("region").geometry
        return all(
            name in known.index and shape.equals_exact(known[name], 0)
            for name, shape in zip(regions["region"], regions.geometry, strict=True)
        )

    def divisions_without(self, regions: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
        """Those that no region is named for."""
        divisions = self.divisions()
        return divisions[~divisions["region"].isin(regions["region"].map(self.gazetteer.standard))]
