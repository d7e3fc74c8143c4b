"""Progress bars, on a terminal only."""

from collections.abc import Iterable
from typing import TypeVar

from tqdm import tqdm

T = TypeVar("T")


class _Bar(tqdm):
    monitor_interval = 0  # no thread of its own, so that the process can fork


def progress(items: Iterable[T], label: str, unit: str, total: int | None = None) -> Iterable[T]:
    return _Bar(items, desc=label, unit=unit, total=total, disable=None, leave=False)
