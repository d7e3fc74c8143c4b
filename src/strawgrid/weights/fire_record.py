"""The fires of a job: the user's own, read once, or a country's built-in ones."""

from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import TypeAlias

import pandas as pd

from strawgrid.common.account import Input
from strawgrid.common.packaged import BUILT_IN, is_word
from strawgrid.countries import DEFAULT_YEAR
from strawgrid.countries.country import Country
from strawgrid.errors import InputError, Note, NoteOnCountries, listing, warn
from strawgrid.geometry.grid import Bounds
from strawgrid.geometry.locating import region_at
from strawgrid.readers.fires.count_table import CountTable
from strawgrid.readers.fires.read import FireSource, read_fires
from strawgrid.weights.screening.cover import Cover, files_that_reach, refuse_foreign
from strawgrid.weights.screening.filters import FireFilter, with_flags

Fires: TypeAlias = pd.DataFrame | CountTable | None


@dataclass(frozen=True, eq=False)
class FireRecord:
    """Where a job's fires come from, and which of them count.

    `statement` is what the user says that the files cover. `year` is that of a count table that
    names none. `is_shared` says that several countries share the files.
    """

    source: FireSource | None = BUILT_IN
    limits: FireFilter = field(default_factory=FireFilter)
    statement: str | None = None
    year: int = DEFAULT_YEAR
    is_shared: bool = False
    _narrowed: tuple[pd.DataFrame | CountTable, Cover | None] | None = None

    @property
    def is_built_in(self) -> bool:
        return is_word(self.source, BUILT_IN)

    @property
    def is_own(self) -> bool:
        return not (self.source is None or self.is_built_in or is_word(self.source, "none"))

    def own(self, year: int) -> pd.DataFrame | CountTable:
        """The user's fires. Detections are marked if they are repeats or lie at hot spots."""
        if self._narrowed is not None:
            return self._narrowed[0]
        fires = self._input.get()
        if isinstance(fires, CountTable) and not fires.is_dated:
            return replace(fires, rows=fires.rows.assign(year=year))
        return fires

    def of(self, country: Country, year: int, bounds: Bounds) -> Fires:
        """The fires that place a country's mass in a year."""
        if self.is_own:
            return self.own(year)
        if self.is_built_in:
            return built_in_fires(country, year, bounds)
        return None

    def detections(self, year: int, needed_by: str) -> pd.DataFrame:
        if self.is_own and isinstance(fires := self.own(year), pd.DataFrame):
            return fires
        raise InputError(f"{needed_by} needs detections. Give --fires a FIRMS file of {year}.")

    def cover(self, year: int) -> Cover | None:
        """The dates and the area of the user's fires; None if they are said to be whole."""
        if self._narrowed is not None:
            return self._narrowed[1]
        return Cover.of(self.own(year), self.statement)

    def for_country(self, country: Country, year: int) -> "FireRecord":
        """The files that are evidence for a country, or its built-in fires if none is.

        A file of one country spans much of its neighbours, and says nothing of their fires.
        """
        if not self.is_own or not (country.national or self.is_shared):
            return self
        fires = self.own(year)
        provinces = country.divisions()
        if not self.is_shared:
            refuse_foreign(fires, provinces)
        reaching = files_that_reach(fires, provinces)
        if reaching is None:
            wording = "Your fires have none of {}, so the built-in fires stand in there."
            warn(NoteOnCountries([country.name], wording))
            return replace(self, source=BUILT_IN, statement=None)
        cover = Cover.of(reaching, self.statement)
        if self.is_shared and isinstance(reaching, pd.DataFrame):
            lon = reaching["lon"].to_numpy()
            lat = reaching["lat"].to_numpy()
            reaching = reaching[region_at(lon, lat, provinces) >= 0]
        return replace(self, _narrowed=(reaching, cover))

    @cached_property
    def _input(self) -> Input[pd.DataFrame | CountTable]:
        return Input(partial(_read, self.source, self.year, self.limits))


def _read(source: FireSource, year: int, limits: FireFilter) -> pd.DataFrame | CountTable:
    fires = read_fires(source, year)
    if isinstance(fires, pd.DataFrame):
        return with_flags(fires, limits.hot_spot_months)
    return fires


def built_in_fires(country: Country, year: int, bounds: Bounds) -> CountTable | None:
    """The year's own where they are built in, and else the mean of the years that are."""
    if country.fires is None:
        return None
    if year in country.fire_years:
        return country.fires.counts([year], year, bounds)
    return country.fires.counts(country.fires.years, year, bounds)


def note_stand_in(country: Country, year: int) -> None:
    """Say what stands in, where the year's own fires are not built in."""
    if country.fires is None:
        return
    if year in country.fire_years:
        if year not in country.fires.years:
            warn(
                Note(
                    f"The built-in fires of {year} come from counts by county and month, so all "
                    "days of a month are alike. For single days, give --fires download."
                )
            )
        return
    if not country.fires.years:
        wording = (
            "No detections of {} are built in. MODIS's counts by whole degrees stand in for their "
            "number and place, and the mean burnt area for their months."
        )
        warn(NoteOnCountries([country.name], wording))
    text: str
    if country.fires.is_mean:
        text = Note(
            f"The built-in fires are a mean of several years, and are not those of {year}. For "
            "that year's own, give --fires download."
        )
    else:
        text = (
            f"There are no built-in fires of {year} for {country.name}, so the mean pattern of "
            f"{listing(country.fires.years)} stands in. For that year's own, give --fires download."
        )
    warn(text)
