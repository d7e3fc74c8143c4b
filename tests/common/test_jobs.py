"""Jobs give the same results in the same order, wherever they run."""

import subprocess
import sys

import pytest

from strawgrid.common.jobs import mapped

SCRIPT = """
import os, signal
from strawgrid.common.jobs import mapped
parent = os.getpid()
def square(number):
    if number == 3 and os.getpid() != parent:
        os.kill(os.getpid(), signal.SIGKILL)
    return number**2
print(list(mapped(square, range(6), on="processes")))
"""


@pytest.mark.parametrize("on", ["threads", "processes", "cluster"])
def test_results_keep_their_order_and_faults_reach_the_caller(on):
    assert list(mapped(lambda number: 12 // number, [1, 2, 3, 4], on=on)) == [12, 6, 4, 3]
    with pytest.raises(ZeroDivisionError):
        list(mapped(lambda number: 12 // number, [1, 0, 3], on=on))


def test_the_jobs_of_a_killed_process_are_done_again():
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT], capture_output=True, text=True, timeout=60
    )
    assert done.stdout == "[0, 1, 4, 9, 16, 25]\n"
