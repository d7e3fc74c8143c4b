from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
import pytest
from cases import table

import strawgrid as sg


def factor(source, species, crop):
    rows = sg.read_factors(source)
    return rows[(rows["species"] == species) & (rows["crop"] == crop)].squeeze()


@pytest.mark.parametrize(
    ("name", "file"),
    [
        ("li2017", "li2017_emission_factors"),
        ("ni2017", "ni2017_emission_factors"),
        ("fang2017", "fang2017_emission_factors"),
        ("cao2008", "cao2008_stove_emission_factors"),
    ],
)
def test_a_set_has_every_value_of_its_papers_table(sample, name, file):
    printed = pd.read_csv(sample(f"../figures/{file}.csv"), comment="#").dropna(subset="mean")
    sizes = printed["unit"].map({"mg/kg": 1e-3, "ug/kg": 1e-6}).fillna(1)
    ours = sg.read_factors(name).query("status in ['measured', 'not detected'] or species == 'OFP'")
    ours = ours[ours["status"] != "not measured"]
    values = (printed["mean"] * sizes).sort_values()
    assert np.allclose(values[values > 0], ours["factor"][ours["factor"] > 0].sort_values())
    assert ours["source"].str.len().min() > 5


def test_not_detected_is_zero_and_not_measured_is_a_gap(command):
    mine = table("species,crop,factor (mg/kg)\nAs,wheat,ND\nAs,rice,\nCd,rice,2")
    assert factor(mine, "As", "wheat")[["factor", "status"]].tolist() == [0, "not detected"]
    assert factor(mine, "As", "rice").empty
    assert factor([mine, "ni2017"], "As", "wheat")["factor"] == 0
    assert factor([mine, "ni2017"], "As", "rice")["factor"] == pytest.approx(0.084e-3)
    mine.to_csv("mine.csv", index=False)
    assert command("factors", "show", "mine.csv")[0] == 0
    shown = pd.read_csv("outputs/factors.csv").set_index(["species", "crop"])["status"]
    assert shown["As"].to_dict() == {"wheat": "not detected", "rice": "not measured"}


def test_an_earlier_set_wins_and_its_composite_serves_other_crops():
    rows = sg.build_inventory(factors="ni2017,default", species="PM25,CO")
    alone = sg.build_inventory(species="PM25,CO")
    ratio = rows["mass_kg"].groupby([rows["species"], rows["crop"]]).sum()
    ratio /= alone["mass_kg"].groupby([alone["species"], alone["crop"]]).sum()
    assert ratio["CO"].to_numpy() == pytest.approx(1)
    for crop, ni in (("wheat", 11.4), ("cotton", 10.6)):
        assert ratio["PM25", crop] == pytest.approx(ni / factor("li2017", "PM25", crop)["factor"])


def test_a_profile_is_a_share_of_its_crops_pm25():
    mine = table("species,crop,factor,unit\nPM2.5,rice,8,g/kg\nOC,rice,45,% of PM2.5")
    assert factor(mine, "OC", "rice")["factor"] == pytest.approx(3.6)
    with pytest.raises(sg.InputError, match="needs a row of PM25"):
        sg.read_factors(mine[1:])


def test_stove_factors_are_used_in_fields_only_when_named():
    assert not sg.read_factors()["source"].str.contains("stove").any()
    with pytest.warns(sg.StrawgridWarning, match="is for household stoves"):
        sg.build_inventory(factors="cao2008", species="EC")


def test_ec_differs_fourfold_between_li_and_ni():
    totals = sg.compare_factors().totals.set_index("species")
    assert totals["li2017_kg"]["EC"] / totals["ni2017_kg"]["EC"] == pytest.approx(4, rel=0.05)


def test_likeness_and_ratios_of_two_profiles_worked_by_hand():
    def profile(oc, ec, k, cl):
        values = {"PM25": 10, "OC": oc, "EC": ec, "K_ion": k, "Cl": cl}
        rows = {"species": list(values), "factor (g/kg)": list(values.values())}
        return pd.DataFrame({**rows, "crop": "other", "sd": 0.1})

    found = sg.compare_factors([profile(3, 1, 0.5, 1), profile(1, 1, 1.5, 1)])
    like = found.similarity.squeeze()
    assert like["divergence"] == pytest.approx(np.sqrt((0.25 + 0.25) / 4))
    assert like["correlation"] == pytest.approx(-0.4375 / np.sqrt(3.6875 * 0.1875))
    # t = 0.25 / (1.258 / 2) on 3 degrees of freedom.
    assert like["t_test_p"] == pytest.approx(0.7177, abs=1e-3)
    assert like[["within_3_sd", "tests_passed"]].tolist() == [0.5, 1]
    assert found.ratios.iloc[0][["OC/EC", "K+/EC", "K+/Cl-"]].tolist() == [3, 0.5, 0.5]


