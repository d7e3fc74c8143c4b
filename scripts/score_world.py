"""Print the tables of docs/science/world.md.

    python scripts/score_world.py FIGURES CROPS FIRES

FIGURES holds the folders `burning` and `world` of published figures. CROPS and FIRES are as for
make_world_fires.py.
"""

import sys
import tempfile
import warnings
from dataclasses import replace
from pathlib import Path

import make_world_fires as fires_of
import numpy as np
import pandas as pd
import rasterio
from world_ground import provinces

import strawgrid as sg
from strawgrid.countries.catalogue import country_named
from strawgrid.countries.world.country import listed_countries
from strawgrid.countries.world.crops import crop_areas
from strawgrid.countries.world.fires import MeanFires
from strawgrid.emissions.series import series_table
from strawgrid.inventory.provincial import Ground, by_province
from strawgrid.study.inventories import study_of
from strawgrid.study.job import resolve
from strawgrid.weights.fire_record import FireRecord
from strawgrid.weights.surrogates import Surrogates
from strawgrid.weights.weighting import weights_for

YEAR = 2018
LEFT_OUT = 2022
SCORED = [
    "IND",
    "PAK",
    "IDN",
    "THA",
    "VNM",
    "MMR",
    "PHL",
    "UKR",
    "KAZ",
    "TUR",
    "IRQ",
    "EGY",
    "NGA",
    "ETH",
    "MEX",
    "ARG",
    "CAN",
    "ROU",
    "ITA",
    "NPL",
]
GFED = [
    "BONA",
    "TENA",
    "CEAM",
    "NHSA",
    "SHSA",
    "EURO",
    "MIDE",
    "NHAF",
    "SHAF",
    "BOAS",
    "TEAS",
    "SEAS",
    "EQAS",
    "AUST",
]
# From published_burning_figures.csv, in short.
PUBLISHED = {
    "CHN": "CO 6,700 Gg in 2012",
    "IND": "92 and 116 Tg burnt; CO 11,208 Gg (Sahu et al. 2021)",
    "IDN": "45 Tg burnt (Andini et al.)",
    "PAK": "CO 1,630 Gg in 2014 (Azhar et al.)",
    "PHL": "70 % of 11 Tg of rice straw (input)",
    "USA": "CO 232 Gg in 2003-2007 (McCarty 2011)",
    "VNM": "PM2.5 of rice 80 to 180 Gg in 2015",
}


def table(rows):
    print("\n| " + " | ".join(rows.columns) + " |\n|" + "---|" * len(rows.columns))
    for row in rows.itertuples(index=False):
        print("| " + " | ".join(map(cell, row)) + " |")


def cell(value):
    if isinstance(value, str):
        return value
    if pd.isna(value):
        return ""
    return f"{value:,.0f}" if abs(value) >= 10 else f"{value:.2g}"


def studies():
    found = {}
    for code in sorted({row.iso3 for row in listed_countries().values() if not row.followed_by}):
        options = {"country": code, "year": YEAR, "species": "DM,CO,OC"}
        try:
            found[code] = study_of(resolve("inventory", None, options))
        except sg.InputError:
            continue
    return found


def totals(found, figures):
    edgar = pd.read_csv(figures / "world/edgar_4F_agricultural_burning_by_country.csv.gz")
    edgar = edgar[edgar["year"] == YEAR].groupby(["species", "iso3"])["gg"].sum()
    rows = []
    for code, study in found.items():
        gg = study.inventory.groupby("species")["mass_kg"].sum() / 1e6
        shares = study.shares_burnt
        reported = np.nan
        if "reported" in study.chain.rates.table:
            reported = study.chain.inventory("DM", "reported")["mass_kg"].sum() / 1e9
        evidence = "Li et al. 2017"
        span = ""
        if shares is not None and gg["DM"] > 0:
            kinds = shares["evidence"].iloc[0].split("; ")
            evidence = "; ".join(kind.partition(",")[0] for kind in kinds)
            ends = shares[["lowest_share", "highest_share"]].iloc[0] / shares["share_burnt"].iloc[0]
            span = " to ".join(cell(end * gg["DM"] / 1e3) for end in ends)
        mark = " (input)" if "UNFCCC" in evidence else ""
        rows.append(
            {
                "Country": study.country.name,
                "Dry matter, Tg": gg["DM"] / 1e3,
                "Range": span,
                "Evidence": evidence,
                "UNFCCC, Tg": cell(reported) + mark,
                "CO, Gg": gg["CO"],
                "EDGAR's CO": np.nan if code == "CHN" else edgar["CO"].get(code),
                "OC, Gg": gg["OC"],
                "EDGAR's OC": edgar["OC"].get(code),
                "Published": PUBLISHED.get(code, ""),
            }
        )
    rows = pd.DataFrame(rows)
    table(rows.nlargest(25, "Dry matter, Tg"))
    print(f"\n{len(rows)} countries burn {rows['Dry matter, Tg'].sum():,.0f} Tg.")


