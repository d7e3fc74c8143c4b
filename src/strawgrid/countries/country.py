"""All that is built in for one country."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Self

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from strawgrid.common.names import country_key, fold
from strawgrid.common.seasons import SeasonNames, seasons_of_the_weather
from strawgrid.countries.fire_summaries import FireSummaries
from strawgrid.countries.world.fires import MeanFires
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
    """What is known of a country whose production is known only as a whole.

    Attributes
    ----------
    m49, keys
        Its code in the table of production, and its folded names.
    burnt_shares
        The published shares that hold for all its crops, by scenario.
    states
        A table of each province's share of each crop, if it has statistics of its own.
    files
        The other built-in tables that its inventory reads.
    """

    m49: str
    keys: frozenset[str]
    burnt_shares: Mapping[str, float]
    sugarcane_t_ha: float | None
    states: Path | None
    files: tuple[Path, ...]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Country:
    """
    Attributes
    ----------
    iso3
        Its ISO code. It is blank for regions that lie in no country that the run knows of.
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
    seasons
        What the words for seasons mean in its tables.
    factor_set
        The set of emission factors that `default` stands for.
    beans_hold_soybeans
        Whether its statistics count the soybeans among the beans.
    script
        A pattern that matches a place name in the country's own writing.
    members, other_lines
        For several countries on one map: the countries, and the lines that their own maps have.
    """

    name: str
    iso3: str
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
    seasons: SeasonNames = field(default_factory=SeasonNames)
    factor_set: str = "default"
    beans_hold_soybeans: bool = False
    script: str | None = None
    members: tuple["Country", ...] = ()
    other_lines: Mapping[str, Callable[[], shapely.Geometry]] = field(default_factory=dict)
    official_statistics: Callable[[int], str] = str
    income_shares: Path | None = None
    population: Path | None = None
    mask: Path | None = None
    fires: FireSummaries | MeanFires | None = None

    def __repr__(self) -> str:
        return f"<{self.name}>"

    @property
    def fire_years(self) -> tuple[int, ...]:
        """Those that have built-in fires of their own."""
        if isinstance(self.fires, FireSummaries):
            return tuple(sorted(self.fires.years + self.fires.county_years))
        return ()

    @property
    def lines(self) -> Mapping[str, Callable[[], shapely.Geometry]]:
        if self.national_map is None:
            return self.other_lines
        return self.national_map.lines

    def provinces(self) -> gpd.GeoDataFrame:
        """The divisions that have statistics."""
        return self.divisions().dropna(subset="zone")

    def holds(self, shapes: np.ndarray) -> bool:
        """Whether nearly all of some regions lie in the country."""
        own = set(map(id, self.divisions().geometry.to_numpy()))
        if all(id(shape) in own for shape in shapes):
            return True
        shapes = shapes[shapely.area(shapes) > 0]
        if not shapely.intersects(shapely.envelope(shapes), shapely.box(*self.reach)).all():
            return False
        points = shapely.STRtree(shapely.point_on_surface(shapes))
        inside = points.query(self.divisions().geometry.to_numpy(), "intersects")[1]
        return len(set(inside)) >= 0.9 * len(shapes)

    def is_named_by(self, names: Iterable[str]) -> bool:
        """Whether some rows of a table are of the nation as a whole."""
        if self.national is None:
            return False
        return all(country_key(name) in self.national.keys for name in names)

    def owns_names(self, names: Collection[str]) -> bool:
        """Whether most of some place names are its provinces, or are in its own writing."""
        own = [
            name
            for name in names
            if self.gazetteer.standard(name) or (self.script and re.search(self.script, str(name)))
        ]
        return 2 * len(own) >= len(names)

    def elsewhere(self, latitude: float) -> Self:
        """What is left of it for regions that lie abroad: its tables, and none of its customs."""
        assumed = seasons_of_the_weather(latitude)
        if latitude >= 0:
            # Tables with no country have always had these two, with these months.
            assumed = {season: season for season in self.harvests}
        return replace(
            self,
            iso3="",
            harvests=(),
            early_parts={},
            fire_days={},
            seasons=SeasonNames(assumed=assumed),
            beans_hold_soybeans=False,
        )

    def serving(self, shapes: np.ndarray, names: Collection[str]) -> Self:
        """The country as it serves a user's regions, where the user may have named no country."""
        country = self.for_shapes(shapes)
        if self.national is not None or self.members or self.holds(shapes):
            return country
        if len(names) and all(self.gazetteer.names.get(fold(name)) for name in names):
            return country
        _, south, _, north = shapely.total_bounds(shapes)
        return country.elsewhere((south + north) / 2)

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

    def province_numbers(self, regions: gpd.GeoDataFrame) -> np.ndarray:
        """For each region, the row in `divisions` of the province that it lies in or nearest to."""
        provinces = self.divisions()
        if self.are_built_in(regions):
            return pd.Index(provinces["region"]).get_indexer(regions["region"])
        points = shapely.point_on_surface(regions.geometry.to_numpy())
        return shapely.STRtree(provinces.geometry.to_numpy()).nearest(points)

    def are_built_in(self, regions: gpd.GeoDataFrame) -> bool:
        """Whether all the regions are its own provinces, with the same borders."""
        provinces = self.divisions()
        rows = pd.Index(provinces["region"]).get_indexer(regions["region"])
        if (rows < 0).any():
            return False
        pairs = zip(provinces.geometry.to_numpy()[rows], regions.geometry.to_numpy(), strict=True)
        return all(known is shape or known.equals_exact(shape, 0) for known, shape in pairs)

    def divisions_without(self, regions: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
        """Those that no region is named for."""
        divisions = self.divisions()
        return divisions[~divisions["region"].isin(regions["region"].map(self.gazetteer.standard))]
