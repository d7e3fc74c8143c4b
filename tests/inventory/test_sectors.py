import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr
from cases import raster, regions, table

import strawgrid as sg

ACTIVITY = """\
region,fuel,technology,activity (t),share,removal,removal_SO2
A,coal,old,1000,0.25,0,0
A,coal,new,1000,0.75,0.9,0.5
"""
FACTORS = """\
species,fuel,technology,factor (g/kg)
OC,coal,old,4
OC,coal,new,2
SO2,coal,,10
"""


def test_a_rate_is_carried_by_the_income_shares():
    rates = table("region,BAU-I,BAU-II\nA,0.2,0.3\nB,0.6,0.1")
    shares = pd.DataFrame(
        {
            "region": [*"AAABBB"],
            "year": [2000, 2006, 2012] * 2,
            "income_share": [0.5, 0.4, 0.25, 0.6, 0.3, 0.3],
        }
    )
    carried = sg.carry_rates(burning_rates=rates, income_shares=shares)
    assert carried[["EM-I", "EM-II"]].to_numpy() == pytest.approx(np.array([[0.4, 0.48], [1, 0.1]]))


def test_recomputed_rates_give_the_papers_totals(command):
    assert command("rates")[0] == 0
    for name, published in (("EM-I", 1211.9), ("EM-II", 738.4)):
        rows = sg.build_inventory(burning_rates="outputs/rates.csv", scenario=name, species="PM25")
        assert rows["mass_kg"].sum() / 1e6 == pytest.approx(published, rel=0.01)


def test_source_profiles_give_the_totals_of_ni():
    burnt = {"wheat": 24140.95, "rice": 34490.33, "corn": 9305.52, "other": 18581.77}
    activity = pd.DataFrame(
        {"region": "China", "crop": list(burnt), "activity (Gg)": burnt.values()}
    )
    published = {"PM25": 875.1, "OC": 387.3, "EC": 20.1, "Cl": 121.6, "K_ion": 57.5, "NH4": 13.1}
    published["SO4"] = 15.8
    rows = sg.sector_inventory(activity, "ni2017", year=2008, species=list(published))
    totals = rows.groupby("species")["mass_kg"].sum() / 1e6
    assert totals.to_dict() == pytest.approx(published, rel=0.01)


def test_a_sector_worked_by_hand_follows_its_raster(tmp_path):
    people = raster(tmp_path / "people.tif", [[300, 100]], 10, 0.5, 1, dtype="float32")
    results = sg.run(
        out=tmp_path / "out",
        sector="other",
        activity=table(ACTIVITY),
        factors=table(FACTORS),
        regions=regions(A=(10, -0.5, 12, 0.5)),
        proxy=people,
        grid=1,
        bounds=(10, -0.5, 12, 0.5),
        write="cf",
    )
    # OC: 250 t × 4 + 750 t × 2 × 0.1. SO2: 250 t × 10 + 750 t × 10 × 0.5.
    assert results.emissions.total("OC")[0] == pytest.approx([1150 * 0.75, 1150 * 0.25])
    assert results.emissions.total("SO2").sum() == pytest.approx(6250)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [("0.75", "0.5", "must add up to 1"), ("removal_SO2", "removal_S02", "Correct it")],
)
def test_a_faulty_activity_table_is_refused(old, new, message):
    with pytest.raises(sg.InputError, match=message):
        sg.sector_inventory(table(ACTIVITY.replace(old, new)), table(FACTORS))


def test_stoves_take_stove_factors_and_burn_all_year(command):
    assert "share of straw burnt at home" in command("run", "--sector", "stoves")[2]
    Path("home.csv").write_text("region,burning_rate\nHenan,0.25\n")
    Path("crops.csv").write_text("region,wheat (t)\nHenan,1000\n")
    tables = ["--burning-rates", "home.csv", "--production", "crops.csv", "--species", "EC"]
    assert command("run", "--sector", "stoves", *tables, "--write", "cf")[0] == 0
    # Cao's EC of wheat is 0.42 g/kg.
    expected = 1000 * 1.366 * 0.89 * 0.25 * 0.93 * 0.42
    assert pd.read_csv("outputs/inventory.csv")["mass_kg"].item() == pytest.approx(expected)
    with xr.open_dataset("outputs/emissions.nc") as file:
        assert file.attrs["sector"] == "household stoves"
        flux = file["EC"].sum(["lat", "lon"]).to_numpy()
    assert flux == pytest.approx(flux[0], rel=1e-5, abs=0)


@pytest.mark.parametrize("year", range(2016, 2025))
def test_later_years_say_that_their_rates_are_borrowed(year):
    with pytest.warns(sg.StrawgridWarning) as caught:
        rows = sg.build_inventory(year=year, species="PM25")
    messages = " ".join(str(warning.message) for warning in caught)
    assert "those of 2012 are kept" in messages
    assert ("shares of 2022" in messages) == (year > 2022)
    assert 0.15 < rows["mass_kg"][rows["season"] == "summer"].sum() / rows["mass_kg"].sum() < 0.3


def test_scaled_rates_make_the_burnt_mass_follow_the_fires(sample, tmp_path):
    """The fires of 2012, and Henan's once more a little aside, as if of 2020."""
    fires = pd.read_csv(sample("fires/china/modis_2012_China.csv"))
    henan = sg.china_provinces().set_index("region").geometry["Henan"]
    inside = shapely.contains_xy(henan, fires["longitude"], fires["latitude"])
    fires = pd.concat([fires, fires[inside].assign(latitude=lambda f: f["latitude"] + 1e-4)])
    fires["acq_date"] = fires["acq_date"].str.replace("2012", "2020")
    fires.to_csv(tmp_path / "fires.csv", index=False)
    options = {"species": "PM25", "factors": table("species,factor (g/kg)\nPM25,10")}
    later = sg.run(
        year=2020,
        rate_trend="fires",
        fires=tmp_path / "fires.csv",
        out=tmp_path / "out",
        write="cf",
        **options,
    )
    then, now = (
        rows.groupby("region")["mass_kg"].sum()
        for rows in (sg.build_inventory(**options), later.inventory)
    )
    assert (now / then)[["Henan", "Anhui", "Heilongjiang"]].tolist() == pytest.approx(
        [2, 1, 1], rel=0.03
    )
    assert (
        "scaled by fire counts" in json.loads((later.out / "run.json").read_text())["burning_rates"]
    )
    with xr.open_dataset(later.out / "emissions.nc") as file:
        assert "scaled by fire counts" in file.attrs["burning_rates"]
