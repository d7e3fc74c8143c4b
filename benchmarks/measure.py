"""Measuring a Python process from outside. Needs Linux or macOS."""

import os
import statistics
import subprocess
import sys
import time

_MB_PER_UNIT = 1e-6 if sys.platform == "darwin" else 1024e-6


def measured(words: list[str], repeats: int = 3) -> tuple[float, float]:
    """The median seconds and the highest peak memory in MB."""
    seconds, memory = [], []
    for _ in range(repeats):
        start = time.perf_counter()
        quiet = subprocess.DEVNULL
        process = subprocess.Popen([sys.executable, *words], stdout=quiet, stderr=quiet)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit(f"Failed: python {' '.join(words)}")
        seconds.append(time.perf_counter() - start)
        memory.append(usage.ru_maxrss * _MB_PER_UNIT)
    return statistics.median(seconds), max(memory)


def print_table(results: dict[str, tuple[float, float]]) -> None:
    """Markdown, with each job's ratio to the first."""
    base_seconds, base_memory = next(iter(results.values()))
    print("| Job | Seconds | Ratio | Peak MB | Ratio |\n|---|--:|--:|--:|--:|")
    for name, (seconds, memory) in results.items():
        print(
            f"| {name} | {seconds:.1f} | {seconds / base_seconds:.1f} "
            f"| {memory:.0f} | {memory / base_memory:.2f} |"
        )
