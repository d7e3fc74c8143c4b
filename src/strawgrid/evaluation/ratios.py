"""Emitted OC/EC against the primary OC/EC observed in the air, after Cui et al. 2015."""

import numpy as np
import pandas as pd
from scipy import stats

from strawgrid.countries.catalogue import DEFAULT_COUNTRY
from strawgrid.errors import InputError, listing, warn
from strawgrid.readers.regions.region_table import read_region_table, region_column
from strawgrid.readers.tables.delimited import TableSource
from strawgrid.readers.tables.headers import split_header
from strawgrid.readers.tables.leftovers import account_for

METHODS = ("lowest_ratio", "least_correlation")
_FEWEST = 3


def evaluate_ratios(
    inventory: pd.DataFrame, observations: TableSource
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Regress each region's emitted OC/EC on the primary OC/EC of its sites.

    Parameters
    ----------
    observations
        A row for each sample: `region`, `OC` and `EC` in one unit, and optionally `site`.

    Returns
    -------
    ratios, fits
        Each region's emitted ratio and its sites' mean by both EC-tracer methods: the
        `lowest_ratio`, and that of `least_correlation` between EC and secondary OC. Then each
        method's `slope`, `intercept`, `r` and residual sum of squares.

    Examples
    --------
    >>> samples = pd.DataFrame({"region": ["Anhui", "Henan", "Jilin"] * 3, "OC": range(9, 18)})
    >>> samples["EC"] = [3, 2, 4, 5, 3, 2, 4, 5, 6]
    >>> ratios, fits = sg.evaluate_ratios(sg.build_inventory(species="OC,EC"), samples)
    >>> len(ratios)
    3
    """
    masses = inventory.pivot_table("mass_kg", "region", "species", "sum").reindex(
        columns=["OC", "EC"]
    )
    emitted = (masses["OC"] / masses["EC"].replace(0, np.nan)).dropna()
    if emitted.empty:
        raise InputError("The inventory has no region with both OC and EC. Give one that has.")
    gazetteer = DEFAULT_COUNTRY.gazetteer
    table = read_region_table(observations, "observations", gazetteer)
    columns = [table.require("OC"), table.require("EC", "BC")]
    if len({split_header(column)[1] for column in columns}) > 1:
        raise InputError(f"{table.source} has {listing(columns)}. Give both in one unit.")
    regions, site = region_column(table, gazetteer), table.find("site", "站点")
    cure = "Correct the names, or leave those rows out."
    spelling = gazetteer.match(
        regions,
        emitted.index,
        source=table.source,
        target="the regions that emit OC and EC",
        cure=cure,
    )
    oc, ec = (table.numbers(column, blank=np.nan) for column in columns)
    table.find("date", "sample")
    account_for(table)
    samples = pd.DataFrame(
        {
            "region": regions.map(spelling),
            "site": table.cells[site] if site else "",
            "oc": oc,
            "ec": ec,
        }
    )
    usable = (oc > 0) & (ec > 0)
    if not usable.all():
        warn(f"{table.source}: {(~usable).sum()} samples lack OC or EC, and are left out.")
    sites = samples[usable].groupby(["region", "site"])[["oc", "ec"]].apply(_primary_ratios)
    if sites.index.get_level_values("region").nunique() < _FEWEST:
        raise InputError(
            f"{table.source} has samples of under {_FEWEST} regions, too few for a regression."
        )
    ratios = sites.groupby("region").mean().assign(emitted=emitted)[["emitted", *METHODS]]
    fits = pd.DataFrame([_fit(method, ratios[[method, "emitted"]].dropna()) for method in METHODS])
    return ratios.reset_index(), fits


def _primary_ratios(samples: pd.DataFrame) -> pd.Series:
    """OC - ratio × EC is uncorrelated with EC where the ratio is OC's slope on EC."""
    oc, ec = samples["oc"], samples["ec"]
    slope = oc.cov(ec) / ec.var() if len(samples) >= _FEWEST and ec.var() > 0 else np.nan
    return pd.Series([(oc / ec).min(), slope if slope > 0 else np.nan], METHODS)


def _fit(method: str, points: pd.DataFrame) -> dict[str, object]:
    observed, emitted = points.to_numpy().T
    fit: dict[str, object] = {"method": method, "regions": len(points)}
    if len(points) < _FEWEST or not np.ptp(observed):
        warn(f"The method {method} has too few distinct ratios for a regression.")
        return fit | dict.fromkeys(["slope", "intercept", "r", "rss"], np.nan)
    line = stats.linregress(observed, emitted)
    rss = ((emitted - line.slope * observed - line.intercept) ** 2).sum()
    return fit | {"slope": line.slope, "intercept": line.intercept, "r": line.rvalue, "rss": rss}
