"""strawgrid and its peers side by side, as Markdown tables.

    pip install ".[bench]" && python benchmarks/run.py [SECTION ...]

All sections take about 25 minutes, 4 GB of memory and 7 GB of temporary disk.
"""

import contextlib
import os
import shutil
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from measure import Measure, job, measured, once

RUN = ["-m", "strawgrid", "run"]


def table(title: str, rows: dict[str, Measure], misplaced: tuple[str, ...] = ()) -> None:
    """Ratios are to the first row."""
    first = next(iter(rows.values()))
    print(f"\n| {title} | Seconds | Ratio | Peak MB |" + " Misplaced |" * bool(misplaced))
    print("|---|--:|--:|--:|" + "--:|" * bool(misplaced))
    for number, (name, row) in enumerate(rows.items()):
        cells = f"{row.seconds:.2f} | {row.seconds / first.seconds:.2f} | {row.megabytes:,.0f} |"
        if misplaced:
            once(job("peers.misplaced", misplaced[number]))
            cells += f" {float(Path('misplaced').read_text()) * 100:.4f} % |"
        print(f"| {name} | {cells}", flush=True)


def area() -> None:
    rows = {
        "strawgrid": measured(job("ours.by_area")),
        "exactextract, the reference": measured(job("peers.exactextract")),
        "emiproc, provinces cut into 1° tiles": measured(job("peers.emiproc_by_area", True)),
        "emiproc": measured(job("peers.emiproc_by_area", False)),
    }
    fields = ("strawgrid", "exactextract", "emiproc_precut", "emiproc")
    table("31 provinces by area onto 0.1°", rows, fields)
    options = "--emissions ones.csv --weights area --fires none --land-cover none --step year"
    whole = {
        "strawgrid": measured([*RUN, *options.split(), "--grid", "0.1", "--write", "cf"]),
        "emiproc": replace(rows["emiproc"], seconds=rows["emiproc"].whole_seconds),
    }
    table("The same as a whole process, into NetCDF", whole)


def fires() -> None:
    once(job("generated.fires", 1_000_000))
    once(job("generated.fires", 10_000_000))
    rows = {
        "strawgrid: read, filter, assign, weight": job("ours.from_fires", "fires_10000000.csv"),
        "`geopandas.sjoin`: assign only": job("peers.sjoin", "fires_10000000.csv"),
        "strawgrid, a tenth of the detections": job("ours.from_fires", "fires_1000000.csv"),
    }
    _compare("10 million generated detections", rows)


def wrfchem() -> None:
    """An option fixes its variables, and none has just ten. `ghg` has 11, and `mozcart` 37."""
    for mechanism, count in (("ghg", 11), ("mozcart", 37)):
        rows = {
            "strawgrid": job("ours.wrfchem", mechanism),
            "netCDF4, the same bytes": job("peers.same_bytes"),
            "emiproc": job("peers.emiproc_wrfchem", count),
        }
        _compare(f"72 hours of {count} variables at 0.25° for WRF-Chem", rows)


def cmaq() -> None:
    rows = {
        "strawgrid": job("ours.cmaq", 30),
        "netCDF4, the same bytes": job("peers.same_bytes"),
        "strawgrid, a tenth of the days": job("ours.cmaq", 3),
    }
    _compare("30 days for CMAQ at 27 km", rows)


def raster() -> None:
    once(job("generated.land_cover", 32_000))
    rows = {"strawgrid": job("ours.land_cover"), "rasterio, reading only": job("peers.read_raster")}
    _compare("A generated raster of a billion pixels", rows)


def scaling() -> None:
    cells = {
        "2.3 million": job("ours.with_cells", 0.0315),
        "22.7 million": job("ours.with_cells", 0.01),
    }
    _compare("Cells", cells)
    levels = {level: job("ours.with_regions", level) for level in ("prefectures", "counties")}
    _compare("Regions, onto 0.1°", levels)


