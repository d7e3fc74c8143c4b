"""From settings to an inventory, its regions and its box model."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import Any

import pandas as pd

from strawgrid import builtin
from strawgrid.allocation.counting import fire_days_by_season, fires_by_region
from strawgrid.config import Settings, is_default, load_settings
from strawgrid.errors import InputError, choose, listing, warn
from strawgrid.factors.library import FactorSource, read_factors
from strawgrid.impacts.box_model import Box, region_areas
from strawgrid.impacts.cancer import risks_from_composition, with_critical_rates
from strawgrid.impacts.coefficients import named_numbers, read_coefficients
from strawgrid.inputs.delimited import TableSource
from strawgrid.inputs.region_names import match_regions
from strawgrid.inputs.regions import RegionSource
from strawgrid.inventory.burning_rates import CRITICAL, MEAN
from strawgrid.inventory.carried_rates import scaled_by_fires
from strawgrid.inventory.chain import Chain, read_chain
from strawgrid.inventory.crops import read_crop_parameters
from strawgrid.inventory.sector import sector_inventory
from strawgrid.inventory.totals import read_emissions
from strawgrid.options import OPTIONS
from strawgrid.seasons import WHOLE_YEAR, OwnSeasons
from strawgrid.workflow.matching import matched_regions
from strawgrid.workflow.preparation import evidence_options
from strawgrid.workflow.sector_settings import for_sector

_CHAIN_TABLES = ("production", "burning_rates", "crop_parameters", "rate_trend")


def build_inventory(
    *,
    year: int = builtin.YEAR,
    scenario: str = MEAN,
    species: str | Iterable[str] | None = None,
    production: TableSource | None = None,
    burning_rates: TableSource | None = None,
    crop_parameters: TableSource | None = None,
    factors: FactorSource | None = None,
    seasons: OwnSeasons | None = None,
    regions: RegionSource | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Work out each region's emissions from crop statistics.

    Mass = production in the season × residue ratio × dry matter × burning rate × burning
    efficiency × emission factor.

    Parameters
    ----------
    scenario
        `BAU-I`, `BAU-II`, `EM-I`, `EM-II`, `NDRC`, their `mean`, `CRC`, or one in `burning_rates`.
    species
        Names, or `all`. By default the ten main species, and all of a user's `factors`.
    production, burning_rates, crop_parameters
        A file or DataFrame in place of the built-in table for China.
    factors
        As for `read_factors`.
    seasons
        Your own, by their first and last month: `"rabi=4-5,dry=11-2"`.
    regions
        Needed only for `CRC` outside China's provinces.
    **options
        Other options of `strawgrid inventory`, such as `sector` and `rate_trend`.

    Returns
    -------
    DataFrame
        Columns `scenario`, `year`, `region`, `season`, `crop`, `species` and `mass_kg`.

    Examples
    --------
    >>> inventory = build_inventory(scenario="NDRC", species="PM2.5")
    >>> round(inventory["mass_kg"].sum() / 1e6)
    1257
    """
    tables = {
        "production": production,
        "burning_rates": burning_rates,
        "crop_parameters": crop_parameters,
    }
    options |= {
        "year": year,
        "scenario": scenario,
        "factors": factors,
        "seasons": seasons,
        "regions": regions,
    }
    options["species"] = species if species is None or isinstance(species, str) else list(species)
    return Study(load_settings(None, options | tables), placed=False).inventory


