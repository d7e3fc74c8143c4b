"""Score the daily box against monitors, beside plain baselines.

    python scripts/score_box.py AIR_FOLDER FIRES_FOLDER

AIR_FOLDER has `observed` and `weather`. FIRES_FOLDER has the yearly MODIS files in its subfolders.
"""

import sys
import tempfile
import warnings
from pathlib import Path

import pandas as pd

import strawgrid as sg

NORTHEAST = {"Harbin": (126.62, 45.74), "Changchun": (125.32, 43.86), "Shenyang": (123.43, 41.8)}
AREAS = {
    "Northeast China": (
        NORTHEAST,
        [
            (year, *span)
            for year in (2016, 2018)
            for span in (("03-01", "04-30"), ("10-01", "11-30"))
        ],
        {"country": "China", "bounds": (118, 38, 132, 50)},
        ("china_stations_daily_2014_2021", "china_capitals_2014_2018"),
    ),
    "Delhi": (
        {"Delhi": (77.21, 28.61)},
        [(year, "10-01", "11-30") for year in (2018, 2019, 2020)],
        {"country": "India,Pakistan", "bounds": (73, 25, 81, 32)},
        ("asian_cities_daily_2017_2020", "asian_cities_2017_2020"),
    ),
}


def scores(run, points, weather, observed):
    closed = sg.daily_box(run, points).sites["concentration_ug_m3"]
    days = sg.daily_box(run, points, weather=weather, observed=observed).sites
    for _, rows in days.assign(closed=closed).groupby("site"):
        predictors = {
            "Ventilated box": rows["concentration_ug_m3"],
            "Closed box": rows["closed"],
            "Fires of that day": rows["fires"],
            "Fires, mean of three days": rows["fires"].rolling(3, min_periods=1).mean(),
            "Weather alone": 1 / (rows["wind_m_s"].clip(lower=0.5) * rows["mixing_height_m"]),
        }
        target = rows["observed_excess_ug_m3"]
        sizes = {"mean box": rows["concentration_ug_m3"].mean(), "mean excess": target.mean()}
        yield pd.DataFrame(predictors).corrwith(target).to_dict() | sizes | {"days": target.count()}


def main(air, fires):
    warnings.simplefilter("ignore", sg.StrawgridWarning)
    found = []
    for area, (sites, episodes, options, (weather, observed)) in AREAS.items():
        points = pd.DataFrame(
            [(name, *at) for name, at in sites.items()], columns=["site", "lon", "lat"]
        )
        for year, first, last in episodes:
            names = options["country"].split(",")
            files = [
                file for name in names for file in Path(fires).glob(f"*/modis_{year}_{name}.csv*")
            ]
            with tempfile.TemporaryDirectory() as out:
                dates = {"start": f"{year}-{first}", "end": f"{year}-{last}", "step": "day"}
                run = sg.run(fires=files, species="PM25", write="cf", out=out, **dates, **options)
                inputs = (
                    Path(air, "weather", f"{weather}.csv.gz"),
                    Path(air, "observed", f"{observed}.csv.gz"),
                )
                found += [row | {"area": area} for row in scores(run, points, *inputs)]
    table = pd.DataFrame(found).set_index("area")
    print(table.groupby("area").mean().T.assign(All=table.mean()).round(2))
    print("City-days:", table["days"].sum())


if __name__ == "__main__":
    main(*sys.argv[1:])
