"""Uncertainty, impacts, rates and the papers' values."""

from functools import partial
from typing import Any

import pandas as pd

from strawgrid.analysis.health import OUTCOMES, TOTAL
from strawgrid.analysis.uncertainty import ALL
from strawgrid.cli.tables import Output, output
from strawgrid.countries.catalogue import DEFAULT_COUNTRY
from strawgrid.evaluation.published import reproduce as published_values
from strawgrid.export.gis.rasters import write_raster
from strawgrid.figures.science_charts import deaths_chart, variance_chart
from strawgrid.inventory.carried_rates import carry_rates
from strawgrid.readers.regions.region_table import table_files
from strawgrid.study.estimates import (
    SCREENING,
    Impacts,
    draws_of,
    impacts_of,
    uncertainty_by_country,
)
from strawgrid.study.inventories import studies_of, study_of
from strawgrid.study.job import resolve


def uncertainty(config: str | None, **options: Any) -> None:
    job = resolve("uncertainty", config, options)
    with output("uncertainty", job) as result:
        studies = studies_of(job, placed=False)
        found = uncertainty_by_country(studies)
        result.table("uncertainty", found.ranges)
        result.table("uncertainty_variance", found.variance)
        nation = found.ranges[(found.ranges["region"] == ALL) & (found.ranges["season"] == ALL)]
        gigagrams = nation.filter(like="_kg").rename(columns=lambda name: name[:-3] + " Gg") / 1e6
        percent = nation.filter(like="_percent").rename(columns=lambda name: name[:-8] + " %")
        scenario = nation["scenario"].iloc[0]
        draws = draws_of(job, len(studies[0].source.rows))
        title = f"95 % ranges of the totals: scenario {scenario}, {draws:,} draws"
        result.show(title, pd.concat([nation[["species", "country"]], gigagrams, percent], axis=1))
        if len(found.variance) and len(studies) == 1:
            first = found.variance[found.variance["species"] == found.variance["species"].iloc[0]]
            result.show("The largest shares of the variance", first.head(6))
            result.chart("uncertainty_variance", partial(variance_chart, found.variance))


def impacts(config: str | None, **options: Any) -> None:
    job = resolve("impacts", config, options | {"species": "PM25"})
    with output("impacts", job, gridded=job.settings.population_raster is not None) as result:
        found = impacts_of(study_of(job))
        for name, table in (
            ("health", found.health),
            ("cancer_risk", found.risk),
            ("exposure_limits", found.limits),
        ):
            result.table(name, table)
        _show_impacts(found, result)
        result.chart("health", partial(deaths_chart, found.health))
        if found.exposure is not None and found.exposure_field is not None:
            result.table("exposure", found.exposure)
            grid, values = found.exposure_field
            title = "people x box-model PM25"
            write_raster(result.folder / "exposure.tif", grid, title, "person ug m-3", values)
            result.show("Exposure on the grid, weighted by population", found.exposure.head(1))
        result.show(SCREENING)


def _show_impacts(found: Impacts, result: Output) -> None:
    nation = found.health[found.health["region"] == ALL].drop(columns="region")

    def part(outcomes: list[str], quantity: str, size: float) -> pd.DataFrame:
        rows = nation[nation["outcome"].isin(outcomes)]
        numbers = rows.filter(like=quantity).rename(
            columns=lambda name: name[len(quantity) + 1 :] or "central"
        )
        return pd.concat(
            [
                rows[["scenario", "outcome"]],
                numbers.rename(columns={"avoided": "CRC avoids"}) / size,
            ],
            axis=1,
        )

    result.show(
        "Deaths and hospital admissions a year, with 95 % ranges",
        part(list(OUTCOMES[:3]), "cases", 1),
    )
    result.show(
        "Chronic bronchitis, whose coefficients are doubtful", part([OUTCOMES[3]], "cases", 1)
    )
    result.show("Cost, million USD", part([TOTAL, OUTCOMES[3]], "cost_usd", 1e6))
    result.show("Exposure limits", found.limits)
    totals = found.risk.groupby("scenario", sort=False)["mass_kg"].sum() / 1e6
    result.show("PM2.5, Gg: " + ", ".join(f"{name} {mass:,.1f}" for name, mass in totals.items()))


def rates(income_shares: str | None, **options: Any) -> None:
    job = resolve("rates", None, options)
    settings = job.settings
    with output(
        "rates",
        job,
        {"income_shares": table_files(income_shares or str(DEFAULT_COUNTRY.income_shares))},
    ) as result:
        table = carry_rates(
            year=settings.year,
            burning_rates=settings.burning_rates,
            income_shares=income_shares,
        )
        result.table("rates", table)
        result.show(
            f"EM-I and EM-II carried to {settings.year} by income shares. "
            "Give the file to --burning-rates.",
            table,
        )


def reproduce(**options: Any) -> None:
    with output("reproduce", resolve("reproduce", None, options)) as result:
        table = published_values()
        result.table("reproduce", table)
        result.show(
            "Nothing is fitted. The manual's page on the papers explains the differences.",
            table.rename(columns={"difference_percent": "difference %"}),
        )
