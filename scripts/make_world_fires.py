"""Rebuild the summary of the world's field fires.

    python scripts/make_world_fires.py FIRES CROPS

FIRES holds the MODIS detections, the counts by degree and the burnt area, and CROPS holds SPAM
2020, under the names below.
"""

import sys
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
import xarray as xr
from scipy import ndimage
from world_ground import (
    SIDE,
    cropland_share,
    on_pixels,
    province_of_pixel,
    provinces,
    read_cells,
    straw_part,
    summed,
)

from strawgrid.common.seasons import same_day_in
from strawgrid.countries.shares import SURELY_FARMED
from strawgrid.countries.world.country import listed_countries
from strawgrid.countries.world.fires import CELL_PIXELS, LEAP_YEAR, WORLD_FIRES
from strawgrid.geometry.lattice import PATCHES
from strawgrid.weights.screening.hot_spots import at_hot_spot

YEARS = (2018, 2019, 2020, 2021, 2022)
STAND_IN_YEARS = range(2016, 2021)
# A country that lacks a year's file had no fires if it has fewer than this in other years.
FEW_DETECTIONS = 100
# A row or a pixel with a smaller mean count is left out, to keep the file small.
LEAST_COUNT = 0.004
LEAST_STAND_IN = 0.02
# The neighbours' months are smoothed by these widths in turn, until they hold so many fires.
NEIGHBOUR_DEGREES = (1, 2, 4, 8, 16, 32)
ENOUGH_FIRES = 10
COLUMNS = PATCHES.shape[1]


def chance_of_straw(crops):
    part = straw_part(read_cells(crops / "spam2020_harvested_area_30min.nc"))
    return np.minimum(cropland_share() * on_pixels(part).astype("f4") / SURELY_FARMED, 1) ** 2


def read_detections(folder, years):
    tables = [pd.read_parquet(folder / f"modis_{year}.parquet") for year in years]
    # The files of those years lack the USA, so it takes the two whole years that there are.
    other = pd.read_parquet(folder / "modis_other_years.parquet")
    is_recent = pd.to_datetime(other["acq_date"]).dt.year == 2023
    rows = pd.concat([*tables, other[is_recent]], ignore_index=True)
    rows = rows.assign(lon=rows["lon_millideg"] / 1e3, lat=rows["lat_millideg"] / 1e3)
    utc = pd.to_datetime(rows["acq_date"])
    minutes = rows["acq_time"] // 100 * 60 + rows["acq_time"] % 100 + rows["lon"] * 4
    rows = rows.assign(year=utc.dt.year, date=(utc + pd.to_timedelta(minutes, "m")).dt.floor("D"))
    usa = pd.read_csv(folder / "modis_2024_United_States.csv.gz", parse_dates=["acq_date"])
    usa = usa.rename(columns={"longitude": "lon", "latitude": "lat", "acq_date": "date"})
    usa = usa.assign(country="United States", year=2024, type=0)
    return pd.concat([rows, usa])[["country", "year", "date", "lon", "lat", "type"]]


def years_by_country(detections, years):
    """The years that each country's mean is of, by its ISO code."""
    codes = {row.firms_name.replace("_", " "): row.iso3 for row in listed_countries().values()}
    found = {}
    for name, counts in detections.groupby("country", observed=True)["year"]:
        sizes = counts.value_counts()
        own = tuple(sorted(sizes.index))
        found[codes.get(name)] = tuple(years) if sizes.mean() < FEW_DETECTIONS else own
    return found


def field_fires(detections, chance, years_of):
    """Detections with their pixel and province. `count` is their part of a mean year."""
    lon, lat = detections["lon"].to_numpy(), detections["lat"].to_numpy()
    dates = detections["date"].to_numpy().astype("datetime64[s]")
    pixel = PATCHES.cell_at(lon, lat)
    rows = detections.assign(
        pixel=pixel, province=province_of_pixel().ravel()[pixel], count=chance.ravel()[pixel]
    )
    is_fire = (rows["type"] == 0) & ~at_hot_spot(lon, lat, dates, 4)
    rows = rows[is_fire & (rows["count"] > 0) & (rows["province"] >= 0)]
    rows = rows.assign(iso3=provinces()["country"].to_numpy()[rows["province"]])
    # A fire just over a border counts only in a year that its own country has.
    known = pd.MultiIndex.from_tuples([(c, y) for c, own in years_of.items() for y in own if c])
    rows = rows[pd.MultiIndex.from_frame(rows[["iso3", "year"]]).isin(known)]
    day = same_day_in(LEAP_YEAR, rows["date"].to_numpy()) - np.datetime64(f"{LEAP_YEAR}-01-01")
    return rows.assign(
        count=rows["count"] / rows["iso3"].map(lambda code: len(years_of[code])),
        month=rows["date"].dt.month,
        day=day // np.timedelta64(1, "D"),
    )


