"""A real Dask scheduler and two worker processes, on loopback."""

import json
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import netCDF4
import numpy as np
import pytest
from cases import NAMELIST, fires, raster, regions, table
from distributed import Client

import strawgrid as sg
from strawgrid.common import cluster, jobs
from strawgrid.readers.rasters import land_cover

DASK = [sys.executable, "-m", "dask"]
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.005)
    return found


@pytest.fixture
def workers(tmp_path):
    """The scheduler's address, and the workers' processes."""
    file, local = tmp_path / "scheduler.json", ["--host", "127.0.0.1", "--no-dashboard"]
    local += ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", file]
    started = [subprocess.Popen([*DASK, "scheduler", *local, "--port", "0"], **QUIET)]
    words = [*DASK, "worker", *local, "--nthreads", "1", "--no-nanny"]
    started += [
        subprocess.Popen([*words, "--local-directory", tmp_path], **QUIET) for _ in range(2)
    ]
    try:
        wait_for(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        with Client(address) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, started[1:]
    finally:
        for process in started:
            process.kill()
            process.wait()


@pytest.fixture
def job(tmp_path, monkeypatch):
    """A raster of several tiles, and twenty days of files for two models."""
    monkeypatch.setattr(land_cover, "_WINDOWS_PER_TASK", 1)
    random = np.random.default_rng(0)
    cover = raster(tmp_path / "cover.tif", random.integers(0, 2, (2_500, 2_000)), 111, 33.5, 0.002)
    days = np.datetime64("2012-06-01") + random.integers(0, 20, 200)
    points = zip(random.uniform(111, 113, 200), random.uniform(31, 33, 200), days, strict=True)
    (tmp_path / "namelist.wps").write_text(NAMELIST)
    return {
        "regions": regions(A=(111, 29, 115, 33)),
        "emissions": table("region,CO (t),PM25 (t)\nA,900,100"),
        "fires": fires(*points),
        "land_cover": cover,
        "grid": tmp_path / "namelist.wps",
        "domain": 1,
        "start": "2012-06-01",
        "end": "2012-06-20",
        "write": "cmaq,wrfchem",
        "mechanism": "ghg",
    }


def assert_same(local, remote):
    assert remote.record["files"] == local.record["files"]
    for name in local.record["files"]:
        if name.endswith(".nc"):  # its header holds the time of writing
            with netCDF4.Dataset(local.out / name) as a, netCDF4.Dataset(remote.out / name) as b:
                assert a["CO"][:].any()
                assert all(np.array_equal(a[key][:], b[key][:]) for key in a.variables)
        elif "wrffirechemi" in name or name.endswith(".csv"):
            assert (remote.out / name).read_bytes() == (local.out / name).read_bytes()


def test_a_cluster_gives_the_local_results_even_if_a_worker_dies(
    workers, job, tmp_path, monkeypatch
):
    address, processes = workers
    local = sg.run(out=tmp_path / "local", **job)
    sent, workers_for = [], cluster.Cluster.workers
    monkeypatch.setattr(
        cluster.Cluster, "workers", lambda self, job: sent.append(job) or workers_for(self, job)
    )
    assert_same(local, sg.run(out=tmp_path / "whole", scheduler=address, **job))
    assert len(sent) == 3  # the raster, and each model

    out = tmp_path / "killed"
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(sg.run, out=out, scheduler=address, **job)
        wait_for(lambda: running.done() or list(out.glob(".*/new/wrfchem/wrffirechemi*")))
        processes[0].kill()
        assert not list(out.glob(".*/new/cmaq/*0620.nc"))
        assert not running.done()
        assert_same(local, running.result())
    assert sg.check(out)["passed"].all()


def test_a_cluster_that_cannot_do_the_work_says_why(workers, job, tmp_path, monkeypatch):
    address, processes = workers
    with pytest.raises(sg.InputError, match="under the same paths"), jobs.on_scheduler(address):
        list(jobs.mapped(open, [tmp_path / "unshared"], "Reading", "file", on="cluster"))
    with monkeypatch.context() as patch:
        patch.setattr(cluster, "__version__", "99")
        with pytest.raises(sg.InputError, match="lack strawgrid 99"):
            sg.run(out=tmp_path / "out", scheduler=address, **job)
    monkeypatch.setattr(cluster, "_SECONDS_WITH_NO_WORKER", 0)
    with pytest.raises(sg.InputError, match="has no workers"), jobs.on_scheduler(address):
        for process in processes:
            process.kill()
        list(jobs.mapped(abs, [1], "Trying", "job", on="cluster"))
    assert not (tmp_path / "out").exists()


def test_a_wrong_address_or_a_missing_extra_is_named(command, monkeypatch):
    status, _, error = command("run", "--scheduler", "nothing://127.0.0.1:1")
    assert (status, "cannot be reached" in error) == (2, True)
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "strawgrid[cluster]" in command("run", "--scheduler", "tcp://127.0.0.1:1")[2]


def test_years_are_tasks(workers, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("totals.csv").write_text("region,year,PM25 (t)\nAnhui,2019,1\nAnhui,2020,2")
    run = sg.run(
        emissions="totals.csv",
        only="Anhui",
        year="2019-2020",
        write="cf",
        scheduler=workers[0],
        out="o",
    )
    assert run.trend["mass_kg"].tolist() == pytest.approx([1e3, 2e3])
