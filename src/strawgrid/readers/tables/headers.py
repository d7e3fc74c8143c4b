"""What a header or a title says: a name, and a unit."""

import re

from strawgrid.common.names import fold
from strawgrid.common.units import is_unit

_BRACKETS = re.compile(r"[(（\[]([^()（）\[\]\n]+)[)）\]]")
_STATED = re.compile(r"(?:单位|單位|\bunits?)\s*[:：]\s*((?:[^()（）,;\t\n\"]|,(?=000))+)", re.I)
_IN_WORDS = re.compile(r"\b(?:in|as)\s+(?:an?\s+)?(?=((?:[^\s,;()]+[ ,]?){1,4}))", re.I)
_OF_YIELD = re.compile(r"(per\s+(hectare|ha|acre|mu|head|capita)|yield|单产|亩产)\W*$", re.I)
_LIKE_A_MASS = re.compile(r"\d00|ton(ne)?s?\b|thousand|million|bales?\b|[吨斤担]|^\W*MT\W*$", re.I)


def split_header(header: str) -> tuple[str, str | None]:
    """A header's name and its unit, if it has one.

    >>> split_header("PM2.5 (Gg)"), split_header("mass_kg"), split_header("winter_wheat")
    (('PM2.5', 'Gg'), ('mass', 'kg'), ('winter_wheat', None))
    """
    bracketed = re.fullmatch(r"(.+?)\s*[(\[（]([^()\[\]]+)[)\]）]", header, flags=re.S)
    if bracketed:
        return bracketed[1], bracketed[2].strip()
    for gap in re.finditer(r"[\s_/,]+|(?=[%％])", header):
        name, unit = header[: gap.start()], header[gap.end() :]
        if name and is_unit(unit) and not unit.isdigit() and fold(unit) != "fraction":
            return (header, None) if name.endswith("per") else (name, unit)
    return header, None


def header_key(header: str) -> str:
    """Of a header in Chinese and English, as yearbooks have, the Chinese is taken."""
    name = fold(split_header(header)[0])
    both = re.fullmatch(r"([\u4e00-\u9fff]+)[a-z]+", name)
    return both[1] if both else name


def words_of(header: str) -> set[str]:
    """
    >>> sorted(words_of("Crop_Year")), sorted(words_of("harvestDate"))
    (['crop', 'year'], ['date', 'harvest'])
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", split_header(header)[0])
    return set(re.findall(r"[a-z]+|[\u4e00-\u9fff]+", spaced.casefold()))


def title_units(title: str) -> list[str]:
    """All that the lines above a table give as a unit, known or not.

    >>> title_units("Output in thousand tonnes, and yield per hectare (kg)")
    ['thousand tonnes']
    """
    found = [text.strip() for text in _STATED.findall(title)]
    for match in _BRACKETS.finditer(title):
        text = _STATED.sub(r"\1", match[1]).strip()
        is_candidate = is_unit(text) or (_LIKE_A_MASS.search(text) and not text.isdigit())
        if is_candidate and not _OF_YIELD.search(title[: match.start()]):
            found.append(text)
    for phrase in _IN_WORDS.findall(title):
        words = phrase.replace('"', "").split()
        starts = (" ".join(words[:n]).rstrip(",.:") for n in range(len(words), 0, -1))
        found += [text for text in starts if is_unit(text) and not text.isdigit()][:1]
    lines = (line.strip(' \t,;"#') for line in title.split("\n"))
    return list(dict.fromkeys(found + [line for line in lines if is_unit(line)]))


def is_like_a_mass(text: str) -> bool:
    return bool(_LIKE_A_MASS.search(text))


def stated_units(title: str) -> list[str]:
    """Those that are plainly given for the whole table."""
    lines = (line.strip(' \t,;"()（）') for line in title.split("\n"))
    return [*_STATED.findall(title), *filter(is_unit, lines)]
