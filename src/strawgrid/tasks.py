"""Running independent jobs, on this machine's cores or on a cluster."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from strawgrid.cluster import Cluster
from strawgrid.progress import progress

Item = TypeVar("Item")
Result = TypeVar("Result")

# More would add memory and little speed, since the disk and the interpreter's lock set the pace.
_MOST_THREADS = 6
_CLUSTER: ContextVar[Cluster | None] = ContextVar("cluster", default=None)


@contextmanager
def on_scheduler(address: str | None) -> Iterator[None]:
    """Within this block, `mapped` sends its jobs to that Dask scheduler, if there is one."""
    cluster = None if address is None else Cluster(address)
    token = _CLUSTER.set(cluster)
    try:
        yield
    finally:
        _CLUSTER.reset(token)
        if cluster is not None:
            cluster.close()


def mapped(
    job: Callable[[Item], Result], items: Sequence[Item], label: str, unit: str
) -> Iterable[Result]:
    """Results in order. A job must pickle, be safe in threads, and be safe to do twice."""
    cluster = _CLUSTER.get()
    results = threaded(job, items) if cluster is None else cluster.mapped(job, items)
    return progress(results, label, unit, len(items))


def threaded(job: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """Results in order. Only a few items are taken ahead, so memory stays bounded."""
    threads = min(cores(), _MOST_THREADS)
    pool, waiting = ThreadPoolExecutor(threads), deque[Future[Result]]()
    try:
        for item in items:
            waiting.append(pool.submit(job, item))
            if len(waiting) > threads:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def cores() -> int:
    """Those that this process may use, which a batch system may limit."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
