"""`strawgrid factors`."""

from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from strawgrid.cli.tables import output
from strawgrid.common.choices import FACTOR_SETS
from strawgrid.common.species import select_species
from strawgrid.evaluation.factor_sets import compare_factors
from strawgrid.figures.science_charts import totals_chart
from strawgrid.inventory.factors.derive import derive_factors
from strawgrid.inventory.factors.library import factor_files, read_factors
from strawgrid.inventory.factors.table import NOT_MEASURED, OTHER
from strawgrid.study.job import resolve


def sets(**options: Any) -> None:
    rows = [
        (name, read_factors(name)["species"].nunique(), text) for name, text in FACTOR_SETS.items()
    ]
    table = pd.DataFrame(rows, columns=["set", "species", "content"])
    with output("factor_sets", resolve("factors", None, options)) as result:
        result.table("factor_sets", table)
        result.show("Give --factors one, or several in order, as ni2017,default.", table)


def show(names: list[str], **options: Any) -> None:
    job = resolve("factors", None, {"factors": names or None, **options})
    settings = job.settings
    with output("factors", job) as result:
        rows = read_factors(settings.factors)
        species = select_species(
            settings.species or "all", list(rows["species"].unique()), "The set"
        )
        every = pd.MultiIndex.from_product(
            [species, rows["crop"].unique()], names=["species", "crop"]
        )
        table = rows.set_index(["species", "crop"]).reindex(every).reset_index()
        # A gap is shown as such, unless the row for other crops fills it.
        is_served = table["species"].isin(rows["species"][rows["crop"] == OTHER]) | (
            table["crop"] == OTHER
        )
        table = table[table["factor"].notna() | ~is_served].fillna(
            {"status": NOT_MEASURED, "unit": "", "source": ""}
        )
        result.table("factors", table)
        result.show(
            f"Per kg of dry matter burnt. The crop {OTHER} serves any that has no row.", table
        )


def compare(names: list[str], **options: Any) -> None:
    names = names or ["li2017", "ni2017"]
    with output(
        "factor_comparison", resolve("factors", None, options), {"factors": factor_files(names)}
    ) as result:
        found = compare_factors(names, **options)
        for name in ("totals", "similarity", "ratios"):
            result.table(f"factor_{name}", getattr(found, name))
        totals = found.totals.set_index("species").rename(columns=lambda name: name[:-3]) / 1e6
        result.show(
            "Totals, Gg",
            totals.assign(**{"high/low": totals.max(axis=1) / totals.min(axis=1)}).reset_index(),
        )
        result.show("Profiles of PM2.5: four tests of likeness", found.similarity)
        result.show("Diagnostic ratios", found.ratios)
        if len(totals):
            result.chart("factor_totals", partial(totals_chart, found.totals))


def derive(file: str, **options: Any) -> None:
    with output(
        "derived_factors", resolve("factors", None, options), {"burns": [Path(file)]}
    ) as result:
        table = derive_factors(file)
        result.table("derived_factors", table)
        result.show("The mean and SD of the burns. Give the file to --factors.", table)
