"""Rebuild the tables of each province's crops: their harvested area and their harvest months.

    python scripts/make_crop_tables.py FOLDER

FOLDER holds SPAM 2020 and the four calendars, under the names below.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from world_ground import (
    CROPS,
    OTHER_STRAW,
    by_province,
    cropland_share,
    pixel_hectares,
    provinces,
    read_cells,
    straw_part,
    summed,
    write_table,
)

from strawgrid.common.names import country_key
from strawgrid.countries.world.country import listed_countries
from strawgrid.countries.world.crops import AREAS, HARVESTS
from strawgrid.countries.world.provinces import gazetteer_of

GEOGLAM = {"winter_wheat": "wheat", "spring_wheat": "wheat", "rice": "rice", "maize": "corn"}
SACKS = {"Wheat": "wheat", "Rice": "rice", "Sugarcane": "sugarcane", "Maize": "corn"}
SACKS |= {"Soybeans": "soybean", "Cotton": "cotton", "Barley": "barley", "Sorghum": "sorghum"}
SACKS |= {"Rapeseed": "rapeseed"}
# Sacks et al. give no centre for their places of sugarcane. These rough ones are model-recalled.
CANE_PLACES = {
    "Argentina": (-65, -27), "Brazil (Center-South)": (-49, -21), "Brazil (Northeast)": (-36, -9),
    "China": (108, 23), "Pakistan": (71, 29), "Mexico": (-98, 20), "Cuba": (-79, 22),
    "Thailand (central & northern)": (100, 15), "Thailand (NE)": (103, 16),
    "Australia": (147, -20), "Florida": (-81, 27), "Louisiana": (-91, 30), "Assam": (93, 26),
    "Karnataka": (76, 15), "Maharashtra": (75, 18), "Tamil Nadu": (79, 11), "Kenya": (35, 0),
    "Somalia": (43, 1),
}  # fmt: skip
# A calendar serves no province that is further away than this.
FURTHEST_DEGREES = 15
MONTH_OF_DAY = pd.date_range("2020-01-01", "2020-12-31").month.to_numpy() - 1


def areas(spam):
    table = provinces()[["country", "region"]].copy()
    for crop, name in CROPS.items():
        table[crop] = by_province(spam[name]).round().astype(int)
    table["other"] = by_province(sum(spam[name] for name in OTHER_STRAW)).round().astype(int)
    cropland = summed(cropland_share() * pixel_hectares())
    part = by_province(cropland * straw_part(spam)) / np.maximum(by_province(cropland), 1e-9)
    return table.assign(straw_part=part.round(3))


def from_map(months, hectares):
    """Provinces by months, from each cell's month of harvest."""
    return np.column_stack([by_province(hectares * (months == month)) for month in range(1, 13)])


def from_geoglam(folder):
    """The months of each crop, by province where a name matches, and else by country."""
    named = {}
    national = {}
    rows = pd.read_csv(folder / "geoglam_calendar_2021.csv.gz")
    # Its two monitors can disagree. AMIS, which follows the large producers, comes first.
    has_amis = (rows["monitor"] == "AMIS").groupby([rows["country"], rows["crop"]]).transform("any")
    for row in rows[~has_amis | (rows["monitor"] == "AMIS")].itertuples():
        country = listed_countries().get(country_key(row.country))
        if country is None or row.crop not in GEOGLAM:
            continue
        stages = row.stages[1:]
        # The last two months of the stage of ripening and harvest.
        ends = [n for n in range(24) if stages[n] == "3" and stages[(n + 1) % 24] != "3"]
        months = np.zeros(12)
        for end in ends:
            np.add.at(months, np.arange(end - 3, end + 1) % 24 // 2, 1)
        crop = GEOGLAM[row.crop]
        national[country.iso3, crop] = national.get((country.iso3, crop), 0) + months
        if region := gazetteer_of(country.iso3).standard(row.region):
            key = country.iso3, region, crop
            named[key] = named.get(key, 0) + months
    return named, national


def from_sacks(calendars, crop, point):
    """The months of all the seasons of the nearest place."""
    rows = calendars[calendars["crop"] == crop]
    gap = np.hypot((rows["lon"] - point.x) * np.cos(np.radians(point.y)), rows["lat"] - point.y)
    months = np.zeros(12)
    if gap.min() <= FURTHEST_DEGREES:
        for row in rows[gap == gap.min()].itertuples():
            length = (row.harvest_end - row.harvest_start) % 365 + 1
            days = np.arange(row.harvest_start - 1, row.harvest_start - 1 + length) % 365
            np.add.at(months, MONTH_OF_DAY[days.astype(int)], 1 / length)
    return months


def harvests(folder, spam, table):
    maturity = read_cells(folder / "ggcmi_maturity_month_30min.nc")
    mapped = {}
    for crop, name in CROPS.items():
        if f"{name}_rainfed" in maturity:
            irrigated = spam[f"{name}_irrigated"]
            mapped[crop] = from_map(maturity[f"{name}_irrigated"], irrigated)
            mapped[crop] += from_map(maturity[f"{name}_rainfed"], spam[name] - irrigated)
    day = np.nan_to_num(read_cells(folder / "worldcereal_end_of_season_30min.nc")["wheat"])
    wheat_month = np.where(day > 0, MONTH_OF_DAY[day.astype(int).clip(1, 366) - 1] + 1, 0)
    mapped["wheat"] = from_map(wheat_month, spam["wheat"])

    named, national = from_geoglam(folder)
    sacks = pd.read_csv(folder / "sacks2010_calendar.csv.gz")
    sacks = sacks[~sacks["qualifier"].str.contains("xclude", na=False)]
    sacks = sacks.assign(crop=sacks["crop"].map(SACKS))
    for place, centre in CANE_PLACES.items():
        sacks.loc[(sacks["crop"] == "sugarcane") & (sacks["location"] == place), ["lon", "lat"]] = (
            centre
        )
    sacks = sacks.dropna(subset=["crop", "lat", "harvest_start", "harvest_end"])
    points = shapely.point_on_surface(provinces().geometry.to_numpy())
    rows = table[["country", "region"]].copy()
    for crop in CROPS:
        texts = []
        for number, (country, region) in enumerate(rows[["country", "region"]].to_numpy()):
            choices = [
                named.get((country, region, crop)),
                mapped[crop][number] if crop in mapped else None,
                national.get((country, crop)),
            ]
            months = next((each for each in choices if np.any(each)), None)
            if months is None:
                months = from_sacks(sacks, crop, points[number])
            texts.append(as_digits(months))
        rows[crop] = texts
    return rows


def as_digits(months):
    if not months.any():
        return ""
    return "".join(str(digit) for digit in np.round(9 * months / months.max()).astype(int))


def main():
    folder = Path(sys.argv[1])
    spam = read_cells(folder / "spam2020_harvested_area_30min.nc")
    table = areas(spam)
    write_table(
        table,
        AREAS,
        "Hectares harvested in 2020: our own sums of IFPRI's SPAM 2020 v1r0, "
        "doi:10.7910/DVN/SWPENT. straw_part is the part of the cropland that has straw crops.",
    )
    write_table(
        harvests(folder, spam, table),
        HARVESTS,
        "A digit for each month, with 9 for the largest harvest. Our own summary of GEOGLAM's "
        "Crop Monitor, GGCMI Phase 3, WorldCereal and Sacks et al. 2010.",
    )


if __name__ == "__main__":
    main()
