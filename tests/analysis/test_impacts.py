import numpy as np
import pandas as pd
import pytest
import rasterio
from cases import box_area, fires, one_crop, raster, regions, table

import strawgrid as sg

BOX = (10, 40, 12, 41)
# 1e7 t of wheat give 1.2e7 kg of PM2.5.
CASE = one_crop(A=1e7) | {
    "regions": regions(A=BOX),
    "population": table("region,population (million),gdp_per_head (USD)\nA,2,5000"),
    "draws": 20_000,
    "fire_days": "year=114",
}
UG_M3 = 1.2e16 / (box_area(*BOX) * 500 * 114)


def nation(impacts, scenario):
    return impacts.health.query(f"region == 'all' and scenario == '{scenario}'").set_index(
        "outcome"
    )


def test_cases_and_cost_worked_by_hand():
    health = nation(sg.estimate_impacts(**CASE), "custom")
    deaths = 2e6 * 7.15e-3 * 114 / 365 * (1 - np.exp(-0.0004 * UG_M3))
    bronchitis = 2e6 * 0.138 * 114 / 365 * (1 - np.exp(-0.0044 * UG_M3))
    q = 1.077 / 1.08
    assert health["cases"]["deaths"] == pytest.approx(deaths, rel=1e-4)
    assert health["cost_usd"]["deaths"] == pytest.approx(
        deaths * 5000 * q * (1 - q**18) / (1 - q), rel=1e-4
    )
    assert health["cost_usd"]["bronchitis"] == pytest.approx(bronchitis * 948.6, rel=1e-4)
    assert health["cost_usd"]["total without bronchitis"] == pytest.approx(
        health["cost_usd"][["deaths", "respiratory", "cardiovascular"]].sum()
    )


def test_with_certain_totals_the_range_is_that_of_the_coefficient():
    options = {name: CASE[name] for name in ("regions", "population", "draws")}
    with pytest.warns(sg.StrawgridWarning, match="only that of the health coefficients"):
        impacts = sg.estimate_impacts(emissions=table("region,PM25 (t)\nA,100"), **options)
    deaths = impacts.health.query("outcome == 'deaths'").iloc[0]
    ends = deaths[["cases_lower", "cases_upper"]] / deaths["cases"] * 0.40
    assert ends.tolist() == pytest.approx([0.185, 0.615], abs=0.01)


def test_risk_limit_and_critical_rate_from_a_composition():
    composition = table("crop,substance,mass_fraction (mg/kg)\nwheat,As,100\nwheat,Cr,50")
    risk = 100e-6 * 3.3e-3 + 50e-6 / 5 * 0.15
    impacts = sg.estimate_impacts(composition=composition, **CASE)
    rows = impacts.risk.set_index("scenario")
    assert impacts.limits["limit_ug_m3"].item() == pytest.approx(1e-6 / risk)
    assert rows["cancer_risk"].tolist() == pytest.approx([UG_M3 * risk, 1e-6], rel=1e-4)
    assert rows["burning_rate"]["CRC"] == pytest.approx(0.2 * 1e-6 / (UG_M3 * risk), rel=1e-4)
    deaths = [nation(impacts, name).loc["deaths"] for name in ("custom", "CRC")]
    assert deaths[0]["cases_avoided"] == pytest.approx(deaths[0]["cases"] - deaths[1]["cases"])

    own = table("crop,substance,mass_fraction,unit_risk\nwheat,Ni,0.001,0.00026")
    limit = sg.estimate_impacts(composition=own, **CASE).limits["limit_ug_m3"].item()
    assert limit == pytest.approx(1e-6 / 2.6e-7)
    with pytest.raises(sg.InputError, match="built-in unit_risk"):
        sg.estimate_impacts(composition=own.drop(columns="unit_risk"), **CASE)


@pytest.mark.parametrize(
    ("options", "days", "height"),
    [
        ({"fire_days": "year=57", "mixing_height": 1000}, 57, 1000),
        (
            {
                "fire_days": "fires",
                "land_cover": "none",
                "fires": fires(*((11 + n / 10, 40.5, f"2012-06-0{1 + n // 2}") for n in range(6))),
            },
            3,
            500,
        ),
    ],
)
def test_the_box_takes_its_height_and_its_days(options, days, height):
    row = sg.estimate_impacts(**CASE | options).risk.iloc[0]
    assert row["fire_days"] == days
    assert row["concentration_ug_m3"] == pytest.approx(UG_M3 * 114 / days * 500 / height, rel=1e-4)


def test_exposure_is_where_people_and_smoke_meet(tmp_path):
    people = raster(tmp_path / "people.tif", [[100, 900]], 10, 41, 1, dtype="float32")
    gridding = {"weights": "counts", "land_cover": "none", "grid": 1, "population_raster": people}
    for lon, share in ((10.5, 0.1), (11.5, 0.9)):
        impacts = sg.estimate_impacts(fires=fires((lon, 40.5, "2012-06-01")), **gridding, **CASE)
        found = impacts.exposure.set_index("region").loc["A"]
        assert found[["population", "exposure_ug_m3"]].tolist() == pytest.approx(
            [1000, 2 * UG_M3 * share], rel=1e-4
        )


def test_a_real_population_raster_gives_chinas_people(sample, command):
    people = sample("population/landscan2015_approx_count_0p25.tif")
    status, printed, _ = command("impacts", "--population-raster", people, "--draws", "100")
    whole = pd.read_csv("outputs/exposure.csv").iloc[0]
    assert status == 0
    assert "screening figures" in printed
    assert whole["population"] == pytest.approx(1.35e9, rel=0.1)
    with rasterio.open("outputs/exposure.tif") as file:
        total = file.read(1).sum(dtype=float)
    assert total / whole["population"] == pytest.approx(whole["exposure_ug_m3"], rel=1e-4)


def test_the_critical_scenario_is_near_the_papers():
    rows = sg.build_inventory(scenario="CRC", species="PM25")
    assert rows["mass_kg"].sum() / 1e6 == pytest.approx(146.3, rel=0.05)


def test_china_has_the_stated_units_by_default():
    """The expected values were worked out apart from strawgrid, to two figures."""
    cases = nation(sg.estimate_impacts(scenario="mean", draws=100), "mean")["cases"]
    found = [cases["deaths"], cases["respiratory"] + cases["cardiovascular"], cases["bronchitis"]]
    assert found == pytest.approx([5_300, 6_300, 1.1e6], rel=0.02)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--coefficients", "death_percent=1"], "deaths_percent"),
        (["--coefficients", "deaths_rate=7.15"], "from 0 to 1"),
        (["--fire-days", "summer=400"], "up to 366"),
        (["--fire-days", "fires"], "detections"),
    ],
)
def test_bad_settings_are_refused(command, words, message):
    status, _, error = command("impacts", *words)
    assert status == 2
    assert message in error
