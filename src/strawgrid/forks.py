"""Sharing independent jobs with forked helpers, where forking is safe."""

import multiprocessing
import os
import sys
import threading
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import TypeVar

from strawgrid.progress import progress
from strawgrid.tasks import cores

Item = TypeVar("Item")
Result = TypeVar("Result")

_MOST_PROCESSES = 4


def forked_map(job: Callable[[Item], Result], items: Sequence[Item], label: str) -> list[Result]:
    """Results in order. A job that a helper fails at is done again here, and raises here."""
    count = min(_cores(), _MOST_PROCESSES, len(items) // 2) or 1
    helpers = []
    try:
        for number in range(1, count):
            context = multiprocessing.get_context("fork")
            reader, writer = context.Pipe(duplex=False)
            process = context.Process(
                target=_help, args=(job, items[number::count], reader, writer), daemon=True
            )
            with warnings.catch_warnings():
                # It is of BLAS's threads, which are safe.
                warnings.simplefilter("ignore", DeprecationWarning)
                process.start()
            writer.close()
            helpers.append((process, reader))
        own = progress(range(0, len(items), count), label, "round")
        results = {number: job(items[number]) for number in own}
        for first, (_, reader) in enumerate(helpers, start=1):
            with suppress(EOFError, OSError):
                results |= dict(zip(range(first, len(items), count), reader.recv(), strict=True))
    finally:
        for process, reader in helpers:
            process.kill()
            process.join()
            reader.close()
    return [
        results[number] if number in results else job(item) for number, item in enumerate(items)
    ]


def _cores() -> int:
    alone = threading.active_count() == 1 and not multiprocessing.current_process().daemon
    return cores() if sys.platform == "linux" and alone else 1


def _help(
    job: Callable[[Item], Result], items: Sequence[Item], reader: Connection, writer: Connection
) -> None:
    reader.close()
    parent = os.getppid()
    with suppress(BaseException):
        writer.send([job(item) for item in items if os.getppid() == parent])