DIRECT = """\
burn,crop,species,filter_mass (mg),flue_volume (m3),sampled_volume (L),dilution_ratio,dry_fuel (g)
1,wheat,PM2.5,2,50,100,4,500
2,wheat,PM2.5,3,50,100,4,500
"""
BALANCE = """\
burn,crop,species,concentration,background,unit,dry_fuel (kg),fuel_carbon,ash (kg),ash_carbon
a,rice,CO2,1300,400,ppm,2,0.42,0.2,0.2
a,rice,CO,100,0,ppm,2,0.42,0.2,0.2
a,rice,NO,2000,0,ppb,2,0.42,0.2,0.2
"""


def test_the_direct_method_gives_a_set_that_a_run_takes(command):
    # 2 mg × 500 × 4 is 4 g, from half a kilogram.
    Path("burns.csv").write_text(DIRECT)
    assert command("factors", "derive", "burns.csv")[0] == 0
    found = factor("outputs/derived_factors.csv", "PM25", "wheat")
    assert found[["factor", "sd"]].tolist() == pytest.approx([10, np.sqrt(8)])


def test_the_carbon_balance_worked_by_hand():
    # 400 g of carbon leave each kilogram: nine tenths as CO2, a tenth as CO.
    derived, moles = sg.derive_factors(table(BALANCE)), 400 / 12.011
    expected = {"CO2": 0.9 * moles * 44.01, "CO": 0.1 * moles * 28.01, "NO": 0.002 * moles * 30.006}
    assert derived.set_index("species")["factor"].to_dict() == pytest.approx(
        expected | {"MCE": 0.9}
    )
    assert factor(derived, "CO", "rice")["factor"] == pytest.approx(expected["CO"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (DIRECT.replace(" (L)", ""), "m3 or L"),
        (BALANCE.replace("1300", "300"), "below its background"),
        (BALANCE.replace(",CO,", ",CH4,"), "needs its CO2 and its CO"),
        (BALANCE.replace(",NO,", ",PM25,"), "molar mass is not known"),
    ],
)
def test_burns_that_cannot_be_worked_out_are_refused(text, message):
    with pytest.raises(sg.InputError, match=message):
        sg.derive_factors(table(text))


def test_derived_quantities_are_gridded_and_stay_out_of_model_files(tmp_path):
    options = {"bounds": (114, 32, 118, 35), "grid": 1, "write": "cf,hemco"}
    with_them = sg.run(
        out=tmp_path / "a",
        species="PM25,OFP,OA_aged_low,POA",
        **options,
        factors="default,fang2017",
    )
    sg.run(out=tmp_path / "b", species="PM25", **options)
    rice = with_them.inventory.query("crop == 'rice'").groupby("species")["mass_kg"].sum()
    assert rice["OA_aged_low"] / rice["POA"] == pytest.approx(2.7)
    assert with_them.emissions.total("OFP").sum() > 0
    sums = []
    for folder in "ab":
        with netCDF4.Dataset(next((tmp_path / folder / "hemco").glob("*.nc"))) as file:
            sums.append({name: float(values[:].sum()) for name, values in file.variables.items()})
    assert sums[0] == pytest.approx(sums[1], rel=1e-6, abs=0)


@pytest.mark.parametrize("unit", ["Mg", "MG"])
def test_a_capitalised_milligram_is_no_megagram(unit):
    burns = table(DIRECT.replace("(mg)", f"({unit})").replace("2,wheat", "2,ｗｈｅａｔ."))
    assert sg.derive_factors(burns)["factor"].item() == pytest.approx(10)
    assert factor(table(f"species,factor ({unit}/Kg)\nAs,2"), "As", "other")["factor"] == 0.002


@pytest.mark.parametrize("rows", ["", "As,NM"])
def test_a_set_with_no_values_is_refused(rows):
    with pytest.raises(sg.InputError, match="no rows with values"):
        sg.read_factors(table(f"species,factor (g/kg)\n{rows}"))
