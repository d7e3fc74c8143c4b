"""The one way to run independent jobs: in threads, in processes, or on a Dask cluster."""

import multiprocessing
import os
import signal
import sys
import threading
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence, Sized
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from typing import Any, Literal, TypeVar

from strawgrid.common.cluster import Cluster
from strawgrid.common.progress import progress

Item = TypeVar("Item")
Result = TypeVar("Result")
# What starts the job on an item and gives a way to wait for it; and how many to start ahead.
Workers = tuple[Callable[[Any], Callable[[], Any]], int]

# More would add memory and little speed, since the disk and the interpreter's lock set the pace.
_MOST_THREADS, _MOST_PROCESSES = 6, 4
_CLUSTER: ContextVar[Cluster | None] = ContextVar("cluster", default=None)
_ONE_AT_A_TIME = threading.Lock()
_INHERITED: ContextVar[Callable[[Any], Any]] = ContextVar("job")


def mapped(
    job: Callable[[Item], Result],
    items: Iterable[Item],
    label: str | None = None,
    unit: str = "job",
    *,
    on: Literal["threads", "cluster"] = "threads",
) -> Iterable[Result]:
    """Results in order. Only a few items are taken ahead, so memory stays bounded.

    A job for the `cluster` must pickle, and be safe to do twice; with no scheduler it runs in
    threads.
    """
    cluster = _CLUSTER.get() if on == "cluster" else None

    def in_order() -> Iterator[Result]:
        workers = cluster.workers if cluster else _threads
        waiting = deque[Callable[[], Result]]()
        with workers(job) as (start, ahead):
            for item in items:
                waiting.append(start(item))
                if len(waiting) > ahead:
                    yield waiting.popleft()()
            while waiting:
                yield waiting.popleft()()

    count = len(items) if isinstance(items, Sized) else None
    return in_order() if label is None else progress(in_order(), label, unit, count)


@contextmanager
def started(
    job: Callable[[Item], Result], items: Sequence[Item], label: str, unit: str
) -> Iterator[Iterable[Result]]:
    """For jobs that hold the interpreter's lock, as drawing does. Processes are at work on them
    while the block does other things."""
    with _processes(job) as start:
        waiting = [start(item) for item in items]
        yield (result() for result in progress(waiting, label, unit))


def in_processes(
    job: Callable[[Item], Result], items: Sequence[Item], label: str, unit: str
) -> list[Result]:
    """The results of jobs that hold the interpreter's lock: from the cluster, or from processes."""
    if _CLUSTER.get() is not None:
        return list(mapped(partial(_alone, job), items, label, unit, on="cluster"))
    with started(lambda number: job(items[number]), range(len(items)), label, unit) as results:
        return list(results)


def _alone(job: Callable[[Item], Result], item: Item) -> Result:
    """Warnings are gathered for a whole process, so a worker's threads take such jobs in turn."""
    with _ONE_AT_A_TIME:
        return job(item)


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


def cores() -> int:
    """Those that this process may use, which a batch system may limit."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def _threads(job: Callable[[Any], Any]) -> Iterator[Workers]:
    count = min(cores(), _MOST_THREADS)
    pool = ThreadPoolExecutor(count)
    try:
        yield lambda item: pool.submit(job, item).result, count
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def _processes(job: Callable[[Any], Any]) -> Iterator[Callable[[Any], Callable[[], Any]]]:
    """Forks inherit the job and its data. Where forking is not safe, the jobs are done here."""
    count = min(cores(), _MOST_PROCESSES)
    alone = threading.active_count() == 1 and not multiprocessing.current_process().daemon
    if not (sys.platform == "linux" and alone and count > 1):
        yield lambda item: partial(job, item)
        return
    pool = ProcessPoolExecutor(count, multiprocessing.get_context("fork"), _inherit, (job,))

    def start(item: object) -> Callable[[], Any]:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", DeprecationWarning)  # of BLAS's threads: safe
                return partial(result, pool.submit(_do_inherited, item), item)
        except BrokenExecutor:
            return partial(job, item)

    def result(future: Future, item: object) -> Any:
        try:
            return future.result()
        except BrokenExecutor:  # a fork was killed, as for want of memory
            return job(item)

    try:
        yield start
    finally:
        pool.shutdown(cancel_futures=True)


def _inherit(job: Callable[[Any], Any]) -> None:
    def end_with(parent: Any) -> None:
        """An orphan would hold the results folder's lock for ever."""
        parent.join()
        os._exit(1)

    _INHERITED.set(job)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=end_with, args=[multiprocessing.parent_process()], daemon=True).start()


def _do_inherited(item: object) -> Any:
    return _INHERITED.get()(item)
