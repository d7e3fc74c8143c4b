import os
import warnings

import numpy as np
import pandas as pd
import pytest
from cases import cube, fires, model_grid, random_country, raster

import strawgrid as sg
from strawgrid.weights import weighting

GRID = sg.Grid.from_bounds((110, 30, 113, 34), 0.25)


@pytest.fixture
def case(tmp_path):
    inventory, shapes, inputs = random_country(0, tmp_path)
    earlier = fires(*((111.5 + n / 100, 32, "2010-06-05") for n in range(9)), frp=1)
    pd.concat([inputs["fires"], earlier]).to_csv(tmp_path / "fires.csv", index=False)
    options = {"regions": shapes, "grid": GRID, **inputs, "fires": tmp_path / "fires.csv"}
    return inventory.assign(crop="rice"), options | {"weights_cache": tmp_path / "weights"}


def outcome(inventory, options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = sg.allocate(inventory, sg.make_weights(**options))
    said = {str(warning.message) for warning in caught}
    return cube(result).tobytes(), result.fire_tally, result.mass_balance.to_csv(), said


@pytest.mark.parametrize("kind", ["detections", "counts", "crop map", "area", "lambert"])
def test_saved_weights_give_the_same_numbers_and_warnings(kind, case, tmp_path, monkeypatch):
    inventory, options = case
    rice = raster(tmp_path / "rice.tif", [[0.5, 0]] * 2, 109, 35, 3, dtype="float32")
    options |= {
        "counts": {"fires": "built-in", "land_cover": "built-in"},
        "crop map": {"crop_maps": {"rice": rice}},
        "area": {"method": "area", "fires": None, "land_cover": None},
        "lambert": {"grid": model_grid(tmp_path, 1)},
    }.get(kind, {})
    expected = outcome(inventory, options | {"weights_cache": None})
    assert outcome(inventory, options) == expected
    monkeypatch.delattr(weighting, "Builder")
    assert outcome(inventory, options) == expected


def test_any_change_of_content_makes_new_weights(case, tmp_path):
    options, path = case[1], tmp_path / "fires.csv"

    def files_after(**changes):
        sg.make_weights(**options | changes)
        return len(list((tmp_path / "weights").iterdir()))

    assert files_after() == 1
    os.utime(path, (0, 0))
    assert files_after() == 1
    path.write_text(path.read_text().replace("2010-06-05", "2010-06-06"))
    os.utime(path, (0, 0))
    assert files_after() == 2
    raster(options["land_cover"], np.full((50, 60), 12), 109.93, 33.87, 0.07)
    assert files_after() == 3
    (tmp_path / "cover.tif.aux.xml").write_text("<PAMDataset/>")
    assert files_after() == 4
    shapes, seen = options["regions"], pd.read_csv(path)
    changes = [
        {"grid": sg.Grid.from_bounds((110, 30.25, 113, 34.25), 0.25)},
        {"regions": shapes.assign(geometry=shapes.translate(1e-4))},
        {"regions": shapes.assign(region=["B", "A"])},
        {"fires": seen},
        {"fires": seen.assign(frp=seen["frp"] + 1)},
        {"fires": None},
        {"method": "counts"},
        {"year": 2010},
        {"crop_classes": "12"},
        {"land_cover": f"{options['land_cover']}=12:0.5"},
        {"fire_filter": sg.FireFilter(min_cropland=0.9)},
    ]
    assert [files_after(**change) for change in changes] == list(range(5, 5 + len(changes)))


def test_a_damaged_file_is_made_again(case):
    expected = outcome(*case)
    (path,) = case[1]["weights_cache"].iterdir()
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)
    *numbers, said = outcome(*case)
    assert numbers == list(expected[:3])
    assert any("made again" in message for message in said)
    assert outcome(*case) == expected


def test_a_run_from_saved_weights_draws_and_checks(command):
    words = ["--bounds", "114,32,118,35", "--species", "PM25", "--figures", "fires"]
    words += ["--write", "cf,maps", "--format", "png"]
    first, second = (command("run", *words, "--weights-cache", "weights") for _ in range(2))
    assert first == second
    assert command("check", "outputs")[0] == 0
