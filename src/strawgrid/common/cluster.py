"""Sending jobs to the workers of an existing Dask scheduler."""

import pickle
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import partial
from importlib import metadata
from typing import Any

from strawgrid.errors import InputError, listing
from strawgrid.version import __version__

_CONNECTING_SECONDS = 15
_SECONDS_WITH_NO_WORKER = 120
_SHARED_STORAGE = "Workers must see the inputs and --out under the same paths as this machine."


class Cluster:
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError('--scheduler needs Dask: pip install "strawgrid[cluster]"') from None
        self._address = address
        try:
            self._client = Client(address, timeout=_CONNECTING_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"--scheduler {address} cannot be reached: {error}. Give the address that "
                "`dask scheduler` prints, as tcp://HOST:8786."
            ) from error
        try:
            self._check_workers()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._client.close()

    @contextmanager
    def workers(self, job: Callable[[Any], Any]) -> Iterator[tuple[Callable, int]]:
        """The scheduler gives a lost worker's jobs to another."""
        submit = partial(self._client.submit, pure=False)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            # As a task, and not scattered, it is sent once and outlives the workers that hold it.
            shared = submit(pickle.loads, pickle.dumps(job))
        ahead = max(4 * sum(self._client.nthreads().values()), 16)
        yield lambda item: partial(self._result, submit(_call, shared, pickle.dumps(item))), ahead

    def _check_workers(self) -> None:
        # Not a function of strawgrid's, which a worker that lacks it could not even load.
        found = self._client.run(metadata.version, "strawgrid", on_error="return")
        others = [worker for worker, version in found.items() if version != __version__]
        if others:
            raise InputError(
                f"The workers {listing(others, 3)} lack strawgrid {__version__}. Install it there."
            )

    def _result(self, future: Any) -> Any:
        from distributed import KilledWorker

        last_seen = time.monotonic()
        while True:
            try:
                return future.result(timeout=5)
            except TimeoutError:
                if self._client.status == "running" and self._client.nthreads():
                    last_seen = time.monotonic()
                elif time.monotonic() - last_seen > _SECONDS_WITH_NO_WORKER:
                    raise InputError(f"{self._address} has no workers. Start some.") from None
            except (KilledWorker, CancelledError) as error:
                raise InputError(
                    f"The cluster at {self._address} gave up on a job: {error}. Check its logs, "
                    "and the workers' memory."
                ) from error
            except (InputError, FileNotFoundError) as error:
                raise InputError(f"On a worker: {error} {_SHARED_STORAGE}") from error


def _call(job: Callable[[Any], Any], item: bytes) -> Any:
    return job(pickle.loads(item))