def commands() -> None:
    daily = "--grid 0.1 --step day --write cf"
    fine = "--grid 0.01 --step year --write cf"
    rows = {
        "Loading the libraries alone": ["-c", "import geopandas, netCDF4, rasterio, scipy.sparse"],
        "`strawgrid --help`": ["-m", "strawgrid", "--help"],
        "`strawgrid run`": RUN,
        "`strawgrid run --write cf`": [*RUN, "--write", "cf"],
        f"`strawgrid run {fine}`": [*RUN, *fine.split()],
        f"`strawgrid run {daily}`": [*RUN, *daily.split()],
        "`strawgrid uncertainty`": ["-m", "strawgrid", "uncertainty"],
    }
    _compare("Whole processes", rows)


def years() -> None:
    rows = {
        "China, one year": [*RUN, "--year", "2020"],
        "China, eight years": [*RUN, "--year", "2016-2023"],
        "India, one year": [*RUN, "--country", "India", "--year", "2023"],
    }
    _compare("Years and countries", rows)


def world() -> None:
    """In processor time, with the workers'. The memory is that of the largest process."""
    codes = "IND,PAK,NPL,BGD,THA,VNM,MMR,KHM,PHL,IDN,UKR,TUR,EGY,NGA,ETH,FRA,POL,MEX,ARG,ZAF"
    monthly = [*RUN, "--year", "2020", "--grid", "0.5", "--write", "cf", "--country"]
    jobs = {
        "China's default run, with `--write cf`": [*RUN, "--write", "cf"],
        "2 countries at 0.5°": [*monthly, codes[:7]],
        "20 countries at 0.5°": [*monthly, codes],
        "The world at 0.5°": [*monthly, "all"],
    }
    rows = {name: measured(words) for name, words in jobs.items()}
    rows = {name: replace(row, seconds=row.processor_seconds) for name, row in rows.items()}
    table("Countries, in processor time", rows)


def release() -> None:
    """EARLIER_PYTHON names the Python of an environment that has an earlier release.

    FIRMS_2012 names NASA's file modis_2012_China.csv, for the daily job.
    """
    earlier = os.environ.get("EARLIER_PYTHON")
    if not earlier:
        return
    by_area = "--emissions ones.csv --weights area --fires none --land-cover none --step year"
    jobs = {
        "The default run": RUN,
        "The provinces by area onto 0.1°": [*RUN, *by_area.split(), "--grid=0.1", "--write=cf"],
        "China's counties onto 0.1°": job("ours.with_regions", "counties"),
    }
    if detections := os.environ.get("FIRMS_2012"):
        jobs["A year of days at 0.1°"] = [*RUN, "--fires", detections, "--grid=0.1", "--step=day"]
    print("\n| Beside the earlier release | Processor seconds | Ratio | Peak MB | Ratio of disk |")
    print("|---|--:|--:|--:|--:|")
    for name, words in jobs.items():
        before, bytes_before = _with_disk(words, earlier)
        after, bytes_after = _with_disk(words, sys.executable)
        seconds = f"{before.processor_seconds:.1f} to {after.processor_seconds:.1f}"
        ratio = after.processor_seconds / before.processor_seconds
        memory = f"{before.megabytes:,.0f} to {after.megabytes:,.0f}"
        disk = f"{bytes_after / bytes_before:.2f}" if bytes_before else "-"
        print(f"| {name} | {seconds} | {ratio:.2f} | {memory} | {disk} |", flush=True)


def _with_disk(words: list[str], python: str) -> tuple[Measure, int]:
    shutil.rmtree("outputs", ignore_errors=True)
    measure = measured(words, python)
    return measure, sum(path.stat().st_size for path in Path("outputs").rglob("*"))


def _compare(title: str, jobs: dict[str, list[str]]) -> None:
    table(title, {name: measured(words) for name, words in jobs.items()})


SECTIONS = {
    each.__name__: each
    for each in (area, fires, wrfchem, cmaq, raster, scaling, commands, years, world, release)
}

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(SECTIONS):
        sys.exit(f"{__doc__}\nThe sections are {', '.join(SECTIONS)}.")
    for section in sys.argv[1:] or SECTIONS:
        with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
            once(job("generated.settings_files"))
            SECTIONS[section]()
