"""Agencies' downloads give the same inventory as a plain table, or a refusal."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import strawgrid as sg

SAMPLES = Path(__file__).parents[3] / "shared/samples/statistics"
needs_samples = pytest.mark.skipif(not SAMPLES.is_dir(), reason="the sample files are absent")
# Kilograms in each unit. A bushel of corn is 56 lb, and one of wheat 60 lb.
UNITS = {
    "t": (1e3, 1e3),
    "1000 tonnes": (1e6, 1e6),
    "bu": (25.40117, 27.21554),
    "cwt": (45.35924,) * 2,
}


def masses(production, country="USA", year=2018):
    options = {"country": country, "year": year, "scenario": "FAO", "species": "CO"}
    rows = sg.build_inventory(production=production, **options)
    return rows.groupby(["region", "crop"])["mass_kg"].sum().to_dict()


@pytest.mark.parametrize("seed", range(8))
def test_headers_units_and_other_quantities_change_nothing(seed, tmp_path):
    random = np.random.default_rng(seed)
    plain = pd.DataFrame({"region": ["Iowa", "Kansas"], "crop": ["corn", "wheat"]})
    plain["production (kg)"] = kg = random.uniform(1e8, 1e9, 2)
    unit = random.choice(list(UNITS))
    place, kind, units = (
        random.choice(names)
        for names in (["State", "Where", "Admin 1"], ["Element", "Measure"], ["Unit", "UoM", "In"])
    )
    quantities = [
        ("Production", unit, kg / UNITS[unit]),
        ("Area harvested", "ha", 7),
        ("Yield", "kg/ha", 9),
    ]
    rows = pd.concat(
        pd.DataFrame(
            {
                place: plain["region"],
                "County": "",
                "Item": ["Maize (corn)", "Wheat"],
                kind: name,
                units: its,
                "Value": values,
            }
        )
        for name, its, values in quantities
    )
    rows.sample(frac=1, random_state=seed).to_csv(tmp_path / "download.csv", index=False)
    assert masses(tmp_path / "download.csv") == pytest.approx(masses(plain))


def test_a_bale_is_lint():
    bales = pd.DataFrame({"State": ["Haryana"], "Crop": "Cotton", "Production": 1e6, "In": "Bales"})
    plain = pd.DataFrame({"region": ["Haryana"], "cotton (t)": 500_000})
    assert masses(bales, "India") == pytest.approx(masses(plain, "India"))


@needs_samples
def test_real_downloads():
    path = SAMPLES / "faostat_download_ukraine.csv"
    rows = pd.read_csv(path, sep=";").query("Year == 2018 and Element == 'Production'")
    wheat = pd.DataFrame(
        {
            "region": ["Ukraine"],
            "wheat (t)": rows.query("Item == 'Wheat'")["Value"].astype(float).item(),
        }
    )
    found = sum(kg for (_, crop), kg in masses(path, "Ukraine").items() if crop == "wheat")
    assert found == pytest.approx(sum(masses(wheat, "Ukraine").values()))
    with pytest.raises(sg.InputError, match=r"no production, only .*YIELD"):
        masses(SAMPLES / "usda_quick_stats_yields.csv")
    with pytest.raises(sg.InputError, match="HTML"):
        masses(SAMPLES / "india_des_report.xls", "India")


def test_a_unit_may_stand_in_the_name_of_the_quantity():
    kinds = ["Harvested production (1000 t)", "Area (1000 ha)"]
    rows = pd.DataFrame(
        {"geo": "Bayern", "crop": "Wheat", "strucpro": kinds, "OBS_VALUE": [3400, 500]}
    )
    plain = pd.DataFrame({"region": ["Bayern"], "wheat (kt)": 3400})
    assert masses(rows, "Germany") == pytest.approx(masses(plain, "Germany"))


def test_one_oxide_of_nitrogen_alone_is_not_dropped_in_silence():
    own = pd.DataFrame({"species": ["NO"], "factor (g/kg)": [1]})
    with pytest.warns(sg.StrawgridWarning, match="NO alone"):
        sg.build_inventory(factors=[own, "default"])
