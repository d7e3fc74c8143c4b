"""What some work has to say: its messages, and how it understood each input."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Generic, TypeVar

from strawgrid.common.packaged import PACKAGE
from strawgrid.errors import collected_warnings, warn

Content = TypeVar("Content")
Account = dict[str, dict[str, str]]
_OPEN: ContextVar[Account | None] = ContextVar("account", default=None)


def understood(source: str, **facts: object) -> None:
    """Enter facts about an input. The first reading of each stands."""
    if (account := _OPEN.get()) is not None:
        path = Path(source)
        entry = account.setdefault(f"built-in {path.name}" if is_built_in(source) else source, {})
        for name, fact in facts.items():
            if fact not in (None, ""):
                entry.setdefault(name.replace("_", " "), str(fact))


def is_built_in(source: str) -> bool:
    return Path(source).is_relative_to(PACKAGE)


@contextmanager
def collected_account() -> Iterator[Account]:
    account: Account = {}
    token = _OPEN.set(account)
    try:
        yield account
    finally:
        _OPEN.reset(token)


def in_memory(value: object) -> str:
    return "a table in memory" if hasattr(value, "iloc") else f"a {type(value).__name__} in memory"


@dataclass(frozen=True)
class Log:
    """The messages and the account of a piece of work."""

    messages: list[str]
    account: Account

    def repeat(self) -> None:
        """Say it all again, to whoever listens now."""
        for message in self.messages:
            warn(message)
        for source, facts in self.account.items():
            understood(source, **facts)


@contextmanager
def logged() -> Iterator[Log]:
    with collected_warnings() as messages, collected_account() as account:
        yield Log(messages, account)


@dataclass(frozen=True, eq=False)
class Input(Generic[Content]):
    """An input that is read when it is first needed, and never again.

    Each year of a job has a record of its own, so every use repeats what the reading said.
    """

    read: Callable[[], Content]

    @cached_property
    def _reading(self) -> tuple[Content, Log]:
        with logged() as log:
            return self.read(), log

    def get(self) -> Content:
        content, log = self._reading
        log.repeat()
        return content
