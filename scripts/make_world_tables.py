"""Rebuild the tables of countries, their production and India's states.

    python scripts/make_world_tables.py STATISTICS NATURAL_EARTH

STATISTICS holds the five CSV files that are named below, and NATURAL_EARTH its 1:10m shapefiles.
"""

import gzip
import sys
from pathlib import Path

import geopandas as gpd
import pandas as pd

from strawgrid.common.names import fold
from strawgrid.countries.world import DATA

CROPS = {
    "Wheat": "wheat", "Barley": "barley", "Maize (corn)": "corn", "Rice": "rice",
    "Sugar cane": "sugarcane", "Soya beans": "soybean", "Seed cotton, unginned": "cotton",
    "Sorghum": "sorghum", "Rape or colza seed": "rapeseed",
}  # fmt: skip
INDIAN_CROPS = {
    "Wheat": "wheat", "Barley": "barley", "Maize": "corn", "Rice": "rice", "Sugarcane": "sugarcane",
    "Soyabean": "soybean", "Cotton(lint)": "cotton", "Jowar": "sorghum",
    "Rapeseed &Mustard": "rapeseed",
}  # fmt: skip
# By M49 code: areas that Natural Earth does not list as countries.
UNLISTED = {
    "254": ("GUF", "GF"), "312": ("GLP", "GP"), "474": ("MTQ", "MQ"), "638": ("REU", "RE"),
    "891": ("SCG", "CS"), "736": ("", ""),
}  # fmt: skip
GONE = {"891": "Serbia or Montenegro, from 2006", "736": "Sudan or South Sudan, from 2012"}
USUAL = {
    "USA": "United States",
    "HKG": "Hong Kong",
    "BHS": "Bahamas",
    "SRB": "Serbia",
    "TZA": "Tanzania",
    "SWZ": "Eswatini",
}
ALSO = {
    "GBR": "Britain|Great Britain",
    "COD": "DRC",
    "KOR": "Korea",
    "ARE": "UAE",
    "NLD": "Holland",
}
# Each new state, and the one whose figures held it before.
PARENTS = {
    "Telangana": "Andhra Pradesh", "Chhattisgarh": "Madhya Pradesh", "Jharkhand": "Bihar",
    "Uttarakhand": "Uttar Pradesh",
}  # fmt: skip


def write(rows, name, comment):
    text = f"# {comment}\n{rows.to_csv(index=False, float_format='%.10g')}".encode()
    (DATA / name).write_bytes(gzip.compress(text, mtime=0) if name.endswith("gz") else text)


def countries(folder, production, natural_earth):
    listed = gpd.read_file(natural_earth / "ne_10m_admin_0_countries.shp", ignore_geometry=True)
    listed = (
        listed.sort_values("POP_EST")
        .drop_duplicates("ISO_N3_EH", keep="last")
        .set_index("ISO_N3_EH")
    )
    firms = pd.read_csv(folder / "firms_countries.csv", keep_default_na=False)
    by_name = {
        fold(name): (row.firms_name, row.also_called.split("; "))
        for row in firms.itertuples()
        for name in filter(None, [row.firms_name, *row.also_called.split("; ")])
    }
    shares = pd.read_csv(
        folder / "smerald2023_cereal_residue_burnt_share_2020.csv", index_col="iso3"
    )
    cane = pd.read_csv(folder / "faostat_area_2018.csv").query("crop_name == 'Sugar cane'")
    cane = cane.pivot_table("Y2018", "country_code", "Element")
    yields = (cane["Production"] / cane["Area harvested"]).where(cane["Production"] > 0).round(2)
    rows = []
    for area in production.drop_duplicates("m49").itertuples():
        if area.m49 in UNLISTED:
            (iso3, iso2), names = UNLISTED[area.m49], [area.area]
        else:
            row = listed.loc[area.m49]
            iso3, iso2 = row["ISO_A3_EH"], row["ISO_A2_EH"]
            names = [USUAL.get(iso3), *row[["ADMIN", "NAME_EN", "NAME_LONG", "NAME_ZH"]], area.area]
        names = [name for name in [*names, *ALSO.get(iso3, "").split("|")] if name]
        plain = [fold(name.replace("é", "e").replace("ã", "a").replace("í", "i")) for name in names]
        firms_name, also = next((by_name[name] for name in plain if name in by_name), ("", []))
        names = list(dict.fromkeys(filter(None, [*names, firms_name.replace("_", " "), *also])))
        rows.append(
            {
                "name": names[0],
                "iso3": iso3,
                "iso2": iso2,
                "m49": area.m49,
                "firms_name": firms_name,
                "smerald_share": shares["burnt_share"].get(iso3),
                "sugarcane_t_ha": yields.get(area.fao_code),
                "followed_by": GONE.get(area.m49),
                "other_names": "|".join(names[1:]),
            }
        )
    return pd.DataFrame(rows).sort_values("name")


def india(folder):
    rows = pd.read_csv(folder / "india_state_production.csv.gz").query("production > 0")
    rows = rows.assign(crop=rows["crop"].map(INDIAN_CROPS)).dropna(subset="crop")
    is_rabi = rows["season"].isin(["Rabi", "Summer"]) | rows["crop"].isin(
        ["wheat", "barley", "rapeseed"]
    )
    rows["season"] = is_rabi.map({True: "rabi", False: "kharif"}).mask(
        rows["crop"] == "sugarcane", "year"
    )
    firsts, parts = rows.groupby("state")["crop_year"].min(), []
    for (state, _, season), own in rows.groupby(["state", "crop", "season"]):
        sums = own.groupby("crop_year")["production"].sum()
        first = max([firsts[new] for new, old in PARENTS.items() if state in (new, old)], default=0)
        for year in range(2000, 2021):
            wanted = min(max(year - (season == "rabi"), first, firsts[state]), 2019)
            nearest = sums.index[abs(sums.index - wanted).argmin()]
            if abs(nearest - wanted) <= 2:
                parts.append((year, state, own["crop"].iloc[0], season, sums[nearest]))
    table = pd.DataFrame(parts, columns=["year", "region", "crop", "season", "share"])
    table["share"] = (
        table["share"] / table.groupby(["year", "crop"])["share"].transform("sum")
    ).round(6)
    return table[table["share"] > 0].sort_values(["year", "region"], kind="stable")


def main():
    folder, natural_earth = map(Path, sys.argv[1:])
    production = pd.read_csv(folder / "faostat_production.csv.gz", dtype={"m49": str})
    write(
        countries(folder, production, natural_earth),
        "countries.csv",
        "Shares of cereal residue burnt: Smerald, Rahimi and Scheer 2023, doi:10.35097/989, CC "
        "BY or "
        "BY-SA 4.0; a model's result, summed by a third party. Yields: FAOSTAT, 2018.",
    )
    wide = production.assign(item=production["item"].map(CROPS)).pivot_table(
        "production_t", ["m49", "year"], "item"
    )
    write(
        wide.round().reset_index(),
        "production.csv.gz",
        "Tonnes. FAOSTAT, domain QCL. Rice is paddy; cotton is seed cotton.",
    )
    write(
        india(folder),
        "india_states.csv.gz",
        "Each state's and season's share of a crop, by the calendar year of its harvest. From the "
        "Directorate of Economics and Statistics, India.",
    )


if __name__ == "__main__":
    main()
