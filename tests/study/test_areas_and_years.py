"""A study area, several years, and a period across New Year."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from cases import regions, table

import strawgrid as sg

SMALL = {
    "regions": regions(A=(10, 40, 11, 41), B=(11, 40, 12, 41)),
    "fires": "none",
    "land_cover": "none",
    "grid": 1,
}
TOTALS = table("region,year,PM25 (kg)\nA,2019,365\nA,2020,732\nB,2019,0\nB,2020,3660")


def test_a_study_area_keeps_each_regions_mass(default_run, tmp_path):
    part = sg.run(
        only=["安徽", "Henan"], write="gis", aggregate="provinces", species="PM25", out=tmp_path
    )
    whole = default_run.series.query("species == 'PM25' and region in ('Henan', 'Anhui')")
    assert part.series["mass_kg"].tolist() == pytest.approx(whole["mass_kg"].tolist())
    assert part.emissions.grid.bounds == (110.25, 29.25, 119.75, 36.5)
    summed = pd.read_csv(tmp_path / "gis/totals.csv").set_index("name")["PM25_t"]
    assert summed["Henan"] * 1e3 == pytest.approx(whole.query("region == 'Henan'")["mass_kg"].sum())


@pytest.mark.parametrize("step", ["day", "hour"])
def test_the_series_is_the_grid_by_region(step, tmp_path):
    dates = {"start": "2020-03-01", "end": "2020-03-02", "step": step}
    run = sg.run(emissions=TOTALS, **SMALL, **dates, write="cf", out=tmp_path)
    series = pd.read_csv(tmp_path / "series.csv")
    assert list(series) == [
        "region",
        "start",
        "end",
        "species",
        "mass_kg",
        "country",
        "concentration_ug_m3",
    ]
    assert series["mass_kg"].tolist() == pytest.approx(
        run.to_xarray()["PM25"][:, 0].T.values.ravel(), abs=1e-12
    )
    assert series.groupby("region")["mass_kg"].sum().tolist() == pytest.approx([4, 20])


def test_each_part_of_a_period_has_its_own_year(tmp_path):
    dates = {"start": "2019-12-30", "end": "2020-01-02", "step": "day"}
    run = sg.run(
        emissions=TOTALS, only="A", **SMALL, **dates, write="cf,hemco,cmaq,report", out=tmp_path
    )
    assert run.to_xarray()["PM25"].values.ravel() == pytest.approx([1, 1, 2, 2])
    assert run.inventory["year"].tolist() == [2019, 2020]
    assert len(list(tmp_path.glob("cmaq/*.nc*"))) == 4
    assert sg.check(tmp_path)["passed"].all()


def test_years_are_named_checked_and_drawn(command):
    run = sg.run(emissions=TOTALS, **SMALL, year="2018-2020", out="o", format="png")
    assert run.trend.drop(columns="country").to_numpy().tolist() == [
        [2019, "A", "PM25", pytest.approx(365)],
        [2019, "B", "PM25", 0],
        [2020, "A", "PM25", pytest.approx(732)],
        [2020, "B", "PM25", pytest.approx(3660)],
    ]
    assert "2018 is left out" in run.record["warnings"][0]
    assert run.to_xarray().sizes["time"] == 24
    assert command("map", "o", "--format", "svg")[0] == command("check", "o")[0] == 0
    assert {"PM25_trend.png", "PM25_years.svg"} <= {path.name for path in Path("o/maps").iterdir()}
    Path("o/2019/emissions.nc").write_bytes(b"")
    assert command("check", "o")[0] == 1


def test_a_year_that_fails_leaves_the_earlier_run_whole(tmp_path):
    options = SMALL | {"write": "cf", "out": tmp_path}
    before = sg.run(emissions=TOTALS, year=[2019, 2020], **options).trend
    wrong = pd.concat([TOTALS, table("region,year,PM25 (kg)\nNowhere,2021,1")])
    wrong["PM25 (kg)"] *= 2
    with pytest.raises(sg.InputError, match=r"2021: .*Nowhere"):
        sg.run(emissions=wrong, year=[2019, 2020, 2021], **options)
    assert sg.check(tmp_path)["passed"].all()
    pd.testing.assert_frame_equal(sg.open_run(tmp_path).trend, before)


def test_chinas_years_share_their_work_and_show_both_trends(tmp_path):
    options = {"only": "Jilin", "species": "PM25", "write": "cf"}
    sg.run(year="2017-2018", out=tmp_path, **options)
    alone = sg.run(year=2018, out=tmp_path / "alone", **options)
    np.testing.assert_array_equal(
        *(xr.load_dataset(tmp_path / name / "emissions.nc")["PM25"] for name in ("2018", "alone"))
    )
    ways = pd.read_csv(tmp_path / "rate_trends.csv").set_index(["rate_trend", "year"])["mass_kg"]
    by_fires = sg.build_inventory(year=2018, rate_trend="fires", only="Jilin", species="PM25")
    assert list(ways["fires"].index) == [2017, 2018]
    assert ways["fires", 2018] == pytest.approx(by_fires["mass_kg"].sum())
    assert ways["keep", 2018] == pytest.approx(alone.inventory["mass_kg"].sum())
