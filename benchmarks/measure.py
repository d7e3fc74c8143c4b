"""Running a job in a process of its own. Needs Linux or macOS.

This module imports nothing heavy, since a child's peak memory starts from its parent's.
"""

import importlib
import json
import os
import subprocess
import sys
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

_MB_PER_UNIT = 1e-6 if sys.platform == "darwin" else 1024e-6
# A job is repeated up to three times, while that takes under this many seconds.
_PATIENCE = 100


@dataclass(frozen=True)
class Measure:
    """`seconds` is of the job's `timed` block, or of the whole process if it has none.

    `processor_seconds` is of the whole process and its workers.
    """

    seconds: float
    whole_seconds: float
    megabytes: float
    processor_seconds: float


@contextmanager
def timed() -> Iterator[None]:
    start = time.perf_counter()
    yield
    Path("seconds").write_text(str(time.perf_counter() - start))


def job(name: str, *arguments: object) -> list[str]:
    """The words that call a function of this folder, such as `ours.by_area`."""
    return [__file__, name, json.dumps(arguments)]


def once(words: list[str], python: str = sys.executable) -> Measure:
    inner = Path("seconds")
    inner.unlink(missing_ok=True)
    os.sync()  # so that no job pays for the writing of the one before
    with Path("log").open("w") as log:
        start = time.perf_counter()
        process = subprocess.Popen([python, *words], stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
        whole = time.perf_counter() - start
    if status:
        sys.exit(f"Failed: python {' '.join(words)}\n{Path('log').read_text()}")
    seconds = float(inner.read_text()) if inner.exists() else whole
    return Measure(seconds, whole, usage.ru_maxrss * _MB_PER_UNIT, usage.ru_utime + usage.ru_stime)


def measured(words: list[str], python: str = sys.executable) -> Measure:
    """The best times, since other work only ever adds to them, and the highest peak memory."""
    runs = [once(words, python)]
    while len(runs) < 3 and sum(run.whole_seconds for run in runs) < _PATIENCE:
        runs.append(once(words, python))
    return Measure(
        min(run.seconds for run in runs),
        min(run.whole_seconds for run in runs),
        max(run.megabytes for run in runs),
        min(run.processor_seconds for run in runs),
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    module, _, function = sys.argv[1].partition(".")
    getattr(importlib.import_module(module), function)(*json.loads(sys.argv[2]))
