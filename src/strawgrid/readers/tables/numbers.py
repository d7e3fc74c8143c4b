"""Numbers written with a decimal point or comma, with or without thousands separators."""

import re
import unicodedata
from collections.abc import Iterable

_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{group} '’]\d{{2,3}})*[{group} '’]\d{{3}})"
    return re.compile(rf"[-+]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def tidy_number(text: str) -> str:
    if text.isascii():
        return text
    return unicodedata.normalize("NFKC", text).replace("−", "-")


def reads_either_way(text: str) -> bool:
    """Whether `text` is, like 1,234, a different number under each decimal mark."""
    return _EITHER_WAY.fullmatch(text) is not None


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark of the first number that can be read in only one way."""
    for text in texts:
        if "." in text or "," in text:
            marks = [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(text)]
            if len(marks) == 1:
                return marks[0]
    return None


def parse_number(text: str, mark: str) -> float:
    """The value of `text` under a decimal mark, or NaN.

    >>> parse_number("1,234.5", "."), parse_number("1.234,5", ","), parse_number("1,5", ".")
    (1234.5, 1234.5, nan)
    """
    if not _PATTERNS[mark].fullmatch(text):
        return float("nan")
    if mark == "." and text.replace(".", "").isdigit():
        return float(text)
    return float(re.sub(rf"[^-+\deE{mark}]", "", text).replace(",", "."))
