"""What the user gave is used or named, and what a command wrote stays."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from cases import fires, regions, write_small_case

import strawgrid as sg


@pytest.fixture
def small(tmp_path):
    return write_small_case(tmp_path)


def test_a_dry_run_explains_and_writes_nothing(command, small, tmp_path):
    before = sorted(tmp_path.iterdir())
    status, printed, _ = command("run", *small, "--dry-run", "--weights-cache", "saved")
    assert status == 0
    for fact in (
        "PM25 (t): PM25, in t",
        "rows used: 1",
        "PM25 100 t",
        "10.00,40.00,12.00,42.00",
        "MB",
    ):
        assert fact in printed
    assert sorted(tmp_path.iterdir()) == before


def test_the_default_run_has_notes_and_no_warnings(default_run):
    assert default_run.record["warnings"] == []
    assert any("estimate" in note for note in default_run.record["notes"])
    assert "Rows used: 31" in (default_run.out / "report.html").read_text()


@pytest.mark.parametrize(
    "idle",
    [
        ("--domain", "2"),
        ("--layers", "pbl"),
        ("--aggregate", "counties"),
        ("--seasons", "rabi=4-5"),
        ("--draws", "500"),
        ("--diurnal", "flat"),
        ("--width", "single"),
        ("--fire-cover", "all"),
        ("--factors", "finn25"),
        ("--grid", "2"),
    ],
)
def test_an_idle_option_is_named(command, small, idle):
    status, _, messages = command("run", *small, *idle)
    assert status == 0
    assert idle[0] in messages


def test_inventory_leaves_a_run_whole(command, small, tmp_path):
    command("run", *small)
    assert command("inventory", *small[:4])[0] == 0
    (tmp_path / "totals.csv").write_text("region,PM25 (t)\nPlain,7\n")
    assert command("inventory", *small[:4])[0] == 2
    assert sg.check("outputs")["passed"].all()
    assert Path("outputs/emissions.nc").exists()


def test_an_inventory_keeps_its_year(command, small):
    command("inventory", *small[:4], "--year", "2020", "--out", "first")
    status, _, messages = command("run", *small[:2], "--emissions", "first/inventory.csv")
    assert status == 2
    assert "only for 2020" in messages


def test_other_sectors_burn_at_all_hours(command, small):
    day = ("--start", "2012-01-10", "--end", "2012-01-10")
    command("run", *small, "--sector", "other", "--step", "hour", *day)
    with xr.open_dataset("outputs/emissions.nc") as data:
        hours = data["PM25"].sum(["lat", "lon"]).to_numpy()
    assert hours / hours.sum() == pytest.approx(np.full(24, 1 / 24), rel=1e-5)
    assert pd.read_csv("outputs/concentration.csv")["fire_days"].item() == 366


@pytest.mark.parametrize(("days", "expected"), [("fires", 3), ("summer=20,autumn=10", 30)])
def test_fire_days_hold_for_the_whole_year(command, small, tmp_path, days, expected):
    (tmp_path / "totals.csv").write_text("region,season,PM25 (t)\nPlain,summer,1\nPlain,autumn,1")
    fires(*((11, 41, f"2012-{month}-05") for month in ("02", "06", "10"))).to_csv("f.csv")
    command(
        "run", *small[:4], *small[6:], "--fires", "f.csv", "--timing", "year", "--fire-days", days
    )
    assert pd.read_csv("outputs/concentration.csv")["fire_days"].item() == expected


def test_nested_polygons_each_get_their_mass(command, small):
    regions(Basin=(10, 40, 12, 42), City=(10, 40, 11, 42)).to_file("areas.geojson")
    messages = command("run", *small, "--write", "gis", "--aggregate", "areas.geojson")[2]
    assert pd.read_csv("outputs/gis/totals.csv")["PM25_t"].tolist() == pytest.approx([100, 50, 0])
    assert "overlap" in messages


def test_the_worst_loss_is_named(command, small, tmp_path):
    regions(Plain=(10, 40, 11, 41), Far=(20, 40, 21, 41)).to_file(tmp_path / "plain.geojson")
    (tmp_path / "totals.csv").write_text("region,PM25 (t),NH3 (t)\nPlain,1,1\nFar,0,9")
    assert "90.00% of the NH3" in command("run", *small, "--bounds", "10,40,11,41")[2]


def test_one_crop_follows_the_trend_of_all():
    options = {"year": 2020, "rate_trend": "fires", "species": "PM25"}
    built_in = pd.read_csv(
        Path(sg.__file__).parent / "countries/china/data/production.csv", comment="#"
    )
    corn = built_in.query("year == 2020 and region == 'Jilin'")[["region", "corn", "unit"]]
    whole = sg.build_inventory(**options).query("region == 'Jilin' and crop == 'corn'")
    alone = sg.build_inventory(production=corn, **options)
    assert alone["mass_kg"].sum() == pytest.approx(whole["mass_kg"].sum())


@pytest.mark.parametrize("option", [("--draws", "0"), ("--seed", "-1")])
def test_impacts_check_their_draws(command, tmp_path, option):
    (tmp_path / "t.csv").write_text("region,PM25 (t)\nAnhui,100")
    assert command("impacts", "--emissions", "t.csv", *option)[0] == 2
