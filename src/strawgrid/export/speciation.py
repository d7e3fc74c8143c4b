"""Applying a mechanism to an inventory's masses."""

import pandas as pd

from strawgrid.common.species import (
    NO2_G_PER_MOL,
    NO2_MOLES_IN_A_GRAM,
    NO_G_PER_MOL,
    NO_MOLES_IN_A_GRAM,
    NOX_G_PER_MOL,
)
from strawgrid.errors import InputError, listing, warn
from strawgrid.export.mechanism import COARSE, NOX_NAMES, REST, Mechanism


def speciate(masses: pd.DataFrame, mechanism: Mechanism) -> pd.DataFrame:
    """Kilograms of each variable, for the same rows."""
    factors = mechanism.factors
    given = masses.rename(columns={name: _spelt_as(name, factors.index) for name in masses})
    if {"NO", "NO2"} & set(factors.index):
        given = given.assign(**_nitrogen_oxides(given))
    absent = [name for name in factors.index if name not in (*given, REST, COARSE)]
    absent += ["PM25"] * (REST in factors.index and "PM25" not in given)
    if COARSE in factors.index:
        absent += [name for name in ("PM10", "PM25") if name not in given and name not in absent]
        if {"PM10", "PM25"} <= set(given):
            if (given["PM10"] < given["PM25"] * (1 - 1e-6)).any():
                warn("PM10 is below PM2.5 in some regions, so they get no coarse particles.")
            given = given.assign(**{COARSE: (given["PM10"] - given["PM25"]).clip(lower=0)})
    if absent:
        warn(
            f"{mechanism.name} wants {listing(absent, 20)}, which the inventory lacks. "
            "The variables that come from those are written as zeros."
        )
    result = given.reindex(columns=factors.index, fill_value=0.0) @ factors
    if REST in factors.index and "PM25" in given:
        _fill_up_fine_particles(result, given["PM25"], mechanism)
    _report_unassigned(given, result, mechanism)
    return result


def unassigned_nmoc(mechanism: Mechanism) -> float:
    """The share of NMOC's mass that the model does not get."""
    weights = mechanism.counted_in("NMOC")
    return 1 - sum(float(mechanism.factors.at["NMOC", name]) * w for name, w in weights.items())


def _spelt_as(name: str, known: pd.Index) -> str:
    if name in known:
        return name
    return next((other for other in known if other.casefold() == name.casefold()), name)


def _nitrogen_oxides(masses: pd.DataFrame) -> dict[str, pd.Series]:
    """NO and NO2 with the moles of nitrogen that the NOx has, unless both are given."""
    totals = [name for name in NOX_NAMES if name in masses]
    if not totals or {"NO", "NO2"} <= set(masses):
        return {}
    if ((masses[totals] > 0).sum(axis=1) > 1).any():
        raise InputError(f"The inventory has {listing(totals)}, which are one emission. Keep one.")
    moles = sum(masses[name] / NOX_G_PER_MOL[name] for name in totals)
    share_of_no = NO_MOLES_IN_A_GRAM / (NO_MOLES_IN_A_GRAM + NO2_MOLES_IN_A_GRAM)
    return {
        "NO": moles * share_of_no * NO_G_PER_MOL,
        "NO2": moles * (1 - share_of_no) * NO2_G_PER_MOL,
    }


def _fill_up_fine_particles(result: pd.DataFrame, fine: pd.Series, mechanism: Mechanism) -> None:
    """Make the fine aerosols add up to PM2.5 as the model weighs them, with none negative."""
    factors = mechanism.factors
    weights = pd.Series(mechanism.counted_in("PM25"))
    parts, named = weights.index, result[weights.index] @ weights
    too_much = named > fine
    # Under GOCART soybean's parts always pass its PM2.5 a little, which needs no word.
    if (named - fine).clip(lower=0).sum() > 0.005 * fine.sum():
        regions = listing(named.index[too_much].unique("region"), 5)
        warn(
            f"{mechanism.name}: the parts of PM2.5 add up to more than PM2.5 in {regions}. "
            "They are scaled down to fit."
        )
    result[parts] = result[parts].mul((fine / named).where(too_much, 1), axis=0)
    rest = (fine - named).clip(lower=0)
    for variable, share in factors.loc[REST].items():
        result[variable] += rest * share / (weights.get(variable, 1) or 1)


def _report_unassigned(masses: pd.DataFrame, result: pd.DataFrame, mechanism: Mechanism) -> None:
    fine, whole = (masses[name].sum() if name in masses else 0 for name in ("PM25", "PM10"))
    got = sum(result[name].sum() * w for name, w in mechanism.counted_in("PM25").items())
    lacks = [f"{1 - got / fine:.0%} of the PM2.5"] if got < 0.995 * fine else []
    lacks += ["the coarse particles"] * bool(whole > fine and not mechanism.counted_in(COARSE))
    if lacks:
        warn(f"{mechanism.name} has no variable for {' or for '.join(lacks)}.")
    share = unassigned_nmoc(mechanism)
    if "NMOC" in masses and abs(share) > 0.005:
        warn(
            f"{mechanism.name} has no species for {share:.0%} of the NMOC's mass."
            if share > 0
            else f"The species of {mechanism.name} weigh {-share:.1%} more than the NMOC."
        )
