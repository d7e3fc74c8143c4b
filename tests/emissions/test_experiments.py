from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from cases import PARTS, cube, gridded, regions, totals, write_small_case

import strawgrid as sg

GRID = sg.Grid.from_bounds((0, 0, 2, 1), 1)
SHAPES = regions(Anhui=(0, 0, 1, 1), Jilin=(1, 0, 2, 1))
# Each day of June has 1 kg of wheat and 2 of rice in Anhui, and ten times that in Jilin.
INVENTORY = pd.concat(
    totals("june", Anhui=30 * kg, Jilin=300 * kg).assign(crop=crop)
    for crop, kg in (("wheat", 1), ("rice", 2))
)
JUNE = {"step": "day", "start": "2012-06-01", "end": "2012-06-30"}


def test_a_ban_takes_only_its_region_crop_and_dates():
    rules = pd.DataFrame(
        [
            ("安徽省", "Wheat", "2012-06-10", "2012-06-19", 0),
            (None, None, "2012-06-19", None, 0.5),
            ("Jilin", "rice", None, "2012-06-01", 3),
        ],
        columns=["region", "crop", "start", "end", "factor"],
    )
    result = gridded(INVENTORY, SHAPES, GRID, scale=rules, **JUNE)
    anhui = [3] * 9 + [2] * 9 + [1] + [1.5] * 11
    jilin = [70] + [30] * 17 + [15] * 12
    np.testing.assert_allclose(cube(result)[:, 0].T, [anhui, jilin])
    expected = [[90, sum(anhui), 0, 0, 90 - sum(anhui)], [900, sum(jilin), 0, 0, 900 - sum(jilin)]]
    np.testing.assert_allclose(result.mass_balance[["input_kg", *PARTS, "removed_kg"]], expected)


def test_a_rule_by_zone():
    result = gridded(INVENTORY, SHAPES, GRID, scale=pd.DataFrame({"zone": ["NC"], "factor": 0}))
    np.testing.assert_allclose(result.total("PM25"), [[90, 0]])


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ({"region": "Anhuii"}, "did you mean Anhui"),
        ({"crop": "cotton"}, "no such crop"),
        ({"start": "2013-06-01"}, "hold a day of 2012"),
        ({"begin": "2012-06-01"}, "any of country, region, zone, crop"),
        ({"factor": -1}, "must be 0 or more"),
    ],
)
def test_a_rule_that_would_miss_in_silence_is_refused(rule, message):
    with pytest.raises(sg.InputError, match=message):
        gridded(INVENTORY, SHAPES, GRID, scale=pd.DataFrame([{"crop": "", "factor": 0} | rule]))


@pytest.mark.parametrize(
    ("by", "expected"),
    [
        ("crop", {"wheat": [30, 300], "rice": [60, 600]}),
        ("region", {"Anhui": [90, 0], "Jilin": [0, 900]}),
        ("zone", {"NPC": [90, 0], "NC": [0, 900]}),
    ],
)
def test_parts_hold_their_own_mass(by, expected):
    parts = gridded(INVENTORY, SHAPES, GRID).split(by)
    assert {
        name: part.total("PM25")[0].round(9).tolist() for name, part in parts.items()
    } == expected


def test_a_split_run_with_a_ban_adds_up_in_its_files(command, tmp_path):
    options = write_small_case(tmp_path)
    Path("totals.csv").write_text("region,crop,CO (t)\nPlain,rice,60\nPlain,../wheat,40\n")
    Path("ban.csv").write_text("crop,factor\nrice,0.5\n")
    status, printed, _ = command(
        "run", *options, "--split", "crop", "--scale", "ban.csv", "--write", "hemco"
    )
    assert status == 0
    assert "removed" in printed
    for name in ("emissions.nc", "hemco/strawgrid.nc"):
        whole, rice, wheat = (
            xr.load_dataset(Path("outputs", part, name))["CO"]
            for part in ("", "parts/rice", "parts/wheat")
        )
        np.testing.assert_allclose(rice + wheat, whole, rtol=1e-6)
        np.testing.assert_allclose(rice * 4, wheat * 3, rtol=1e-6)
    assert command("check", "outputs")[0] == 0

    banned = pd.read_csv("outputs/concentration.csv")["concentration_ug_m3"][0]
    command("run", *options)
    assert banned == pytest.approx(
        0.7 * pd.read_csv("outputs/concentration.csv")["concentration_ug_m3"][0]
    )
    assert not Path("outputs/parts").exists()
