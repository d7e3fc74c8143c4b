"""Comparing names as people type them."""

import unicodedata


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
