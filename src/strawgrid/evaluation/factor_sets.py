"""What the choice of emission factors does."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from strawgrid.common.species import select_species
from strawgrid.errors import InputError
from strawgrid.inventory.chain import Chain
from strawgrid.inventory.factors.library import Factors, Layer, read_factors
from strawgrid.inventory.factors.similarity import diagnostic_ratios, similarities
from strawgrid.inventory.factors.table import G_PER_KG, OTHER
from strawgrid.readers.tables.delimited import TableSource
from strawgrid.study.inventories import study_of
from strawgrid.study.job import resolve


@dataclass(frozen=True, eq=False)
class FactorComparison:
    """What `compare_factors` returns.

    Attributes
    ----------
    totals
        The inventory's kg of each species under each set; missing where a set lacks it.
    similarity
        For pairs of PM2.5 profiles: the coefficient of `divergence` (alike under 0.3), the
        `correlation` of fraction over SD (over 0.8), a paired `t_test_p` (over 0.05), and the
        share of differences `within_3_sd` (0.8 or more).
    ratios
        OC/EC, K+/EC and K+/Cl- of each set and crop.
    """

    totals: pd.DataFrame = field(repr=False)
    similarity: pd.DataFrame = field(repr=False)
    ratios: pd.DataFrame = field(repr=False)


def compare_factors(
    sets: Sequence[TableSource] = ("li2017", "ni2017"), **options: Any
) -> FactorComparison:
    """Compare sets of factors. The options are those of the inventory that gives the totals.

    Examples
    --------
    >>> list(sg.compare_factors(["li2017", "ni2017"]).totals)
    ['species', 'li2017_kg', 'ni2017_kg']
    """
    job = resolve("factors", None, options | {"factors": [sets[0]]})
    settings = job.settings
    chain = study_of(job.changed(species=None), placed=False).require_chain("The comparison")
    labels = [
        f"set {n + 1}" if isinstance(one, pd.DataFrame) else Path(str(one)).stem
        for n, one in enumerate(sets)
    ]
    if len(set(labels)) < len(labels):
        raise InputError(f"Two of the sets are called alike: {', '.join(labels)}. Rename one.")
    tables = {label: read_factors(one) for label, one in zip(labels, sets, strict=True)}
    totals = pd.DataFrame(
        {
            label: _totals(replace(chain, factors=Factors((Layer(label, rows, is_own=True),))))
            for label, rows in tables.items()
        }
    )
    if settings.species is None:
        totals = totals.dropna(thresh=min(len(sets), 2))
    else:
        totals = totals.loc[select_species(settings.species, list(totals.index), "The sets")]
    in_order = pd.concat(tables.values())["species"].unique()
    totals = totals.loc[[name for name in in_order if name in totals.index]].add_suffix("_kg")
    return FactorComparison(
        totals.rename_axis("species").reset_index(), similarities(tables), diagnostic_ratios(tables)
    )


def _totals(chain: Chain) -> pd.Series:
    rows = chain.factors.rows
    whole = []
    for name in rows["species"][rows["unit"] == G_PER_KG].unique():
        crops = set(rows["crop"][rows["species"] == name])
        whole += [name] * (OTHER in crops or crops >= set(chain.crops))
    return chain.inventory(whole).groupby("species", sort=False)["mass_kg"].sum()
