import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import strawgrid as sg
from strawgrid.cli.entry import main

SAMPLES = Path(__file__).resolve().parents[2] / "shared" / "samples"


def pytest_configure(config):
    # The tests share the cores among processes, so threads inside each would only be in the way.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(scope="session")
def sample():
    """Real third-party files, which may not be redistributed and so lie outside the repository."""

    def find(relative):
        if not (SAMPLES / relative).exists():
            pytest.skip(f"the third-party sample {relative} is not here")
        return SAMPLES / relative

    return find


def qgis_python():
    """A Python that has QGIS's bindings. The desktop program `qgis` is not one."""
    for path in (sys.executable, "/usr/bin/python3", shutil.which("python3")):
        words = [path, "-c", "import qgis.core"]
        if (
            path
            and Path(path).exists()
            and not subprocess.run(words, capture_output=True).returncode
        ):
            return path
    return None


@pytest.fixture(scope="session")
def program():
    """Find an outside reader. CI sets STRAWGRID_ALL_READERS, so that none is skipped there."""

    def find(name):
        chosen = os.environ.get(f"STRAWGRID_{name.upper()}")
        path = qgis_python() if name == "qgis" and not chosen else shutil.which(chosen or name)
        if path is None:
            missing = pytest.fail if os.environ.get("STRAWGRID_ALL_READERS") else pytest.skip
            missing(f"{name} is not installed; see .ci/run")
        return lambda *words, **options: (
            subprocess.run(
                [path, *map(str, words)],
                timeout=300,
                capture_output=True,
                text=True,
                check=True,
                **options,
            ).stdout
        )

    return find


@pytest.fixture(scope="session")
def provinces():
    return sg.china_provinces()


@pytest.fixture(scope="session")
def china_inventory():
    return sg.build_inventory()


@pytest.fixture(scope="session")
def default_run(tmp_path_factory):
    return sg.run(out=tmp_path_factory.mktemp("default"))


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A file's tests share a process, and so do all that need the default run."""
    for item in items:
        group = "default run" if "default_run" in item.fixturenames else item.path.stem
        item.add_marker(pytest.mark.xdist_group(group))


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Run the command line in an empty folder; give the status, the output and the messages."""
    monkeypatch.chdir(tmp_path)

    def call(*words):
        status = main([str(word) for word in words])
        printed = capsys.readouterr()
        return status, printed.out, " ".join(printed.err.split())

    return call
