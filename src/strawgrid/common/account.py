"""How each input was understood, for `--dry-run` and the report."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from strawgrid.common.packaged import PACKAGE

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