def by_gfed_region(found, figures, crops):
    ours = np.zeros(len(GFED) + 1)
    with rasterio.open(crops / "gfed_basis_regions.tif") as raster:
        basis = raster.read(1)
        row, column = np.nonzero(basis)
        lon, lat = raster.transform * (column + 0.5, row + 0.5)
    for study in found.values():
        kg = study.inventory.query("species == 'DM'").groupby("region")["mass_kg"].sum()
        for name, point in zip(
            study.regions["region"], study.regions.representative_point(), strict=True
        ):
            nearest = np.argmin((lon - point.x) ** 2 + (lat - point.y) ** 2)
            ours[basis[row[nearest], column[nearest]]] += kg[name] / 1e9
    gfed = pd.read_csv(figures / "burning/gfed41s_agricultural_by_region.csv.gz")
    theirs = gfed.query(f"species == 'DM' and year == {YEAR}").set_index("region")["Gg"] / 1e3
    table(
        pd.DataFrame(
            {"Region": GFED, "Ours, Tg": ours[1:], "GFED4.1s, Tg": theirs[GFED].to_numpy()}
        )
    )


def misplaced(crops):
    """The share of official production that our table puts in another province."""
    americas = pd.read_csv(crops / "americas_production_by_province.csv.gz")
    americas = americas.replace({"crop": {"maize": "corn"}})
    others = [
        pd.read_csv(crops / name).assign(country=code, crop="rice")
        for code, name in (
            ("PHL", "philippines_rice_by_province.csv.gz"),
            ("THA", "thailand_rice_harvest_by_month_2012_2015.csv.gz"),
        )
    ]
    official = pd.concat(
        [americas, *(each.rename(columns={"paddy_t": "production_t"}) for each in others)]
    )
    rows = []
    for (code, crop), own in official.groupby(["country", "crop"]):
        if crop not in crop_areas(code):
            continue
        country = country_named(code)
        years = own["year"].drop_duplicates()
        own = own[own["year"].isin(years[(years - 2020).abs().nsmallest(4).index])]
        known = own.groupby(own["province"].map(country.gazetteer.standard))["production_t"].sum()
        nation = pd.DataFrame({"season": ["year"], "crop": crop, "production_kg": 1.0})
        shared = by_province(nation, country, 2020, Ground(country.fires.by_month))
        ours = shared.groupby(crop_areas(code).index[shared["province"]])["production_kg"].sum()
        if known.sum() > 0:
            gap = ours.sub(known / known.sum(), fill_value=0).abs().sum() / 2
            rows.append((country.name, crop, 100 * gap))
    rows = pd.DataFrame(rows, columns=["Country", "Crop", "In the wrong province, %"])
    table(rows.groupby("Country", as_index=False).agg({"Crop": "size", rows.columns[2]: "mean"}))
    worst = rows.iloc[rows.iloc[:, 2].argmax()]
    print(f"\nThe mean of {len(rows)} pairs is {rows.iloc[:, 2].mean():.1f} %.", *worst)


def months_of_a_year_left_out(fires, crops):
    """Bits gained over an even year, on each province's fires of a year that was not used."""
    chance = fires_of.chance_of_straw(crops)
    detections = fires_of.read_detections(fires, [LEFT_OUT])
    tested = fires_of.field_fires(detections, chance, dict.fromkeys(SCORED, (LEFT_OUT,)))
    tested = tested.assign(region=provinces()["region"].to_numpy()[tested["province"]])
    even = pd.date_range(f"{LEFT_OUT}", periods=12, freq="MS").days_in_month.to_numpy() / 365
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "fires.npz")
        fires_of.write_summary(fires, chance, [y for y in fires_of.YEARS if y != LEFT_OUT], path)
        for code in SCORED:
            country = replace(country_named(code), fires=MeanFires(code, path))
            regions = country.provinces()
            grid = sg.Grid.from_bounds(country.bounds, 2, snap=True)
            surrogates = Surrogates.of("blend", FireRecord(), "built-in", None, None, None)
            weights = weights_for(country, regions, grid, LEFT_OUT, surrogates)
            ones = regions[["region"]].assign(season="year", species="PM25", mass_kg=1.0)
            series = series_table(sg.allocate(ones, weights))
            ours = series.pivot(index="region", columns="start", values="mass_kg")
            own = tested[tested["iso3"] == code]
            share = ours.to_numpy()[ours.index.get_indexer(own["region"]), own["month"] - 1]
            bits = np.average(np.log2(share / even[own["month"] - 1]), weights=own["count"])
            rows.append((country.name, own["count"].sum(), bits))
    rows = pd.DataFrame(rows, columns=["Country", "Field fires", "Bits"])
    print("\n" + ", ".join(f"{name} {bits:.2f}" for name, _, bits in rows.itertuples(index=False)))
    print(f"The mean is {rows['Bits'].mean():.2f} bits.")


def main():
    warnings.simplefilter("ignore", sg.StrawgridWarning)
    figures, crops, fires = map(Path, sys.argv[1:])
    found = studies()
    totals(found, figures)
    by_gfed_region(found, figures, crops)
    misplaced(crops)
    months_of_a_year_left_out(fires, crops)


if __name__ == "__main__":
    main()
