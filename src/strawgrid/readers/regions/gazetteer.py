"""Matching the regions of one input to those of another. A near miss is never guessed."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from strawgrid.common.names import fold
from strawgrid.errors import InputError, listing, suggestion
from strawgrid.readers.files.encodings import other_readings

# Between a place and the larger one that it lies in.
PARENT = ", "
_SUFFIXES = ("province", "autonomousregion", "municipality")


@dataclass(frozen=True, eq=False)
class Gazetteer:
    """A country's regions, by their folded `names` and by their numeric `codes`.

    Every country numbers its regions alike, so a code counts only if `codes_hold`. That can be slow
    to find out, and is asked only when a code turns up.
    """

    names: Mapping[str, str] = field(default_factory=dict)
    codes: Mapping[str, str] = field(default_factory=dict)
    codes_hold: Callable[[], bool] | None = None

    def standard(self, name: object) -> str | None:
        """The usual name of the region with this name or code, or None."""
        key = fold(name)
        for suffix in () if key in self.names else _SUFFIXES:
            key = key.removesuffix(suffix)
        both = re.fullmatch(r"([\u4e00-\u9fff]+)([a-z]+)", key)  # as in a bilingual yearbook
        if both and self.names.get(both[1]) == self.names.get(both[2]):
            key = both[1]
        return self.codes[key] if key in self.codes and self._has_codes else self.names.get(key)

    def key(self, name: object) -> str:
        """What all spellings of one region have in common."""
        return self.standard(name) or fold(name)

    def find(
        self, names: Iterable[str], known: Iterable[str], codes: Mapping[str, str] | None = None
    ) -> dict[str, str]:
        """Map each name that has a match to its spelling in `known`, which `codes` also lead to.

        A name may carry its parent, as `Sangrur, Punjab`. Two parents must agree.
        """
        names, known = list(names), list(known)
        pairs = [*(codes or {}).items(), *((name, name) for name in known)]
        by_folded = {fold(text): name for text, name in pairs}
        by_province = {self.standard(name): name for name in known}
        by_province.pop(None, None)
        parents: dict[str, dict[str, str]] = {}
        for text, name in pairs:
            own, _, parent = str(text).partition(PARENT)
            if parent:
                parents.setdefault(fold(own), {})[self.key(parent)] = name

        def match_of(name: str) -> str | None:
            own, _, parent = str(name).partition(PARENT)
            if found := by_folded.get(fold(name)) or by_province.get(self.standard(name)):
                return found
            choices = parents.get(fold(own), {})
            if parent:
                return choices.get(self.key(parent)) if choices else match_of(own)
            return next(iter(choices.values())) if len(set(choices.values())) == 1 else None

        matches = {name: match_of(name) for name in names}
        lost = [name for name, match in matches.items() if match is None]
        readings = [dict(other_readings(str(name))) for name in lost[:5_000]]
        for pages in readings[0] if readings else ():
            if all(pages in each and match_of(each[pages]) for each in readings):
                matches |= {
                    n: match_of(each[pages]) for n, each in zip(lost, readings, strict=False)
                }
                break
        return {name: match for name, match in matches.items() if match is not None}

    def match(
        self,
        names: Iterable[str],
        known: Iterable[str],
        *,
        source: str,
        target: str,
        cure: str,
        codes: Mapping[str, str] | None = None,
    ) -> dict[str, str]:
        """Map every name to its spelling in `known`, or refuse with those that have no match."""
        names, known = list(dict.fromkeys(names)), list(known)
        matches = self.find(names, known, codes)
        missing = [name for name in names if name not in matches]
        missing[:12] = [f"{name!r}{near_regions(str(name), known)}" for name in missing[:12]]
        if missing:
            if not all(str(name).isascii() for name in missing):
                cure += " If they look garbled, the encoding was misjudged: save the file as UTF-8."
            raise InputError(
                f"{source} has regions that are not in {target}: {listing(missing)}. {cure}"
            )
        first: dict[str, str] = {}
        for name, match in matches.items():
            if first.setdefault(match, name) != name:
                raise InputError(
                    f"{source} has both {first[match]!r} and {name!r}, which are one region. "
                    "Keep one."
                )
        return matches

    @cached_property
    def _has_codes(self) -> bool:
        return self.codes_hold is None or self.codes_hold()


def near_regions(name: str, known: list[str]) -> str:
    namesakes = [other for other in known if other.startswith(f"{name} ")]
    return (
        f" (did you mean {' or '.join(namesakes[:4])}?)" if namesakes else suggestion(name, known)
    )
