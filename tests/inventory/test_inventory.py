import numpy as np
import pandas as pd
import pytest
from cases import box_area, regions, totals

import strawgrid as sg

# Li et al. 2017, PM2.5 in Gg.
PAPER = {"BAU-I": 1001.1, "BAU-II": 835.4, "EM-I": 1211.9, "EM-II": 738.4, "NDRC": 1241.7}


def gigagrams(inventory, by="species"):
    return inventory.groupby(by)["mass_kg"].sum() / 1e6


@pytest.mark.parametrize(("scenario", "published"), PAPER.items())
def test_each_scenario_is_within_two_percent_of_the_paper(scenario, published):
    inventory = sg.build_inventory(scenario=scenario, species="PM2.5")
    assert gigagrams(inventory)["PM25"] == pytest.approx(published, rel=0.02)


def test_mean_is_the_mean_of_the_five_in_every_row():
    each = [sg.build_inventory(scenario=name, species="CO")["mass_kg"] for name in PAPER]
    mean = sg.build_inventory(species="CO")["mass_kg"]
    np.testing.assert_allclose(mean, np.mean(each, axis=0), rtol=1e-12)


def test_other_species_seasons_and_zones_are_near_the_paper(china_inventory, provinces):
    published = {"PM1": 901.4, "OC": 432.4, "EC": 134.2, "SO4": 30.44, "NO3": 4.35}
    published |= {"NH4": 32.20, "K_ion": 67.41}
    ours = gigagrams(sg.build_inventory(species=list(published)))
    assert ours.to_dict() == pytest.approx(published, rel=0.05)

    fine = china_inventory[china_inventory["species"] == "PM25"].merge(provinces)
    seasons = {"summer": 226.0, "autumn": 781.6}
    assert gigagrams(fine, "season").to_dict() == pytest.approx(seasons, rel=0.03)
    zones = {"NPC": 23.1, "NC": 21.6, "PRD": 18.4, "CC": 18.2, "WC": 9.8, "YRD": 8.8}
    percent = gigagrams(fine, "zone") / fine["mass_kg"].sum() * 1e8
    assert percent.to_dict() == pytest.approx(zones, abs=1.5)


def test_hebei_wheat_by_hand():
    rows = sg.build_inventory(scenario="EM-I", species="PM25")
    rows = rows.set_index(["region", "crop", "season"])["mass_kg"]
    per_kg = 1.366 * 0.89 * 0.22 * 0.93 * 5.803e-3
    assert rows["Hebei", "wheat", "summer"] == pytest.approx(1407.6e7 * per_kg)
    assert rows["Hebei", "wheat", "autumn"] == pytest.approx((1412.27 - 1407.6) * 1e7 * per_kg)


def test_every_province_crop_and_species_is_there():
    inventory = sg.build_inventory(species="all")
    assert inventory["region"].nunique() == 31
    assert set(inventory["crop"]) == {"wheat", "corn", "rice", "cotton", "soybean"}
    assert {"CH4", "PM10", "NMOC", "PM1_OC", "K_ion"} <= set(inventory["species"])
    assert inventory.groupby("species").size().nunique() == 1
    assert (inventory["mass_kg"] >= 0).all()
    assert not inventory.duplicated(["region", "season", "crop", "species"]).any()


def test_all_four_tables_can_be_replaced():
    inventory = sg.build_inventory(
        production=pd.DataFrame({"state": ["Plain"], "season": "autumn", "cane (kt)": 2}),
        burning_rates=pd.DataFrame({"state": ["plain"], "burning_rate": "25%"}),
        crop_parameters=pd.DataFrame(
            {"crop": ["Cane"], "residue_ratio": 0.4, "dry_matter": 0.5, "burn_efficiency": 0.8}
        ),
        factors=pd.DataFrame({"species": ["BC"], "crop": "cane", "factor (mg/kg)": 500}),
    )
    row = inventory.squeeze()
    assert list(row[:6]) == ["custom", 2012, "Plain", "autumn", "cane", "EC"]
    assert row["mass_kg"] == pytest.approx(2e6 * 0.4 * 0.5 * 0.25 * 0.8 * 500e-6)


def test_chinese_production_with_no_split_takes_the_built_in_shares():
    table = pd.DataFrame({"地区": ["河北省", "全国"], "小麦(万吨)": [100, 9999]})
    with pytest.warns(sg.StrawgridWarning, match="built-in shares of 2012"):
        inventory = sg.build_inventory(production=table, scenario="BAU-I", species="PM25")
    whole = 100e7 * 1.366 * 0.89 * 0.20 * 0.93 * 5.803e-3
    summer = whole * 1407.6 / 1412.27
    masses = inventory.set_index("season")["mass_kg"].to_dict()
    assert masses == pytest.approx({"summer": summer, "autumn": whole - summer})