class Study:
    """`chain` is None where the totals do not come from crop production. Unless `placed`, the
    regions need no boundaries."""

    def __init__(self, settings: Settings, *, placed: bool = True) -> None:
        self.settings = settings = for_sector(settings)
        self.year, self.terms = settings["year"], read_coefficients(settings["coefficients"])
        is_critical = str(settings["scenario"]).upper() == CRITICAL
        follows_fires = choose("--rate-trend", settings["rate_trend"], ["keep", "fires"]) == "fires"
        self.chain = self._read_chain(
            self.year, MEAN if is_critical else settings["scenario"] or MEAN
        )
        self._spelling: dict[str, str] | None = None
        if placed or is_critical or follows_fires or settings["regions"] is not None:
            names = (self._totals(settings["species"]) if self.chain is None else self.chain.rows)[
                "region"
            ]
            self._spelling, self.regions = matched_regions(list(names.unique()), settings)
            self.chain = self.chain and self.chain.renamed(self._spelling)
        self.rates_note = ""
        if self.chain is not None:
            self._carry_rates(follows_fires)
            if is_critical:
                chain = self.with_critical_rates()
                self.chain = replace(chain, rates=replace(chain.rates, chosen=CRITICAL))
        self.inventory = self.inventory_of(settings["species"])

    @property
    def species(self) -> list[str]:
        return list(self.inventory["species"].unique())

    def inventory_of(self, species: Iterable[str] | None) -> pd.DataFrame:
        if self.chain is not None:
            return self.chain.inventory(species)
        rows = self._totals(species)
        return (
            rows
            if self._spelling is None
            else rows.assign(region=rows["region"].map(self._spelling))
        )

    def with_species(self, wanted: Iterable[str]) -> pd.DataFrame:
        """The inventory with those of the wanted species added that its source has."""
        folded = {name.casefold() for name in wanted} - {name.casefold() for name in self.species}
        if not folded:
            return self.inventory
        source = (
            read_factors(self.settings["factors"])
            if self.settings["emissions"] is None
            else self._totals(["all"])
        )
        more = [name for name in source["species"].unique() if name.casefold() in folded]
        return (
            pd.concat([self.inventory, self.inventory_of(more)], ignore_index=True)
            if more
            else self.inventory
        )

    def require_chain(self, what: str) -> Chain:
        if self.chain is None:
            raise InputError(
                f"{what} needs crop production, and not --emissions or --activity. Give that."
            )
        return self.chain

    def note_unused_scale(self) -> None:
        if self.settings["scale"] is not None:
            warn("scale has no effect here, since its dates need the fires. Use strawgrid run.")

    @cached_property
    def box(self) -> Box:
        days = self.settings["fire_days"] or []
        box = Box(region_areas(self.regions), self.year, self.settings["mixing_height"])
        if [item.casefold() for item in days] != ["fires"]:
            return replace(
                box, given=named_numbers(days, "--fire-days", "summer=54,autumn=60; or fires")
            )
        rows = self.inventory if self.chain is None else self.chain.rows
        return replace(
            box,
            counted=fire_days_by_season(
                self.regions,
                rows[["region", "season"]].drop_duplicates(),
                **evidence_options(self.settings),
            ),
        )

    @cached_property
    def crop_risks(self) -> pd.Series:
        """Cancer risk per µg/m³ of each crop's smoke."""
        if self.settings["composition"] is not None:
            return risks_from_composition(self.settings["composition"])
        risks, own = (
            read_crop_parameters(builtin.CROP_PARAMETERS)["cancer_risk"],
            self.settings["crop_parameters"],
        )
        return (
            risks if own is None else read_crop_parameters(own)["cancer_risk"].combine_first(risks)
        )

    def with_critical_rates(self) -> Chain:
        return with_critical_rates(
            self.require_chain(CRITICAL), self.crop_risks, self.box, self.terms.acceptable_risk
        )

    def _read_chain(self, year: int, scenario: str) -> Chain | None:
        settings = self.settings
        for name, also_unused in (
            ("emissions", ["factors", "activity"]),
            ("activity", ["scenario"]),
        ):
            if settings[name] is not None:
                unused = [
                    OPTIONS[other].flag
                    for other in (*_CHAIN_TABLES, *also_unused)
                    if not is_default(settings, other)
                ]
                if unused:
                    raise InputError(
                        f"With --{name}, {listing(unused)} would have no effect. "
                        "Leave out one or the other."
                    )
                return None
        tables = {name: settings[name] for name in (*_CHAIN_TABLES[:3], "factors", "seasons")}
        chain = read_chain(year, scenario, **tables)
        if settings["sector"] == "stoves":  # they burn all year
            keys = [name for name in chain.rows if name not in ("season", "production_kg")]
            rows = chain.rows.groupby(keys, sort=False, dropna=False, as_index=False)[
                "production_kg"
            ].sum()
            return replace(chain, rows=rows.assign(season=WHOLE_YEAR))
        return chain

    def _totals(self, species: Iterable[str] | None) -> pd.DataFrame:
        settings = self.settings
        shared = {"year": self.year, "species": species, "seasons": settings["seasons"]}
        if settings["activity"] is not None:
            return sector_inventory(settings["activity"], settings["factors"], **shared)
        return read_emissions(settings["emissions"], scenario=settings["scenario"], **shared)

    def _carry_rates(self, follows_fires: bool) -> None:
        is_borrowed = self.settings["burning_rates"] is None and self.year != builtin.YEAR
        if follows_fires and not is_borrowed:
            raise InputError(
                f"--rate-trend fires carries the built-in rates of {builtin.YEAR} to another "
                "--year. Give one."
            )
        if follows_fires:
            assert self.chain is not None
            base = read_chain(
                builtin.YEAR,
                MEAN,
                None,
                None,
                self.settings["crop_parameters"],
                self.chain.factors,
                None,
            )
            cure = "The built-in fires of 2012 are by province."
            names = match_regions(
                self.regions["region"],
                base.rates.table.index,
                source="The inventory",
                target="China's provinces",
                cure=cure,
            )
            counts = fires_by_region(self.regions, self.settings["fires"], self.year)
            self.chain = scaled_by_fires(
                self.chain, base.renamed({old: new for new, old in names.items()}), *counts
            )
            self.rates_note = f"burning rates of {builtin.YEAR} scaled by fire counts"
            warn(
                f"These are the {self.rates_note}. "
                "Cloud and the satellites' drift change the counts too."
            )
        elif is_borrowed:
            self.rates_note = f"burning rates of {builtin.YEAR} kept"
            warn(
                f"There are no built-in burning rates for {self.year}, so those of {builtin.YEAR} "
                "are kept. "
                "Later burning bans are not reflected; "
                "use --rate-trend fires, or give --burning-rates."
            )
