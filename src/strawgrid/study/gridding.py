"""From a study and its weights to emissions."""

from dataclasses import replace

import pandas as pd

from strawgrid.analysis.uncertainty import bounding_rows
from strawgrid.common.choices import SECTORS
from strawgrid.common.seasons import dates_of
from strawgrid.emissions.allocate import allocate_years
from strawgrid.emissions.emissions import Emissions
from strawgrid.emissions.steps import DAY, parse_date
from strawgrid.errors import InputError, NoFigures, warn
from strawgrid.export.protocol import Exporter
from strawgrid.geometry.grid import Grid
from strawgrid.inventory.factors.library import is_set
from strawgrid.inventory.national import FIRST_ESTIMATE
from strawgrid.study.config import years_of_dates
from strawgrid.study.estimates import uncertainty_of
from strawgrid.study.inventory.totals import study_of
from strawgrid.study.preparation import weights_of
from strawgrid.study.settings import Settings, diurnal_of
from strawgrid.study.study import Study

_MOST_YEARS = 3


def rows_to_grid(study: Study, exporters: list[Exporter]) -> tuple[pd.DataFrame, list[str]]:
    """The inventory with all that the exporters want; and those of its species that users see."""
    bounds = _bounds(study)
    rows = pd.concat([_with_model_species(study, exporters), bounds])
    return rows, [*study.species, *bounds["species"].unique()]


def emissions_of(studies: list[Study], inventories: list[pd.DataFrame], grid: Grid) -> Emissions:
    """There is a study for each year of the period."""
    study, settings = studies[0], studies[0].settings
    years = [
        (rows, weights_of(each.settings, each.country, each.regions, grid))
        for each, rows in zip(studies, inventories, strict=True)
    ]
    emissions = allocate_years(
        years,
        settings.step,
        settings.start,
        settings.end,
        study.timing,
        diurnal_of(settings),
        settings.scale,
    )
    notes = {
        "sector": SECTORS[settings.sector],
        "burning_rates": studies[-1].rates_note or study.rates_note,
        "country": study.country.name * study.is_at_home,
        "caveat": FIRST_ESTIMATE * study.is_first_estimate,
        "years": ", ".join(str(each.settings.year) for each in studies) * (len(studies) > 1),
    }
    return replace(
        emissions, attributes=emissions.attributes | {k: v for k, v in notes.items() if v}
    )


def studies_of(settings: Settings) -> list[Study]:
    """One for each year that the dates reach."""
    year = settings.year
    start, end = (
        parse_date(day or f"{year}-{usual}", flag, year)
        for day, usual, flag in (
            (settings.start, "01-01", "--start"),
            (settings.end, "12-31", "--end"),
        )
    )
    years, (first, last) = years_of_dates(str(start), str(end)), dates_of(year)[[0, -1]]
    is_hourly = settings.step.casefold() == "hour"
    # A day more at each end is how a year's local days are all kept in UTC.
    if (
        year not in years
        or end < start
        or (is_hourly and start >= first - DAY and end <= last + DAY and end - start > 300 * DAY)
    ):
        return [study_of(settings)]
    if len(years) > _MOST_YEARS:
        raise InputError(
            f"--start and --end reach over {len(years)} years, and the limit is {_MOST_YEARS}. "
            f"Give --year {years[0]}-{years[-1]} for a run of each."
        )
    studies = []
    for each in years:
        try:
            studies.append(
                study_of(
                    replace(settings, year=each, start=str(start), end=str(end))
                    if len(years) > 1
                    else settings
                )
            )
        except NoFigures:
            if each == year or not is_hourly:
                raise
    return studies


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
