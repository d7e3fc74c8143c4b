"""The unit of a gridded emission: a mass or a number of molecules, per area and per time."""

import re
import unicodedata
from dataclasses import dataclass

import numpy as np

from strawgrid.common.species import LONG_NAMES, species_name
from strawgrid.common.units import kilograms_per

_M2 = {"m": 1.0, "km": 1e6, "cm": 1e-4, "ha": 1e4}
_PER = {
    **dict.fromkeys(["s", "sec", "second"], "s"),
    **dict.fromkeys(["h", "hr", "hour"], "h"),
    **dict.fromkeys(["d", "day"], "D"),
    **dict.fromkeys(["month", "mon"], "M"),
    **dict.fromkeys(["yr", "year", "a", "y"], "Y"),
}
_MOLES = {"mol": 1, "mole": 1, "moles": 1, "kmol": 1e3, "Mmol": 1e6}
_MOLES |= dict.fromkeys(["molecules", "molecule", "molec", "mlc"], 1 / 6.02214076e23)
_IDLE = ("", "cell", "grid", "gridcell", "of", "as", "substance")


@dataclass(frozen=True)
class FieldUnit:
    """One of `kg` and `moles` is its size. `m2` is None for an amount in each cell, and `per`, a
    numpy unit of time, for no rate. `of` is what it says that it weighs."""

    kg: float | None
    moles: float | None
    m2: float | None
    per: str | None
    of: str | None = None


def field_unit(text: str) -> FieldUnit | None:
    """
    >>> field_unit("g PM2p5 m^-2 day^-1")
    FieldUnit(kg=0.001, moles=None, m2=1.0, per='D', of='PM25')
    >>> field_unit("t/km²/yr").m2, field_unit("kg m-3")
    (1000000.0, None)
    """
    plain = re.sub(
        r"\^|\*\*|[(){}\[\]]", " ", unicodedata.normalize("NFKC", text).replace("−", "-")
    )
    plain = re.sub(r"\s+(?=-?[12]\b(?!\.))", "", plain.replace("_", " "))
    first, *rest = re.split(r"\s*/\s*|\s+per\s+|[\s*·]+|\.(?!\d)", plain.strip())
    if glued := re.fullmatch(r"(k?g|Tg)(C|N|DM)", first):
        first, rest = glued[1], [glued[2], *rest]
    areas = [found[1] or "ha" for w in rest if (found := re.fullmatch(r"([kc]?m)-?2|ha(?:-1)?", w))]
    times = [_PER[word] for w in rest if (word := w.removesuffix("-1")) in _PER]
    others = [w for w in rest if w.removesuffix("-1").lower() not in _IDLE]
    named = [name for w in others if (name := species_name(w)) in (*LONG_NAMES, "C", "N", "DM")]
    kg, moles = kilograms_per(first), _MOLES.get(first)
    is_whole = len(areas) + len(times) + len(named) == len(others)
    if not (kg or moles) or not is_whole or max(len(areas), len(times)) > 1:
        return None
    m2 = _M2[areas[0]] if areas else None
    return FieldUnit(
        None if moles else kg, moles, m2, next(iter(times), None), next(iter(named), None)
    )


def duration(per: str, start: np.datetime64, end: np.datetime64) -> float:
    """How many seconds, hours, days, months or years lie between two moments."""

    def since_1970(moment: np.datetime64) -> float:
        whole = moment.astype(f"datetime64[{per}]")
        first, last = (edge.astype("datetime64[s]") for edge in (whole, whole + 1))
        return whole.astype(np.int64) + float((moment - first) / (last - first))

    return since_1970(end) - since_1970(start)


def density_unit(text: str) -> float | None:
    """Micrograms per cubic metre in one of it."""
    plain = unicodedata.normalize("NFKC", text).replace("−", "-")
    found = re.fullmatch(r"\s*([nuμm])g\s*(?:/\s*m\^?3|m\^?-3)\s*", plain)
    return {"n": 1e-3, "m": 1e3}.get(found[1], 1.0) if found else None
