import re
from pathlib import Path

import pandas as pd
import pytest

import strawgrid as sg
from strawgrid.export.catalogue import MECHANISMS
from strawgrid.export.mechanism import read_mechanism
from strawgrid.export.speciation import speciate, unassigned_nmoc
from strawgrid.export.wrfchem.options import read_setup

TABLES = [(model, name, False) for model, names in MECHANISMS.items() for name in names]
TABLES += [("wrfchem", name, True) for name in MECHANISMS["wrfchem"] if name != "ghg"]
HEADER = "variable,phase,from,factor,unit,g_per_mol\n"


def built_in(name, model, wrfchemi=False):
    if model == "wrfchem":
        return read_setup(name, "wrfchemi" if wrfchemi else None).mechanism
    return read_mechanism(name, model, in_moles=model != "hemco")


def split(model, name, **kg):
    """Moles of gases and kg of aerosols."""
    mechanism = built_in(name, model)
    masses = pd.DataFrame([kg], index=pd.Index(["A"], name="region"), dtype=float)
    result = speciate(masses, mechanism).iloc[0]
    return result / pd.Series(mechanism.g_per_mol).reindex(result.index, fill_value=1e3) * 1e3


@pytest.mark.parametrize(
    ("name", "moles"),
    [("NOx_as_NO2", 1000), ("NOx_as_NO", 1533), ("NOx", 46e3 * (0.84 / 30 + 0.16 / 46))],
)
def test_nox_keeps_its_nitrogen(name, moles):
    assert split("cmaq", "cb6r5_ae7", **{name: 46})[["NO", "NO2"]].sum() == pytest.approx(
        moles, rel=5e-4
    )
    assert split("wrfchem", "mozart", **{name: 46}).sum() == pytest.approx(moles, rel=5e-4)
    assert split("hemco", "geos-chem", **{name: 46})["NO"] == pytest.approx(moles, rel=5e-4)


def test_no_and_no2_given_apart_are_not_added_to_their_total():
    result = split("cmaq", "cb6r5_ae7", NO=30.006, NO2=92.012, NOx_as_NO=500)
    assert list(result[["NO", "NO2"]]) == pytest.approx([1000, 2000])


def test_wrf_gets_the_rest_of_pm25_and_the_coarse_part_of_pm10():
    result = split("wrfchem", "mozcart", PM25=10, PM10=12, OC=4, EC=1)
    expected = {"ebu_in_pm25": 10 - 1 - 1.8 * 4, "ebu_in_pm10": 2, "ebu_in_oc": 4, "ebu_in_bc": 1}
    assert result[result > 0].to_dict() == pytest.approx(expected)


def test_parts_above_pm25_are_scaled_to_fit():
    with pytest.warns(sg.StrawgridWarning, match="more than PM2.5 in A"):
        result = split("cmaq", "cb6r5_ae7", PM25=7, PM10=6, OC=10, EC=1)
    assert result[result > 0.01].to_dict() == pytest.approx(
        {"POC": 5, "PNCOM": 1.5, "PEC": 0.5}, rel=1e-3
    )


@pytest.mark.parametrize(("model", "name", "wrfchemi"), TABLES)
def test_every_table_keeps_the_particles_of_every_crop(model, name, wrfchemi, recwarn):
    rows = sg.build_inventory(species="all").query("region == 'Hebei'")
    masses = rows.pivot_table("mass_kg", ["region", "crop"], "species", "sum")
    mechanism = built_in(name, model, wrfchemi)
    result = speciate(masses, mechanism)
    assert (result >= 0).all(axis=None)
    assert not [w for w in recwarn if "lacks" in str(w.message) or "scaled down" in str(w.message)]
    aerosols = result.drop(columns=list(mechanism.g_per_mol)).sum(axis=1)
    if name.endswith("mozcart"):  # GOCART adds the rest of the organic matter itself
        aerosols += 0.8 * result["E_OC" if wrfchemi else "ebu_in_oc"]
    expected = {"geos-chem": ["OC", "EC"], "mozart": [], "ghg": [], "saprc99": ["PM25"]}
    expected |= dict.fromkeys(["cbmz", "cbmz-101", "cbmz-102"], ("PM25",))
    assert list(aerosols) == pytest.approx(
        list(masses[list(expected.get(name, ["PM10"]))].sum(axis=1))
    )


