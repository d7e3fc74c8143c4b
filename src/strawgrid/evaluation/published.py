"""The papers' values beside ours."""

import warnings
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from strawgrid.analysis.health import OUTCOMES
from strawgrid.errors import StrawgridWarning
from strawgrid.inventory.burning_rates import CRITICAL, MEAN, SCENARIOS
from strawgrid.inventory.carried_rates import CARRIED, carry_rates
from strawgrid.inventory.factors.library import read_factors
from strawgrid.inventory.factors.similarity import similarities
from strawgrid.inventory.sector import sector_inventory
from strawgrid.study.estimates import estimate_impacts, estimate_uncertainty
from strawgrid.study.inventories import build_inventory, study_of
from strawgrid.study.job import resolve
from strawgrid.study.study import Study

Values = Iterator[tuple[str, str, float]]

_GG = 1e6
_DATA = Path(__file__).with_name("data")


def reproduce() -> pd.DataFrame:
    """Compute each published value with the built-in data, those that do not agree included.

    Returns
    -------
    DataFrame
        Columns `topic`, `quantity`, `unit`, `published`, `ours` and `difference_percent`.

    Examples
    --------
    >>> "difference_percent" in sg.reproduce()
    True
    """
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", StrawgridWarning)
        study = study_of(resolve("reproduce", None, {"species": "all"}))
        values = [*_inventory(study), *_box_model(study), *_impacts(study), *_ranges(), *_ni()]
    ours = pd.DataFrame(values, columns=["topic", "quantity", "ours"])
    table = pd.read_csv(_DATA / "published.csv", comment="#").merge(ours, how="left")
    table["difference_percent"] = (table["ours"] / table["published"] - 1) * 100
    return table[["topic", "quantity", "unit", "published", "ours", "difference_percent"]]


def _gigagrams(rows: pd.DataFrame, by: str | pd.Series) -> pd.Series:
    return rows.groupby(by)["mass_kg"].sum() / _GG


def _inventory(study: Study) -> Values:
    chain, topic = study.require_chain("reproduce"), "Inventory"
    yield topic, "Straw", chain.straw_kg.sum() / 1e9
    for name in SCENARIOS:
        by_region = _gigagrams(chain.inventory("PM25", name), "region")
        yield topic, f"PM25 {name}", by_region.sum()
        yield topic, f"PM25 Heilongjiang {name}", by_region["Heilongjiang"]
    by_species = _gigagrams(study.inventory, "species")
    yield from ((topic, f"{name} {MEAN}", mass) for name, mass in by_species.items())
    yield from (("Cui", f"OC against the {end} end", by_species["OC"]) for end in ("low", "high"))
    fine = chain.inventory("PM25")
    yield from (
        (topic, f"PM25 {season}", mass) for season, mass in _gigagrams(fine, "season").items()
    )
    zones = _gigagrams(fine, fine["region"].map(study.country.zones_of(study.regions)))
    yield from ((topic, f"Zone {zone}", mass / zones.sum() * 100) for zone, mass in zones.items())
    for name in CARRIED:
        rows = build_inventory(burning_rates=carry_rates(), scenario=name, species="PM25")
        yield "Income shares", f"PM25 {name}", rows["mass_kg"].sum() / _GG


def _box_model(study: Study) -> Values:
    """One box over all 31 provinces."""
    chain, box = study.require_chain("reproduce"), study.box
    area = box.area_km2.sum() * 1e6
    each = pd.concat([chain.inventory("PM25", name) for name in SCENARIOS])
    each = (
        each.assign(days=box.fire_days(each))
        .groupby(["season", "scenario"])
        .agg({"mass_kg": "sum", "days": "first"})
    )
    by_season = pd.Series(box.over(each["mass_kg"], area, each["days"])).groupby("season")
    for season, values in by_season:
        yield "Box model", f"PM25 {season} lowest scenario", values.min()
        yield "Box model", f"PM25 {season} highest scenario", values.max()
    days = box.yearly_days(study.inventory).max()
    for name in ("OC", "EC"):
        yield (
            "Box model",
            name,
            float(box.over(_gigagrams(study.inventory, "species")[name] * _GG, area, days)),
        )


def _impacts(study: Study) -> Values:
    for topic, coefficients in (
        ("Health as stated", None),
        ("Health per 1 ug/m3", "illness_per_ug_m3=1"),
    ):
        impacts = estimate_impacts(scenario=MEAN, coefficients=coefficients, draws=100)
        nation = impacts.health.query(f"scenario == '{MEAN}' and region == 'all'").set_index(
            "outcome"
        )
        yield topic, "Deaths", nation["cases"]["deaths"]
        yield topic, "Admissions", nation["cases"][["respiratory", "cardiovascular"]].sum()
        yield topic, "Bronchitis", nation["cases"]["bronchitis"] / 1e6
        yield topic, "Cost", nation["cost_usd"][list(OUTCOMES)].sum() / 1e6
    yield from (
        ("Risk", f"Limit {row.crop}", row.limit_ug_m3) for row in impacts.limits.itertuples()
    )
    critical = impacts.risk[impacts.risk["scenario"] == CRITICAL].set_index("region")
    chain = study.require_chain("reproduce")
    straw = chain.straw_kg.groupby(chain.rows["region"]).sum()
    yield "Risk", "CRC national rate", (critical["burning_rate"] * straw).sum() / straw.sum() * 100
    yield "Risk", "CRC PM25", critical["mass_kg"].sum() / _GG


def _ranges() -> Values:
    cases = [("Uncertainty", name, 0) for name in (*SCENARIOS, MEAN)]
    for topic, name, correlation in [*cases, ("Uncertainty with one rate", SCENARIOS[0], 1)]:
        result = estimate_uncertainty(
            scenario=name, species="PM25", paper_ranges=True, correlation=correlation
        )
        yield from (
            (topic, f"{name} {end}", result.ranges[f"{end}_percent"][0])
            for end in ("lower", "upper")
        )


def _ni() -> Values:
    rows = sector_inventory(_DATA / "burnt_2008.csv", "ni2017", year=2008, species="all")
    yield from (("Ni 2008", name, mass) for name, mass in _gigagrams(rows, "species").items())
    for pair in similarities({"ni": read_factors("ni2017")}).itertuples():
        yield "Ni profiles", f"Divergence {pair.first[3:]} {pair.second[3:]}", pair.divergence
