"""Whatever stops a run, the earlier results stay whole. Real processes are stopped here."""

import signal
import subprocess
import sys
from pathlib import Path

import pytest
from cases import write_small_case

import strawgrid as sg

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and locks")

# Runs the command line after some Python that arranges the mishap.
RUNNER = """
import os, pathlib, resource, signal, sys
from strawgrid.cli import main
moves, replace = [], pathlib.Path.replace
def counted(source, target):
    moves.append(target)
    if len(moves) == moment:
        mishap()
    return replace(source, target)
pathlib.Path.replace = counted
moment = 0
{}
sys.exit(main(sys.argv[1:]))
"""


@pytest.fixture
def earlier(command, tmp_path):
    options = write_small_case(tmp_path)
    command("run", *options)
    return options, contents()


def contents():
    return {path: path.read_bytes() for path in Path("outputs").rglob("*") if path.is_file()}


def started(setup, options, *more):
    words = [sys.executable, "-c", RUNNER.format(setup), "run", *options, "--grid", "0.02", *more]
    pipe = subprocess.PIPE
    return subprocess.Popen(words, stdin=pipe, stdout=pipe, stderr=pipe, text=True)


# Four files are written, then the journal; six old ones leave, and six new ones arrive.
@pytest.mark.parametrize("moment", [2, 6, 9, 14, 17])
def test_a_kill_never_mixes_two_runs_and_the_next_command_restores_the_first(moment, earlier):
    options, before = earlier
    process = started(f"moment, mishap = {moment}, lambda: os.kill(os.getpid(), 9)", options)
    process.communicate()
    assert process.returncode == -signal.SIGKILL
    seen = {path: data for path, data in contents().items() if not path.parts[1].startswith(".")}
    assert seen == before or Path("outputs/run.json") not in seen
    assert (
        len({before[path] == data for path, data in seen.items() if path.suffix in (".nc", ".npz")})
        <= 1
    )
    assert sg.check("outputs")["passed"].all()
    assert contents() == before


@pytest.mark.parametrize(("number", "moment"), [(signal.SIGINT, 3), (signal.SIGTERM, 14)])
def test_ctrl_c_and_a_polite_kill_clean_up_at_once(number, moment, earlier):
    options, before = earlier
    setup = "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
    process = started(
        f"{setup}moment, mishap = {moment}, lambda: os.kill(os.getpid(), {int(number)})", options
    )
    assert process.communicate()[1] == "Stopped.\n"
    assert process.returncode == 130
    assert contents() == before


@pytest.mark.parametrize("product", ["cf", "gis", "maps", "report", "hemco", "wrfchem", "cmaq"])
def test_a_full_disk_is_an_error_and_harms_nothing(product, earlier):
    """A limit on the size of files stands in for the full disk."""
    options, before = earlier
    setup = "import matplotlib.font_manager\n"
    setup += "resource.setrlimit(resource.RLIMIT_FSIZE, (30_000, 30_000))"
    dates = ["--start", "2012-06-01", "--end", "2012-06-02"]
    process = started(setup, options[:-2], "--write", product, "--figures", "emissions", *dates)
    said = process.communicate()[1]
    assert (process.returncode, "Traceback" in said) == (2, False), said
    assert "free space" in said
    assert contents() == before


def test_a_second_run_into_the_folder_is_refused(earlier, command):
    options, _ = earlier
    first = started("moment, mishap = 2, lambda: input('waiting\\n')", options)
    assert first.stdout.readline() == "waiting\n"
    status, _, said = command("run", *options)
    first.communicate("\n")
    assert (status, "Another strawgrid is using outputs" in said, first.returncode) == (2, True, 0)
    assert sg.check("outputs")["passed"].all()
    assert sg.read_grid("outputs/emissions.nc").shape == (100, 100)


def test_results_beyond_the_limits_are_refused_with_their_size(command):
    status, _, said = command(
        "run", "--grid", "0.01", "--write", "cmaq", "--start", "2012-01-01", "--end", "2012-12-31"
    )
    assert (status, "would take about 45," in said) == (2, True), said
    assert not Path("outputs").exists()
