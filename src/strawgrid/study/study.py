"""A study: the inventory of one country and year, with all that it was made from."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import geopandas as gpd
import pandas as pd

from strawgrid.analysis.box_model import Box, region_areas
from strawgrid.analysis.cancer import with_critical_rates
from strawgrid.analysis.coefficients import Coefficients, named_numbers, read_coefficients
from strawgrid.common.packaged import is_word
from strawgrid.common.seasons import WHOLE_YEAR
from strawgrid.common.species import NOX_G_PER_MOL
from strawgrid.countries.country import Country
from strawgrid.emissions.allocate import timings_of
from strawgrid.errors import InputError
from strawgrid.inventory.burning_rates import CRITICAL
from strawgrid.inventory.chain import Chain
from strawgrid.inventory.columns import ALL_YEAR, INVENTORY_COLUMNS
from strawgrid.inventory.crops import read_crop_parameters
from strawgrid.inventory.national_rates import OWN_RATES
from strawgrid.inventory.sector import Activity
from strawgrid.inventory.shares_burnt import share_sentence
from strawgrid.inventory.totals import Totals
from strawgrid.study.job import Job
from strawgrid.study.settings import Settings
from strawgrid.weights.counting import fire_days_by_season


@dataclass(frozen=True, eq=False)
class Study:
    """
    Attributes
    ----------
    source
        What gives the mass of any species.
    located
        The regions with their polygons; None where the work needs no boundaries.
    rates_note
        How the burning rates of another year were made to serve this one.
    whole
        For a study area, the study of all regions that it was selected from.
    """

    job: Job
    country: Country
    year: int
    source: Chain | Activity | Totals
    located: gpd.GeoDataFrame | None = None
    rates_note: str = ""
    whole: "Study | None" = None

    @property
    def settings(self) -> Settings:
        return self.job.settings

    @cached_property
    def inventory(self) -> pd.DataFrame:
        """The rows of the species that the user asked for."""
        return self.labelled(self.source.inventory(self.settings.species))

    @cached_property
    def species(self) -> list[str]:
        return list(self.inventory["species"].unique())

    @property
    def regions(self) -> gpd.GeoDataFrame:
        assert self.located is not None
        return self.located

    @property
    def neighbours(self) -> gpd.GeoDataFrame | None:
        """The regions that a study area leaves out."""
        if self.whole is None:
            return None
        regions = self.whole.regions.assign(country=self.country.iso3)
        if len(regions) == len(self.regions):
            return None
        return regions[~regions["region"].isin(self.regions["region"])]

    @property
    def chain(self) -> Chain | None:
        """The terms of the equation; None where the totals do not come from crop production."""
        if isinstance(self.source, Chain):
            return self.source
        return None

    @property
    def shares_burnt(self) -> pd.DataFrame | None:
        """A nation's share burnt, with its evidence and its range."""
        if self.chain is None or self.chain.shares_burnt is None or self.job.is_critical:
            return None
        return self.chain.shares_burnt.assign(year=self.year, country=self.country.iso3)

    @property
    def caveat(self) -> str:
        """What every result must say of its share burnt."""
        shares = self.shares_burnt
        if shares is None or shares["evidence"].iloc[0] == OWN_RATES:
            return ""
        return share_sentence(shares)

    def labelled(self, masses: pd.DataFrame) -> pd.DataFrame:
        """An inventory, from masses of the source: with the country, and the job's timing."""
        timing = timings_of(masses, self.settings.timing, self.settings.step)
        return masses.assign(country=self.country.iso3, timing=timing)[INVENTORY_COLUMNS]

    def select(self, names: Collection[str]) -> Self:
        """A study area: some regions, each with the mass that it has in the whole."""
        source = self.source.renamed({name: name for name in names})
        regions = self.regions[self.regions["region"].isin(list(names))]
        return replace(self, source=source, located=regions, whole=self)

    def with_species(self, wanted: Iterable[str]) -> pd.DataFrame:
        """The inventory, with those of the wanted species added that its source has."""
        folded = {name.casefold() for name in wanted} - {name.casefold() for name in self.species}
        if set(self.species) & set(NOX_G_PER_MOL):  # a second name would count them twice
            folded -= {name.casefold() for name in NOX_G_PER_MOL}
        more = [name for name in self.source.species if name.casefold() in folded]
        if not more:
            return self.inventory
        rows = self.labelled(self.source.inventory(more))
        return pd.concat([self.inventory, rows], ignore_index=True)

    @cached_property
    def terms(self) -> Coefficients:
        return read_coefficients(self.settings.coefficients)

    @cached_property
    def box(self) -> Box:
        """The box model over the regions, with their fire days."""
        settings = self.settings
        usual = {}
        if settings.sector == "field":
            usual = dict(self.country.fire_days)
        box = Box(region_areas(self.regions), self.year, usual, settings.mixing_height)
        if not settings.fire_days:
            return box
        seasons = self.source.rows[["region", "season"]].drop_duplicates()
        burns_all_year = settings.timing == ALL_YEAR
        if is_word([item.casefold() for item in settings.fire_days], "fires"):
            if burns_all_year:
                seasons = pd.concat([seasons, seasons.assign(season=WHOLE_YEAR)]).drop_duplicates()
            inputs = self.job.inputs
            counted = fire_days_by_season(
                self.country, self.regions, seasons, inputs.fires, inputs.surrogates.land, self.year
            )
            return replace(box, counted=counted)
        given = named_numbers(settings.fire_days, "--fire-days", "summer=54,autumn=60; or fires")
        box = replace(box, given=given)
        if burns_all_year and WHOLE_YEAR not in map(str.casefold, given):
            summed = box.yearly_days(seasons)
            return replace(box, counted={(name, WHOLE_YEAR): n for name, n in summed.items()})
        return box

    @cached_property
    def crop_risks(self) -> pd.Series:
        """The cancer risk per µg/m³ of each crop's smoke."""
        if self.settings.composition is not None:
            return self.job.inputs.cancer_risks.get()
        risks = read_crop_parameters(self.country.crop_parameters)["cancer_risk"]
        if (own := self.job.inputs.table("crop_parameters")) is not None:
            risks = read_crop_parameters(own)["cancer_risk"].combine_first(risks)
        return risks

    def require_chain(self, what: str) -> Chain:
        if self.chain is None:
            raise InputError(
                f"{what} needs crop production, and not --emissions or --activity. Give that."
            )
        return self.chain

    def with_critical_rates(self) -> Chain:
        return with_critical_rates(
            self.require_chain(CRITICAL), self.crop_risks, self.box, self.terms.acceptable_risk
        )
