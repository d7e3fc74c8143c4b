"""Units, as tables spell them: an optional multiple, and then a base."""

import re
import unicodedata
from collections.abc import Mapping

_MULTIPLES = {
    **{"ten": 10, "hundred": 1e2, "thousand": 1e3, "lakh": 1e5, "lac": 1e5, "million": 1e6},
    **{"mn": 1e6, "crore": 1e7, "billion": 1e9, "bn": 1e9, "百": 1e2, "千": 1e3, "万": 1e4},
    **{"萬": 1e4, "亿": 1e8, "億": 1e8},
}
_MULTIPLE = re.compile(
    rf"[x×*]?(?:10(?:\^|\*\*)(\d)|1[eE]\+?0?(\d)|[1'’‘`]?(0+)s?|({'|'.join(_MULTIPLES)})s?)(?:of)?",
    re.I,
)
_SUPERSCRIPT_POWER = re.compile("10([²³⁴⁵⁶⁷⁸⁹])")
_PER_YEAR = re.compile(r"(/(a|y|yr|year|年)|(a|yr|year)\^?[-−]1|per(year|annum))$", re.I)
_SHORT_TON = 907.18474
# Case tells these apart. "MT" and "mt" are left out: they can mean tonnes or megatonnes.
_KG_BY_SYMBOL = {"ug": 1e-9, "μg": 1e-9, "mg": 1e-6, "Mg": 1e3, "Mt": 1e9, "TON": _SHORT_TON}
_KG_BY_WORD = {
    **dict.fromkeys(["t", "ton", "tonne", "metricton", "metrictonne", "吨", "噸", "公吨"], 1e3),
    **dict.fromkeys(["kg", "kilogram", "公斤"], 1.0),
    **dict.fromkeys(["g", "gram", "克"], 1e-3),
    **dict.fromkeys(["kt", "kton", "ktonne", "kiloton", "kilotonne", "gg", "gigagram"], 1e6),
    **dict.fromkeys(["tg", "teragram", "megatonne", "megaton"], 1e9),
    **dict.fromkeys(["shortton", "uston"], _SHORT_TON),
    **dict.fromkeys(["lb", "pound"], 0.45359237),
    "longton": 1016.0469088,
    "quintal": 100.0,
}
_TRADE_UNITS = {
    "bushel": ("bushel", "bu"),
    "cwt": ("cwt", "hundredweight"),
    "bale": ("bale",),
    "480 lb bale": ("480lbbale",),
    "170 kg bale": ("170kgbale", "balesof170kg", "balesof170kgeach"),
}
_SHARES = {
    **dict.fromkeys(["%", "percent", "percentage", "pct", "百分比"], 0.01),
    **dict.fromkeys(["‰", "permille"], 0.001),
    **dict.fromkeys(["fraction", "0-1"], 1.0),
}
_PEOPLE = dict.fromkeys(["", "人", "people", "person", "inhabitant", "head"], 1.0)
_OF_DRY_FUEL = re.compile(
    r"[\s_]*(of\s+)?(DM|dry[\s_]*(matter|fuel|mass)|fuel)( burn(t|ed))?$", re.I
)
MASS_UNITS = "kg, t, kt, Gg, Tg, Mt, 10^4 t, lakh tonnes, short tons or 万吨"


def size_in(
    unit: str, bases: Mapping[str, float], symbols: Mapping[str, float] = {}
) -> float | None:
    """The size of a multiple of one of the `bases`, or of the `symbols`, whose case counts."""
    text = unicodedata.normalize("NFKC", _SUPERSCRIPT_POWER.sub(r"10^\1", unit))
    text = _PER_YEAR.sub("", re.sub(r"^in[\s_]+|[\s,_]|\.$", "", text.strip(), flags=re.I))
    size, rest = 1.0, text
    while True:
        # After a multiple, TON is only a capitalised ton.
        symbol = None if rest == "TON" != text else symbols.get(rest)
        word = rest.casefold()
        base = symbol or bases.get(word) or (bases.get(word[:-1]) if word[1:][-1:] == "s" else None)
        if base:
            return size * base if text else None
        if not (found := _MULTIPLE.match(rest)):
            return None
        power, exponent, zeros, name = found.groups()
        size *= _MULTIPLES[name.casefold()] if name else 10 ** int(power or exponent or len(zeros))
        rest = rest[found.end() :]


def kilograms_per(unit: str) -> float | None:
    """Kilograms in one of `unit`, or None if it is not a mass.

    >>> [kilograms_per(unit) for unit in ("Gg/yr", "10^4 t", "'000 tonnes", "百万吨", "ha")]
    [1000000.0, 10000000.0, 1000000.0, 1000000000.0, None]
    """
    return size_in(unit, _KG_BY_WORD, _KG_BY_SYMBOL)


def people_per(unit: str) -> float | None:
    return size_in(unit, _PEOPLE)


def share_per(unit: str) -> float | None:
    """Of a percent, or of any other ratio."""
    return size_in(unit, _SHARES) or mass_ratio(unit)


def doubt_about(unit: str) -> str | None:
    """How a unit with two meanings is read."""
    if unit.strip() == "TON":
        return "TON is read as the US EPA's short ton, 907 kg. Write t if it is metric."
    if unit.strip().casefold() in ("ton", "tons"):
        return f"{unit} is read as metric. Write 'short tons' if those are meant."
    return None


def mass_ratio(unit: str) -> float | None:
    """Kilograms per kilogram in one of `unit`, or None if it is not a ratio of masses.

    >>> mass_ratio("g/kg DM"), mass_ratio("g kg-1"), mass_ratio("Mg/Kg")
    (0.001, 0.001, 1e-06)
    """
    text = _OF_DRY_FUEL.sub("", unicodedata.normalize("NFKC", unit).strip())
    match = re.fullmatch(r"(\S+?)(?:\s*/\s*|[ _]per[ _])(\S+|short ton)", text) or re.fullmatch(
        r"(\S+?)[\s·]+(\w+)\^?[-−]1", text
    )
    if match is None:
        return None
    above, below = (kilograms_per(part) for part in match.groups())
    if match[1].casefold() == "mg" and below and below < 1e3:  # capitalised, and no megagrams
        above = _KG_BY_SYMBOL["mg"]
    return above / below if above and below else None


def is_unit(text: str) -> bool:
    return bool(kilograms_per(text) or share_per(text) or people_per(text))


def unit_key(unit: str) -> str:
    """The letters and digits of a unit, which all its spellings share.

    >>> unit_key("m s**-1"), unit_key("µg/m³"), unit_key("ug m-3")
    ('ms1', 'ugm3', 'ugm3')
    """
    text = unicodedata.normalize("NFKC", unit).casefold().replace("μ", "u")
    return "".join(filter(str.isalnum, text))


def trade_units(unit: str) -> tuple[str, float] | None:
    """`bushel`, `bale` or `cwt`, whose weight depends on the crop or the country; and how many.

    >>> trade_units("1000 BU"), trade_units("lakh bales"), trade_units("t")
    (('bushel', 1000.0), ('bale', 100000.0), None)
    """
    for name, words in _TRADE_UNITS.items():
        if count := size_in(unit, dict.fromkeys(words, 1.0)):
            return name, count
    return None


def is_trade_unit(unit: str) -> bool:
    return trade_units(unit) is not None
