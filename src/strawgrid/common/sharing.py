"""Work that the years of one job have in common is done once."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

from strawgrid.common.account import collected_account, understood
from strawgrid.errors import collected_warnings, warn

Made = TypeVar("Made")
_DONE: ContextVar[dict[Hashable, Any] | None] = ContextVar("shared", default=None)


@contextmanager
def sharing(wanted: bool = True) -> Iterator[None]:
    token = _DONE.set({} if wanted and _DONE.get() is None else _DONE.get())
    try:
        yield
    finally:
        _DONE.reset(token)


def shared(key: Callable[[], Hashable], make: Callable[[], Made]) -> Made:
    """Its warnings and its account are given each time."""
    if (done := _DONE.get()) is None:
        return make()
    if (name := key()) not in done:
        with collected_warnings() as messages, collected_account() as account:
            done[name] = make(), messages, account
    made, messages, account = done[name]
    for message in messages:
        warn(message)
    for source, facts in account.items():
        understood(source, **facts)
    return made
