"""Print the tables of docs/science/world.md.

    python scripts/score_countries.py STATISTICS FIRES

STATISTICS holds EDGAR's and FAOSTAT's totals, and FIRES holds FIRMS's yearly MODIS files.
"""

import contextlib
import io
import sys
import tempfile
import warnings
from dataclasses import replace
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
from make_fire_summaries import field_fires, summarise, years_in_folder

import strawgrid as sg
from strawgrid.common.names import country_key
from strawgrid.countries.catalogue import country_named
from strawgrid.countries.fire_summaries import PIXEL_DEGREES, FireSummaries
from strawgrid.countries.world.country import listed_countries
from strawgrid.geometry.sphere import polygon_area

FAO_CROPS = ["wheat", "corn", "rice", "sugarcane"]
BURNT = pd.DataFrame({"species": ["burnt"], "factor": 1_000, "unit": "g/kg"})
# The share of the mass that is taken to lie evenly, so that no miss scores minus infinity.
FLOOR = 0.001


def gigagrams(name, year, **options):
    rows = sg.build_inventory(country=name, year=year, fires="none", **options)
    return rows.groupby(["species", "crop"])["mass_kg"].sum() / 1e6


def totals(name, folder):
    listed = listed_countries()[country_key(name)]
    edgar = pd.read_csv(folder / "edgar_4F_agricultural_burning_by_country.csv.gz")
    edgar = edgar[(edgar["iso3"] == listed.iso3) & (edgar["year"] == 2017)].set_index("species")[
        "gg"
    ]
    codes = pd.read_csv(folder / "faostat_production.csv.gz", dtype={"m49": str})
    fao = pd.read_csv(folder / "faostat_burning_dm_2017.csv")
    fao = fao[fao["country_code"] == codes["fao_code"][codes["m49"] == listed.m49].iloc[0]]
    fao = fao[~fao["crop_name"].str.contains("All")]["fao_cr_burnedDM"].sum() / 1e3
    ours = gigagrams(name, 2017).groupby("species").sum()
    burnt = gigagrams(name, 2017, scenario="FAO", factors=BURNT)["burnt"].reindex(FAO_CROPS).sum()
    return [ours["OC"], edgar.get("OC", np.nan), ours["CO"], edgar.get("CO", np.nan), burnt, fao]


def cube(name, year, out, **options):
    run = sg.run(country=name, year=year, species="PM25", write="none", out=out, **options)
    mass = run.to_xarray()["PM25"].to_numpy()
    return run.emissions, mass / mass.sum()


def bits(name, years, folder, scratch):
    """On the last year's field fires, by 0.25° cell and month, over mass that lies evenly."""
    *shown, year = years
    country = country_named(name)
    fires = FireSummaries.in_folder(scratch / name, tuple(shown), is_mean=True)
    pixels = sg.Grid.from_bounds(country.bounds, PIXEL_DEGREES, snap=True)
    with contextlib.redirect_stdout(io.StringIO()):
        summarise(folder, country, fires)
        seen = field_fires(
            folder / f"modis_{year}_{name}.csv*", country, country.provinces(), year, pixels
        )
    with mock.patch.dict(
        "strawgrid.countries.catalogue._OWN", {country.name: replace(country, fires=fires)}
    ):
        runs = [
            cube(country.name, year, scratch / "out", fires=each) for each in ("none", "built-in")
        ]
    grid = runs[0][0].grid
    even = pd.DataFrame(
        {
            "region": country.provinces()["region"],
            "PM25 (t)": [polygon_area(s) for s in country.provinces().geometry],
        }
    )
    land = sg.allocate(
        even, sg.make_weights(country.provinces(), grid, fires=None, land_cover=None, year=year)
    ).total("PM25")
    cell, month = (
        grid.cell_at(seen["lon"].to_numpy(), seen["lat"].to_numpy()),
        seen["month"].to_numpy() - 1,
    )
    usual = land.ravel()[cell] / land.sum() / 12
    on_land = (cell >= 0) & (usual > 0)
    ratios = (mass.reshape(12, -1)[month, cell][on_land] / usual[on_land] for _, mass in runs)
    return [
        np.average(np.log2((1 - FLOOR) * ratio + FLOOR), weights=seen["count"][on_land])
        for ratio in ratios
    ]


def main():
    statistics, folder = map(Path, sys.argv[1:])
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as scratch:
        for name, years in sorted(years_in_folder(folder).items()):
            cells = [
                f"{value:,.0f}" if value >= 20 else f"{value:.1f}"
                for value in totals(name, statistics)
            ]
            cells += [f"{value:.2f}" for value in bits(name, years, folder, Path(scratch))]
            print(f"| {name} | {' | '.join(cells)} |", flush=True)
    jain = (
        gigagrams("India", 2008, scenario="Jain", species="CO,CO2,NOx,PM25")
        .groupby("species")
        .sum()
    )
    burnt = gigagrams("India", 2008, scenario="Jain", factors=BURNT)["burnt"]
    print(jain.round(), f"Burnt: {burnt.sum():,.0f} Gg", (burnt / burnt.sum()).round(2), sep="\n")


if __name__ == "__main__":
    main()
