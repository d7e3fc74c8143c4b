"""Running independent jobs."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from strawgrid.progress import progress

Item = TypeVar("Item")
Result = TypeVar("Result")


def mapped(
    job: Callable[[Item], Result], items: Sequence[Item], label: str, unit: str
) -> Iterator[Result]:
    return map(job, progress(items, label, unit))
