"""The error and the warning that strawgrid raises, and helpers to word them."""

import difflib
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Self


class InputError(ValueError):
    """A file or a setting is unusable. The message gives the value, the rule and the cure."""


class NoFigures(InputError):
    """A table has nothing for the year. A run of many years names it, and goes on."""


class StrawgridWarning(UserWarning):
    """Something that a reader of the results should know, such as a fallback or an estimate."""


class Note(str):
    """A warning's text that holds for every run of the built-in data. The command line lists these
    in its summary, so that the warnings stay few enough to be read."""


class AboutRegions(str):
    """A warning's text that lists regions. A study area keeps only the part about its own.

    `wording` has {} in place of the list.
    """

    regions: tuple[str, ...]
    wording: str

    def __new__(cls, regions: Iterable[str], wording: str) -> Self:
        names = tuple(regions)
        text = super().__new__(cls, wording.replace("{}", listing(names)))
        text.regions = names
        text.wording = wording
        return text

    def __getnewargs__(self) -> Any:
        return self.regions, self.wording


class NoteOnCountries(AboutRegions, Note):
    """A note that lists countries. A run of several says it once, for them all."""


def merged(messages: Iterable[str]) -> list[str]:
    """The messages, with one for all the notes that differ only in their countries."""
    kept: dict[str, str] = {}
    for message in messages:
        if not isinstance(message, NoteOnCountries):
            kept.setdefault(message, message)
            continue
        earlier = getattr(kept.get(message.wording), "regions", ())
        names = dict.fromkeys([*earlier, *message.regions])
        kept[message.wording] = NoteOnCountries(names, message.wording)
    return list(kept.values())


def no_effect(options: str, reason: str) -> None:
    """Say that an option changes nothing. `reason` ends the sentence, as "without --regions"."""
    warn(f"{options} has no effect {reason}.")


def warn(message: str) -> None:
    warnings.warn(message, StrawgridWarning, stacklevel=3)


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Gather strawgrid's own warnings, each once, and let others through."""
    messages: list[str] = []
    with warnings.catch_warnings():
        warnings.simplefilter("always", StrawgridWarning)
        show = warnings.showwarning

        def collect(message: Warning | str, category: type[Warning], *rest: Any) -> None:
            if not issubclass(category, StrawgridWarning):
                show(message, category, *rest)
            elif str(message) not in messages:
                text = message.args[0] if isinstance(message, Warning) else message
                messages.append(text if isinstance(text, str) else str(text))

        warnings.showwarning = collect  # type: ignore[assignment]
        yield messages


def listing(items: Iterable[object], limit: int = 12) -> str:
    """Join items for a message, cutting a long list short.

    >>> listing("abcd", limit=2)
    'a, b and 2 more'
    """
    names = [str(item) for item in items]
    shown = ", ".join(names[:limit])
    return shown if len(names) <= limit else f"{shown} and {len(names) - limit} more"


def suggestion(value: str, known: Iterable[str]) -> str:
    """Name the nearest known values, or return nothing when none is near."""
    by_folded = {name.casefold(): name for name in known}
    near = difflib.get_close_matches(value.casefold(), by_folded, n=2, cutoff=0.7)
    return f" (did you mean {' or '.join(by_folded[name] for name in near)}?)" if near else ""


def choose(setting: str, value: str, choices: Sequence[str]) -> str:
    """Return the choice that `value` names, in any case, or refuse it."""
    for choice in choices:
        if choice.casefold() == str(value).strip().casefold():
            return choice
    raise InputError(
        f"{setting} cannot be {value!r}{suggestion(str(value), choices)}. "
        f"Choose from {', '.join(choices)}."
    )


def expected(name: str, value: Any, *kinds: type, wanted: str | None = None) -> Any:
    """Return the value, or refuse its type."""
    if not isinstance(value, kinds):
        wanted = wanted or ("a path" if str in kinds else f"a {kinds[0].__name__}")
        raise InputError(f"{name} cannot be a {type(value).__name__}. Give {wanted}.")
    return value
