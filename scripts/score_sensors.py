"""Score weights from VIIRS beside weights from MODIS, by cell and day, in India's Punjab.

    python scripts/score_sensors.py VIIRS_FILE MODIS_FILE...

The weights of October and November come from one satellite, and are scored on another's fires.
"""

import sys
import tempfile
import warnings

import numpy as np
import pandas as pd
import shapely

import strawgrid as sg

BOX = (73.75, 29.5, 77.0, 32.5)


def season_of(rows, year):
    is_near = rows["longitude"].between(BOX[0], BOX[2]) & rows["latitude"].between(BOX[1], BOX[3])
    return rows[is_near & rows["acq_date"].between(f"{year}-10-01", f"{year}-11-30")]


def bits(given, scored, year):
    """The mean of log2(0.999 p / u + 0.001), where u is even over Punjab's cells and the days."""
    dates = {"start": f"{year}-10-01", "end": f"{year}-11-30", "step": "day"}
    area = {"country": "India", "only": "Punjab", "grid": 0.25, "bounds": BOX}
    with tempfile.TemporaryDirectory() as out:
        run = sg.run(fires=given, species="PM25", write="none", out=out, **dates, **area)
        kg = run.to_xarray()["PM25"].to_numpy().reshape(61, -1)
    cell = run.emissions.grid.cell_at(scored["longitude"].to_numpy(), scored["latitude"].to_numpy())
    day = (pd.to_datetime(scored["acq_date"]) - pd.Timestamp(year, 10, 1)).dt.days.to_numpy()
    punjab = run.emissions.regions.union_all()
    inside = shapely.contains_xy(punjab, scored["longitude"], scored["latitude"]) & (cell >= 0)
    ratio = kg[day[inside], cell[inside]] / kg[:, kg.any(axis=0)].mean()
    return np.log2(0.999 * ratio + 0.001).mean()


def main(viirs_path, *modis_paths):
    warnings.simplefilter("ignore", sg.StrawgridWarning)
    viirs, scores = pd.read_csv(viirs_path), {}
    for path in modis_paths:
        modis = pd.read_csv(path)
        year = int(modis["acq_date"].iloc[0][:4])
        modis = season_of(modis, year)
        # Terra passes before noon and before midnight, and Aqua after them.
        hour = modis["acq_time"] // 100 + modis["acq_time"] % 100 / 60 + modis["longitude"] / 15
        is_terra = hour % 12 > 6
        terra, aqua, own = modis[is_terra], modis[~is_terra], season_of(viirs, year)
        scores[year] = {
            "Aqua, scored on Terra": bits(aqua, terra, year),
            "VIIRS, scored on Terra": bits(own, terra, year),
            "Terra, scored on Aqua": bits(terra, aqua, year),
            "VIIRS, scored on Aqua": bits(own, aqua, year),
        }
    print(pd.DataFrame(scores).round(2))


if __name__ == "__main__":
    main(*sys.argv[1:])
