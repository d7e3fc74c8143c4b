"""Species names and their aliases."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from strawgrid.common.names import fold, other_names
from strawgrid.errors import InputError, listing, suggestion, warn

DEFAULT_SPECIES = ("PM25", "PM1", "OC", "EC", "CO", "CO2", "NOx", "SO2", "NH3", "NMOC")

DRY_MATTER = "DM"
NO_G_PER_MOL = 30.006
NO2_G_PER_MOL = 46.006
# Fang et al. 2017 give NO as 84 % of NOx, which is taken to be by mass.
NO_MOLES_IN_A_GRAM = 0.84 / NO_G_PER_MOL
NO2_MOLES_IN_A_GRAM = 0.16 / NO2_G_PER_MOL
# The three ways to weigh one emission of nitrogen oxides.
NOX_G_PER_MOL = {
    "NOx": 1 / (NO_MOLES_IN_A_GRAM + NO2_MOLES_IN_A_GRAM),
    "NOx_as_NO": NO_G_PER_MOL,
    "NOx_as_NO2": NO2_G_PER_MOL,
}
# They are not emitted, and so never go into a model's files.
DERIVED_SPECIES = (DRY_MATTER, "OFP", "OA_aged_low", "OA_aged_high")
# What --uncertainty adds to a species' name.
BOUNDS = {
    "lower": "2.5th percentile",
    "upper": "97.5th percentile",
    "scenario_min": "lowest scenario",
    "scenario_max": "highest scenario",
}

LONG_NAMES = {
    DRY_MATTER: "dry matter burnt",
    "PM25": "PM2.5",
    "PM1": "PM1",
    "PM10": "PM10",
    "OC": "organic carbon",
    "EC": "elemental carbon",
    "CO": "carbon monoxide",
    "CO2": "carbon dioxide",
    "CH4": "methane",
    "NOx": "nitrogen oxides",
    "NOx_as_NO": "nitrogen oxides weighed as NO",
    "NOx_as_NO2": "nitrogen oxides weighed as NO2",
    "NO": "nitric oxide",
    "NO2": "nitrogen dioxide",
    "SO2": "sulfur dioxide",
    "NH3": "ammonia",
    "NMOC": "non-methane organic compounds",
    "SO4": "sulfate",
    "NO3": "nitrate",
    "NH4": "ammonium",
    "K_ion": "water-soluble potassium",
    "NO2_ion": "nitrite",
    "OFP": "ozone formation potential",
    "OA_aged_low": "aged organic aerosol, low end",
    "OA_aged_high": "aged organic aerosol, high end",
}
_STANDARD = {name.casefold(): name for name in (*LONG_NAMES, "cobalt")} | {"pm1_0": "PM1"}


def species_name(text: str) -> str | None:
    """The standard name of a species, which is also a valid NetCDF variable name.

    Other species keep their spelling, with underscores for punctuation. The result is None
    for text that is not in Latin letters and digits.

    >>> [species_name(name) for name in ("pm2.5", "PM1.0", "PM10", "BC", "K+", "1,3-butadiene")]
    ['PM25', 'PM1', 'PM10', 'EC', 'K_ion', 'species_1_3_butadiene']
    """
    plain = unicodedata.normalize("NFKC", text).strip()
    # Without their charge these two would be the element and the gas.
    plain = re.sub(r"^(K\+|NO2[-−])$", lambda ion: ion[0][:-1] + "_ion", plain, flags=re.I)
    if plain == "Co":  # which no file name or NetCDF reader must take for CO
        return "cobalt"
    name = re.sub(r"[\W_]+", "_", plain).strip("_")
    if not name or not name.isascii():
        return None
    key = re.sub(r"^pm_", "pm", name.casefold())
    # An underscore tells PM1_0 from PM10, so a standard name is tried before any is dropped.
    alias = _STANDARD.get(key) or other_names("species").get(fold(key))
    return alias or (name if name[0].isalpha() else f"species_{name}")


def select_species(wanted: str | Iterable[str], available: Sequence[str], source: str) -> list[str]:
    """Resolve `all`, a comma-separated string or a list against the species that `source` has."""
    names = wanted.split(",") if isinstance(wanted, str) else list(wanted)
    names = [name.strip() for name in names if name.strip()]
    if not names:
        raise InputError("--species is empty. Give a list such as PM25,CO, or all.")
    if [name.casefold() for name in names] == ["all"]:
        return list(available)
    known = {name.casefold(): name for name in available}
    chosen = []
    for name in names:
        match = known.get((species_name(name) or "").casefold())
        if match is None and name == "Co" and "CO" in available:
            match = "CO"
            warn("--species Co is read as CO, since there is no cobalt.")
        if match is None:
            raise InputError(
                f"{source} has no species {name!r}{suggestion(name, available)}. "
                f"Set --species to some of {listing(available, 70)}."
            )
        chosen.append(match)
    return list(dict.fromkeys(chosen))
