"""Time and peak memory of whole runs, against a process that only loads the same libraries.

python benchmarks/default_run.py [FIRMS file of China in 2012]
"""

import sys
import tempfile

from measure import measured, print_table

LIBRARIES = "import geopandas, matplotlib.figure, netCDF4, rasterio, scipy.sparse"


def main() -> None:
    with tempfile.TemporaryDirectory() as out:
        run = ["-m", "strawgrid", "run", "--out", out]
        jobs = {
            "Loading the libraries alone": ["-c", LIBRARIES],
            "`strawgrid run`": run,
            "The same with `--write cf`": [*run, "--write", "cf"],
        }
        for fires in sys.argv[1:2]:
            daily = ["--fires", fires, "--grid", "0.1", "--step", "day"]
            jobs["FIRMS detections, 0.1°, daily"] = [*run, *daily]
        print_table({name: measured(words) for name, words in jobs.items()})


if __name__ == "__main__":
    main()