def test_nmoc_follows_the_published_splits_and_the_rest_is_reported():
    with pytest.warns(sg.StrawgridWarning, match="no species for 11% of the NMOC"):
        assert split("hemco", "geos-chem", NMOC=10)["ALD2"] == pytest.approx(34.6)
    assert split("wrfchem", "mozcart", NMOC=1)["ebu_in_toluene"] == pytest.approx(
        0.375 + 0.091 + 0.295 + 0.325
    )
    assert split("wrfchem", "t1-mozcart", NMOC=1)["ebu_in_toluene"] == pytest.approx(0.375 + 0.325)
    # SPECIATE's fraction of all organic gas, over the share that is not methane.
    assert split("cmaq", "cb6r5_ae7", NMOC=1)["FORM"] == pytest.approx(
        82.1789 / 30 / (1 - 0.158488), rel=1e-4
    )


def test_cmaq_gets_the_names_that_its_rules_read():
    assert {"BENZ", "CH4"} <= set(split("cmaq", "cb6r5_ae7", CO=1).index)
    assert {"BENZ", "CH4", "ARO2MN"} <= set(split("cmaq", "saprc07tc_ae7", CO=1).index)


def test_a_missing_species_gives_zeros_and_a_warning():
    with pytest.warns(sg.StrawgridWarning, match="wants CO2, CH4, which the inventory lacks"):
        assert list(split("wrfchem", "ghg", CO=28.01)) == pytest.approx([1000, 0, 0])


def test_a_users_table_adds_a_mechanism_with_the_options_whole_list(tmp_path):
    path = tmp_path / "radm2.csv"
    path.write_text(f"# biomass_burn_opt = 1,,,,,\n{HEADER}ebu_in_hc3,gas,nmoc,2,mol/kg,44\n")
    result = split("wrfchem", path, NMOC=5)
    assert (len(result), result["ebu_in_hc3"], result.sum()) == (
        33,
        pytest.approx(10),
        pytest.approx(10),
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{HEADER}E_CO,gas,CO,1,kg/kg,28", "must name one WRF option"),
        (f"# emiss_opt = 4\n{HEADER}e_co,gas,CO,1,kg/kg,28", "variable is 'e_co'"),
        (f"# emiss_opt = 4\n{HEADER}E_CO,aerosol,CO,1,kg/kg,", "In that phase"),
        (f"# emiss_opt = 4\n{HEADER}E_CO,gas,CO,1,kg/kg,", "needs its molar mass"),
        (f"# emiss_opt = 4\n{HEADER}E_CO,gas,CO,1,g/kg,28", "mol/kg or kg/kg"),
        (f"# model = cmaq\n{HEADER}CO,gas,CO,1,kg/kg,28", "is for cmaq"),
    ],
)
def test_a_table_that_wrf_would_skip_in_silence_is_refused(text, message, tmp_path):
    (tmp_path / "mine.csv").write_text(text)
    with pytest.raises(sg.InputError, match=message):
        built_in(tmp_path / "mine.csv", "wrfchem")


def test_the_manual_gives_each_tables_loss():
    page = (Path(__file__).parents[2] / "docs/how-to/speciation.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| (\w+) \| `([\w-]+)`.*\| (-?\d+) % \|$", page, re.MULTILINE)
    assert len(rows) > 14
    for target, name, percent in rows:
        model = "wrfchem" if target.startswith("wrf") else target.lower()
        assert round(100 * unassigned_nmoc(built_in(name, model, target == "wrfchemi"))) == int(
            percent
        )


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("mozcart", {"ebu_in_oc": 450, "ebu_in_pm25": 90}),
        ("mozart-mosaic", {"ebu_in_oc": 585, "ebu_in_pm25": 315}),
        ("saprc99", {"E_ORGJ": 0, "E_ORGJ_BB": 706.5, "E_PM25J": 193.5}),
    ],
)
def test_organic_particles_are_what_each_model_takes(name, expected):
    assert split("wrfchem", name, PM25=1000, OC=450, EC=100)[
        list(expected)
    ].to_dict() == pytest.approx(expected)


def test_cbmz_gets_the_same_paraffin_under_both_conventions():
    """WRF's module_cbmz_addemiss.F makes PAR from RADM2's species with these weights."""
    lumped = split("wrfchem", "cbmz-102", NMOC=1, NO2=46.006)
    weights = {
        "ALD": 0.4,
        "HC3": 2.9,
        "HC5": 4.8,
        "HC8": 7.9,
        "KET": 0.9,
        "OLI": 2.8,
        "OLT": 1.8,
        "ORA2": 1,
    }
    paraffin = sum(lumped[f"E_{name}"] * weight for name, weight in weights.items())
    # RADM2's HC3 also holds the methanol.
    assert paraffin == pytest.approx(
        split("wrfchem", "cbmz", NMOC=1)["E_HC5"] + 2.9 * 0.49 * 2.328, rel=0.01
    )
    assert (lumped["E_NO"], lumped["E_NO2"]) == (pytest.approx(1000), 0)
