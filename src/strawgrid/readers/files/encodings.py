"""Telling a text's encoding from its bytes."""

import codecs
import re
import unicodedata
from collections.abc import Iterator

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# The first bytes of the characters that are in everyday use.
_EVERYDAY = {
    "gb18030": rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]|\xa8[\xa1-\xba]",
    "cp949": rb"[\xa1\xb0-\xc8][\xa1-\xfe]",
    "cp950": rb"[\xa1\xa4-\xc6].",
    "cp932": rb"[\x81-\x83\x88-\x98].",
}
# Of two that fit alike, the earlier is taken.
CODE_PAGES = ("cp1252", "cp1250", *_EVERYDAY, "cp1251", "cp874")
_THAI_ORDER = re.compile(r"(?:[เ-ไ]?[ก-ฮ][ะ-ู็-์]*|[ๆฯ])+")


def guess_encoding(raw: bytes) -> str:
    """
    >>> names = {"cp1251": "Ростовская", "cp932": "北海道", "cp874": "เชียงใหม่", "cp1250": "Łódź"}
    >>> [guess_encoding(name.encode(page)) for page, name in names.items()] == list(names)
    True
    """
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    start = raw[:200]
    if start.count(0) > len(start) / 4:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        raw.decode("utf-8")
    except UnicodeDecodeError as error:
        near = re.split(rb"[\x00-\x2f]", raw[max(error.start - 100, 0) :][:500_000])
        words = [word for word in dict.fromkeys(near[:-1] or near) if not word.isascii()][:500]
        words = words or near[-1:]
        fits = {page: _fit(words, page) for page in CODE_PAGES}
        # Hangul lies within the commonest Chinese characters, so only a long run of it tells.
        if fits["cp949"] == 1 and len(set(b"".join(words).decode("cp949"))) >= 14:
            return "cp949"
        return max(fits, key=fits.__getitem__)
    return "utf-8"


def other_readings(name: str) -> Iterator[tuple[tuple[str, str], str]]:
    """What a name would be if its code page was misjudged, as it can be in a short file."""
    for taken in CODE_PAGES if not name.isascii() else ():
        for meant in CODE_PAGES:
            try:
                yield (taken, meant), name.encode(taken).decode(meant)
            except UnicodeError:
                continue


def _fit(words: list[bytes], page: str) -> float:
    """From 0 to 1: how much the words look like language."""
    try:
        texts = [word.decode(page) for word in words]
    except UnicodeDecodeError:
        return -1
    if page in _EVERYDAY:
        letters = [char for text in texts for char in text if not char.isascii()]
        common = [re.fullmatch(_EVERYDAY[page], char.encode(page), re.S) for char in letters]
        return 0.2 + 0.8 * sum(map(bool, common)) / max(len(letters), 1)
    return sum(_is_word(text, page) for text in texts) / len(texts)


def _is_word(text: str, page: str) -> bool:
    foreign = [char for char in text if not char.isascii()]
    if page == "cp874":
        return bool(_THAI_ORDER.fullmatch(text))
    if page == "cp1251":
        return len(text) > 2 and bool(re.fullmatch("[А-ЯЁІЇЄ]?[а-яёіїєґ]+", text))
    if (
        len(foreign) == 1
        and foreign[0] in "°µ±×–—’‘“”…\xa0²³"
        and not re.search(r"[^\W\d].[a-z]$|³[a-z]", text.replace("’", "-'-"))
    ):
        return True
    is_latin = all(
        unicodedata.category(char) in ("Ll", "Lu") and char not in "ŸŒ" for char in foreign
    )
    return (
        is_latin
        and len(foreign) < max(0.8 * len(text), 2)
        and (text[1:].islower() or text.isupper() or "_" in text or len(foreign) == 1)
    )