def test_soybean_is_not_added_to_the_beans_that_hold_it():
    table = pd.DataFrame({"region": ["Hebei"], "beans (t)": 10, "soybean (t)": 7})
    inventory = sg.build_inventory(production=table, scenario="BAU-I", species="PM25")
    assert inventory["mass_kg"].sum() == pytest.approx(1e4 * 1.5 * 0.91 * 0.2 * 0.68 * 3.249e-3)


def test_the_estimate_and_borrowed_rates_are_named():
    with pytest.warns(sg.StrawgridWarning, match="2012 is an estimate"):
        sg.build_inventory()
    with pytest.warns(sg.StrawgridWarning, match="those of 2012 are kept"):
        sg.build_inventory(year=2019)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"year": 1999}, "no rows for 1999, only for 2000, 2001"),
        ({"scenario": "BAU-3"}, "did you mean BAU-I"),
        ({"species": "PM2"}, "no species 'PM2'"),
        ({"production": {"region": ["Hebeii"], "corn (t)": 1}}, "'Hebeii'.*did you mean Hebei"),
        ({"production": {"region": ["Hebei"], "corn": 1}}, "'corn' has no unit"),
        ({"production": {"region": ["Hebei"], "corn (t)": -1}}, "must be 0 or more"),
        ({"production": {"region": ["Hebei"], "millet (t)": 1}}, "no row for the crop 'millet'"),
        ({"production": {"region": ["Hebei", "河北"], "corn (t)": 1}}, "earlier row has the same"),
        (
            {"production": {"region": ["Hebei"], "wheat (t)": 1, "winter_wheat (t)": 2}},
            "winter_wheat exceeds wheat in Hebei",
        ),
        ({"burning_rates": {"region": ["Hebei"], "rate": 20}}, "share must lie from 0 to 1"),
        ({"burning_rates": {"region": ["Hebei"], "rate": 0.2}}, "not in .*'Beijing'"),
        ({"factors": {"species": ["CO"], "crop": "rice", "ef (g/kg)": 9e4}}, "Check the unit"),
    ],
)
def test_bad_tables_are_refused(options, message):
    options = {k: pd.DataFrame(v) if isinstance(v, dict) else v for k, v in options.items()}
    with pytest.raises(sg.InputError, match=message):
        sg.build_inventory(**options)


def test_long_and_wide_totals_agree():
    long = {"region": "A", "species": ["pm2_5", "BC"], "mass": [0.002, 500], "unit": ["Gg", "kg"]}
    wide = {"region": ["A"], "PM2.5 (t)": 2, "EC_t": 0.5}
    for table in (long, wide):
        rows = sg.read_emissions(pd.DataFrame(table))
        assert rows.set_index("species")["mass_kg"].to_dict() == {"PM25": 2000, "EC": 500}


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"region": "A", "season": ["year", "summer"], "CO (t)": 1}, "would count twice"),
        ({"region": "A", "crop": ["total", "rice"], "CO (t)": [2, 1]}, "would count twice"),
        ({"region": "A", "scenario": ["low", "high"], "CO (t)": 1}, "Set --scenario"),
        ({"region": ["A"], "CO (MT)": 1}, "unit of the column"),
        ({"region": ["A", "B"], "CO (t)": [1, None]}, "line 2: CO .t. is blank"),
        ({"region": ["A"], "season": "spring", "CO (t)": 1}, "--seasons defines"),
    ],
)
def test_bad_totals_are_refused(table, message):
    with pytest.raises(sg.InputError, match=message):
        sg.read_emissions(pd.DataFrame(table))


def test_box_model_by_hand():
    shapes, area = regions(A=(113, 33, 114, 34)), box_area(113, 33, 114, 34)
    inventory = pd.concat([totals("summer", A=1e6), totals("february", A=1e6)])
    rows = sg.box_concentration(inventory, shapes)
    np.testing.assert_allclose(rows["concentration_ug_m3"], 1e15 / area / 500 / np.array([54, 29]))
    abroad = sg.box_concentration(inventory, regions(A=(0, 45, 1, 46)))
    assert abroad["fire_days"].tolist() == [92, 29]  # 54 is China's own
    rows = sg.box_concentration(inventory, shapes, mixing_height=1000, fire_days={"summer": 10})
    assert rows["concentration_ug_m3"][0] == pytest.approx(1e15 / area / 1000 / 10)


def test_province_areas_match_the_ellipsoid(china_inventory, provinces):
    rows = sg.box_concentration(china_inventory, provinces)
    ours = rows.groupby("region")["area_km2"].first()[provinces["region"]]
    np.testing.assert_allclose(
        ours, provinces.to_crs("+proj=cea +ellps=WGS84").area / 1e6, rtol=5e-3
    )
