"""An inventory with all that it was made from."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import geopandas as gpd
import pandas as pd

from strawgrid.analysis.box_model import Box, region_areas
from strawgrid.analysis.cancer import risks_from_composition, with_critical_rates
from strawgrid.analysis.coefficients import Coefficients, named_numbers, read_coefficients
from strawgrid.common.seasons import WHOLE_YEAR
from strawgrid.countries.country import Country
from strawgrid.emissions.allocate import chosen_timing
from strawgrid.errors import InputError, Note, warn
from strawgrid.inventory.burning_rates import CRITICAL
from strawgrid.inventory.chain import Chain
from strawgrid.inventory.crops import read_crop_parameters
from strawgrid.inventory.totals import Totals
from strawgrid.study.preparation import fire_filter_of
from strawgrid.study.settings import Settings
from strawgrid.weights.counting import fire_days_by_season


@dataclass(frozen=True, eq=False)
class Study:
    """`located` is None where the regions need no boundaries. `neighbours` are those that
    `only` leaves out."""

    settings: Settings
    country: Country
    source: Chain | Totals
    located: gpd.GeoDataFrame | None = None
    rates_note: str = ""
    neighbours: gpd.GeoDataFrame | None = None

    @cached_property
    def inventory(self) -> pd.DataFrame:
        return self.source.inventory(self.settings.species)

    @property
    def species(self) -> list[str]:
        return list(self.inventory["species"].unique())

    @property
    def regions(self) -> gpd.GeoDataFrame:
        assert self.located is not None
        return self.located

    @property
    def chain(self) -> Chain | None:
        """None where the totals do not come from crop production."""
        return self.source if isinstance(self.source, Chain) else None

    @property
    def rows(self) -> pd.DataFrame:
        """With every region and season, and no need of factors."""
        return self.inventory if self.chain is None else self.chain.rows

    @property
    def timing(self) -> str:
        return chosen_timing(self.settings.timing, self.settings.step, self.chain is not None)

    @cached_property
    def terms(self) -> Coefficients:
        return read_coefficients(self.settings.coefficients)

    @cached_property
    def box(self) -> Box:
        settings, days = self.settings, self.settings.fire_days or ()
        usual = self.country.fire_days if settings.sector == "field" else {}
        box = Box(region_areas(self.regions), settings.year, usual, settings.mixing_height)
        pools = self.rows[["region", "season"]].drop_duplicates()
        if [item.casefold() for item in days] == ["fires"]:
            whole = pools.assign(season=WHOLE_YEAR)[: len(pools) * (self.timing == "year")]
            counted = fire_days_by_season(
                self.country,
                self.regions,
                pd.concat([pools, whole]).drop_duplicates(),
                fires=settings.fires,
                land_cover=settings.land_cover,
                crop_classes=settings.crop_classes,
                year=settings.year,
                fire_filter=fire_filter_of(settings),
                fire_cover=settings.fire_cover,
            )
            return replace(box, counted=counted)
        box = replace(
            box, given=named_numbers(days, "--fire-days", "summer=54,autumn=60; or fires")
        )
        if not days and set(usual) & set(pools["season"]) and not self.is_at_home:
            warn(
                Note(
                    f"The box model takes the fire days of {self.country.name}. Give "
                    f"--fire-days for your regions."
                )
            )
        if days and self.timing == "year" and WHOLE_YEAR not in map(str.casefold, box.given):
            summed = box.yearly_days(pools)
            return replace(box, counted={(name, WHOLE_YEAR): n for name, n in summed.items()})
        return box

    @property
    def is_first_estimate(self) -> bool:
        return bool(self.country.national and self.chain and self.settings.burning_rates is None)

    @property
    def is_at_home(self) -> bool:
        return self.settings.regions is None or self.country.holds(self.regions.geometry.to_numpy())

    @cached_property
    def crop_risks(self) -> pd.Series:
        """Cancer risk per µg/m³ of each crop's smoke."""
        if self.settings.composition is not None:
            return risks_from_composition(self.settings.composition)
        risks = read_crop_parameters(self.country.crop_parameters)["cancer_risk"]
        own = self.settings.crop_parameters
        return (
            risks if own is None else read_crop_parameters(own)["cancer_risk"].combine_first(risks)
        )

    def with_species(self, wanted: Iterable[str]) -> pd.DataFrame:
        """The inventory with those of the wanted species added that its source has."""
        folded = {name.casefold() for name in wanted} - {name.casefold() for name in self.species}
        more = folded and [name for name in self.source.species if name.casefold() in folded]
        if not more:
            return self.inventory
        return pd.concat([self.inventory, self.source.inventory(more)], ignore_index=True)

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

    def note_unused_scale(self) -> None:
        if self.settings.scale is not None:
            warn("scale has no effect here, since its dates need the fires. Use strawgrid run.")