def stand_in_fires(folder, chance, codes):
    """Rows by pixel and month: amounts from the counts by degree, and months from burnt area."""
    counts = xr.load_dataset(folder / "modis_detections_2003_2020_1deg.nc")["detections"]
    counts = counts.sel(year=list(STAND_IN_YEARS)).mean("year")
    by_degree = counts.sel(lat=PATCHES.y, lon=PATCHES.x, method="nearest").to_numpy()
    province = province_of_pixel()
    # A degree's fires are taken to lie evenly on its land. Its edges are at half degrees.
    is_land = np.roll(province >= 0, (SIDE, SIDE), (0, 1))
    land = np.roll(on_pixels(summed(is_land, 2 * SIDE), 2 * SIDE), (-SIDE, -SIDE), (0, 1))
    amount = np.nan_to_num(by_degree) / np.maximum(land, 1) * chance
    is_wanted = np.append(provinces()["country"].isin(codes), False)[province]
    row, column = np.nonzero(is_wanted & (amount > 0))

    burnt = np.nan_to_num(read_cells(folder / "burnt_area_mean_month_30min.nc")["burnt_area"])
    burnt = burnt * summed(chance)
    burnt += ndimage.gaussian_filter(burnt, (0, 2, 2)) + 1e-3 * ndimage.gaussian_filter(
        burnt, (0, 9, 9)
    )
    shares = (burnt / np.maximum(burnt.sum(axis=0), 1e-30))[:, row // SIDE, column // SIDE]
    month, place = np.nonzero(shares > 0)
    return pd.DataFrame(
        {
            "pixel": (row * COLUMNS + column)[place],
            "province": province[row, column][place],
            "iso3": pd.Categorical(provinces()["country"])[province[row, column][place]],
            "month": month + 1,
            "count": amount[row, column][place] * shares[month, place],
        }
    )


def neighbours_months(fires):
    """Provinces by months: the shares of the fires near each, on both sides of any border."""
    row, column = np.divmod(fires["pixel"].to_numpy(), COLUMNS)
    by_degree = np.zeros((12, 180, 360))
    np.add.at(by_degree, (fires["month"] - 1, row // 20, column // 20), fires["count"])
    lon, lat = shapely.get_coordinates(provinces().representative_point()).T
    months = np.zeros((len(lon), 12))
    for width in NEIGHBOUR_DEGREES:
        smooth = ndimage.gaussian_filter(
            by_degree, (0, width, width), mode=("wrap", "constant", "wrap")
        )
        near = smooth[:, (lat + 90).astype(int), (lon + 180).astype(int) % 360].T
        near *= 2 * np.pi * width**2
        lacking = np.maximum(ENOUGH_FIRES - months.sum(axis=1), 0)
        months += near * np.minimum(lacking / np.maximum(near.sum(axis=1), 1e-30), 1)[:, None]
    return months / np.maximum(months.sum(axis=1, keepdims=True), 1e-30)


def arrays_of(fires, numbers, nearby, years):
    """One country's part of the file, as `MeanFires` reads it."""
    province = pd.Index(numbers).get_indexer(fires["province"])
    by_month = np.zeros((len(numbers), 12))
    np.add.at(by_month, (province, fires["month"] - 1), fires["count"])
    by_day = np.zeros((len(numbers), 366))
    row, column = np.divmod(fires["pixel"].to_numpy(), COLUMNS)
    cell = row // CELL_PIXELS * (COLUMNS // CELL_PIXELS) + column // CELL_PIXELS
    fires = fires.assign(cell=cell, province=province)
    if years:
        np.add.at(by_day, (province, fires["day"].astype(int)), fires["count"])
        pixels = fires.groupby("pixel").agg(count=("count", "sum"), times=("year", "nunique"))
        pixels = pixels[pixels["count"] >= LEAST_COUNT]
    else:
        pixels = fires.groupby("pixel").agg(count=("count", "sum"), cell=("cell", "first"))
        highest = pixels.groupby("cell")["count"].transform("max")
        pixels = pixels[pixels["count"] >= 0.25 * highest].assign(times=1)
    fires = fires[fires["cell"].isin(fires["cell"][fires["pixel"].isin(pixels.index)])]
    parts = fires.groupby(["cell", "month", "province"], as_index=False)["count"].sum()
    cells = parts.sort_values("count").groupby(["cell", "month"], as_index=False)
    cells = cells.agg({"count": "sum", "province": "last"})
    cells = cells[cells["count"] >= (LEAST_COUNT if years else LEAST_STAND_IN)]
    pixels = pixels[pixels.index.isin(fires["pixel"][fires["cell"].isin(cells["cell"])])]
    return {
        "years": np.array(years, dtype="u2"),
        "by_month": by_month.astype("f4"),
        "nearby": np.round(255 * nearby[numbers]).astype("u1"),
        "by_day": np.ceil(255 * by_day / by_day.max(axis=1, keepdims=True).clip(1e-9)).astype("u1"),
        "pixel_steps": np.diff(pixels.index, prepend=0).astype("u4"),
        "times": pixels["times"].to_numpy("u1"),
        "cell_steps": np.diff(cells["cell"], prepend=0).astype("u4"),
        "month": cells["month"].to_numpy("u1"),
        "province": cells["province"].to_numpy("u1"),
        "count": cells["count"].to_numpy("f2"),
    }


def write_summary(folder, chance, years, path):
    detections = read_detections(folder, years)
    years_of = years_by_country(detections, years)
    codes = {row.iso3 for row in listed_countries().values()} & set(provinces()["country"])
    seen = field_fires(detections, chance, years_of)
    fires = pd.concat([seen, stand_in_fires(folder, chance, codes - set(years_of))])
    nearby = neighbours_months(fires)
    rows_of = fires.groupby("iso3", observed=True).indices
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=9) as archive:
        for code in sorted(codes - {"CHN"}):
            numbers = np.flatnonzero(provinces()["country"] == code)
            own = fires.iloc[rows_of.get(code, [])]
            for name, values in arrays_of(own, numbers, nearby, years_of.get(code, ())).items():
                entry = zipfile.ZipInfo(f"{code}/{name}.npy")
                entry.compress_type = zipfile.ZIP_DEFLATED
                with archive.open(entry, "w") as file:
                    np.save(file, values)
    return sorted(codes - set(years_of))


if __name__ == "__main__":
    fire_folder, crop_folder = map(Path, sys.argv[1:])
    lacking = write_summary(fire_folder, chance_of_straw(crop_folder), YEARS, WORLD_FIRES)
    print("With stand-ins:", *lacking)
