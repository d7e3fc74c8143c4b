"""From a study and its weights to emissions."""

from dataclasses import replace

import pandas as pd

from strawgrid.analysis.uncertainty import bounding_rows
from strawgrid.common.choices import SECTORS
from strawgrid.emissions.allocate import allocate
from strawgrid.emissions.emissions import Emissions
from strawgrid.errors import warn
from strawgrid.export.protocol import Exporter
from strawgrid.inventory.factors.library import is_set
from strawgrid.study.estimates import uncertainty_of
from strawgrid.study.settings import diurnal_of
from strawgrid.study.study import Study
from strawgrid.weights.weights import Weights


def rows_to_grid(study: Study, exporters: list[Exporter]) -> tuple[pd.DataFrame, list[str]]:
    """The inventory with all that the exporters want; and those of its species that users see."""
    bounds = _bounds(study)
    rows = pd.concat([_with_model_species(study, exporters), bounds])
    return rows, [*study.species, *bounds["species"].unique()]


def emissions_of(study: Study, inventory: pd.DataFrame, weights: Weights) -> Emissions:
    settings = study.settings
    emissions = allocate(
        inventory,
        weights,
        step=settings.step,
        start=settings.start,
        end=settings.end,
        timing=study.timing,
        diurnal=diurnal_of(settings),
        scale=settings.scale,
    )
    notes = {"sector": SECTORS[settings.sector], "burning_rates": study.rates_note}
    return replace(
        emissions, attributes=emissions.attributes | {k: v for k, v in notes.items() if v}
    )


def _bounds(study: Study) -> pd.DataFrame:
    """For the species that were asked for by name, or else for the main one."""
    if not study.settings.uncertainty:
        return study.inventory.head(0)
    species = study.species if study.settings.species else study.species[:1]
    warn(
        "The lower and upper grids scale each region and season by its own range. They leave out "
        "the uncertainty of placement, and their sum over regions is wider than the total's range."
    )
    return bounding_rows(
        study.require_chain("--uncertainty"), uncertainty_of(study, species), species
    )


def _with_model_species(study: Study, exporters: list[Exporter]) -> pd.DataFrame:
    wanted = [name for exporter in exporters for name in exporter.wanted_species]
    rows, settings = study.with_species(wanted), study.settings
    is_own = settings.emissions is not None or not all(map(is_set, settings.factors))
    if is_own and "NOx" in wanted and (rows["species"] == "NOx").any():
        warn(
            "NOx is taken as the summed mass of NO and NO2. If yours is weighed as NO2 or as NO, "
            "name it NOx_as_NO2 or NOx_as_NO."
        )
    return rows
