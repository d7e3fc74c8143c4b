"""Comparing names as people type them."""

import csv
import re
import unicodedata
from functools import cache
from pathlib import Path

_OTHER_NAMES = Path(__file__).with_name("other_names.csv")


def fold(name: object) -> str:
    """Reduce a name to what identifies it, ignoring case, blanks, hyphens and underscores.

    >>> fold(" Inner_Mongolia"), fold("黑 龙 江")
    ('innermongolia', '黑龙江')
    """
    text = unicodedata.normalize("NFKC", str(name)).casefold()
    return "".join(
        char
        for char in text
        if not (char.isspace() or char == "_" or unicodedata.category(char) in ("Pd", "Cf"))
    )


def is_sum(name: str) -> bool:
    """Whether a row or a column is named as a total.

    >>> [is_sum(name) for name in ("All Crops", "Sub-total", "粮食小计", "Allahabad", "Sumatra")]
    [True, True, True, False, False]
    """
    words = re.sub(r"[\W_]+", " ", unicodedata.normalize("NFKC", name).casefold()).strip()
    kinds = "crops?|fuels|items|regions|states|provinces|districts|counties|species|pollutants"
    return bool(
        re.search(rf"\b((sub|grand)?totals?|sum|all ?({kinds}))\b|^overall$", words)
        or re.search("[合总小共總][计計]|总和|总量|^全部|所有", fold(name))
    )


@cache
def other_names(kind: str) -> dict[str, str]:
    """The standard name of each crop, or of each species, by its other names, folded."""
    lines = _OTHER_NAMES.read_text(encoding="utf-8").splitlines()
    standard = {}
    for row in csv.DictReader(line for line in lines if not line.startswith("#")):
        if row["kind"] == kind:
            for name in [row["standard"], *row["other_names"].split("|")]:
                standard[fold(name)] = row["standard"]
    return standard


def country_key(name: str) -> str:
    """A country's name with no accents, no punctuation and no leading "the"."""
    return "".join(filter(str.isalnum, fold(unicodedata.normalize("NFKD", name)))).removeprefix(
        "the"
    )
