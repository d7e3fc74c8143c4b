"""Units of mass, as tables spell them."""

import re
import unicodedata

# Case tells these apart. "MT" and "mt" are left out: they can mean tonnes or megatonnes.
_KG_BY_SYMBOL = {"ug": 1e-9, "μg": 1e-9, "mg": 1e-6, "Mg": 1e3, "Mt": 1e9}
_KG_BY_WORD = {
    **dict.fromkeys(["t", "ton", "tons", "tonne", "tonnes", "吨"], 1e3),
    **dict.fromkeys(["kg", "千克", "公斤"], 1.0),
    "g": 1e-3,
    "kt": 1e6,
    "gg": 1e6,
    "万吨": 1e7,
    "tg": 1e9,
}
_PER_YEAR = re.compile(r"(/(a|y|yr|year|年)|(a|yr|year)\^?[-−]1|peryear)$")
_MULTIPLE = re.compile(r"(?:10\^(\d)|1[eE](\d)|1(0+))?(.+)")
_SUPERSCRIPT_POWER = re.compile("10([²³⁴⁵⁶])")

MASS_UNITS = "kg, t, kt, Gg, Tg, Mt, 10^4 t or 万吨"


def kilograms_per(unit: str) -> float | None:
    """Kilograms in one of `unit`, or None if it is not a unit of mass.

    >>> kilograms_per("Gg"), kilograms_per("10^4 t"), kilograms_per("t/yr"), kilograms_per("km")
    (1000000.0, 10000000.0, 1000.0, None)
    """
    text = unicodedata.normalize("NFKC", _SUPERSCRIPT_POWER.sub(r"10^\1", unit))
    match = _MULTIPLE.fullmatch(_PER_YEAR.sub("", re.sub(r"[\s,]", "", text)))
    if match is None:
        return None
    power, exponent, zeros, name = match.groups()
    base = _KG_BY_SYMBOL.get(name) or _KG_BY_WORD.get(name.casefold())
    return None if base is None else base * 10 ** int(power or exponent or len(zeros or ""))


def mass_ratio(unit: str) -> float | None:
    """Kilograms per kilogram in one of `unit`, or None if it is not a ratio of masses.

    >>> mass_ratio("g/kg"), mass_ratio("g kg-1"), mass_ratio("Mg/Kg")
    (0.001, 0.001, 1e-06)
    """
    text = unicodedata.normalize("NFKC", unit).strip()
    match = re.fullmatch(r"(\S+?)\s*/\s*(\S+)", text) or re.fullmatch(
        r"(\S+?)[\s·]+(\w+)\^?[-−]1", text
    )
    if match is None:
        return None
    above, below = (kilograms_per(part) for part in match.groups())
    if match[1].casefold() == "mg" and below and below < 1e3:  # capitalised, and no megagrams
        above = _KG_BY_SYMBOL["mg"]
    return above / below if above and below else None
