import json
import shutil
import sqlite3
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import rasterio.warp
from cases import NAMELIST, box_area, fires, gridded, random_country, regions, star

import strawgrid as sg
from strawgrid.emissions.aggregate import aggregate

HOSTILE = "<b>'); DROP TABLE regions;--&"
HOT = (111.3, 32.6)


@pytest.fixture(scope="module", params=["lonlat", "lambert"])
def run(request, tmp_path_factory):
    """900 t in one fire on 10 June, and 100 t in another on the 12th."""
    folder = tmp_path_factory.mktemp(request.param)
    regions(**{HOSTILE: (110, 30, 114, 34)}).to_file(folder / "region.gpkg")
    regions(West=(110, 30, 112, 34), East=(112, 30, 114, 34)).to_file(folder / "halves.gpkg")
    pd.DataFrame({"region": [HOSTILE], "season": "summer", "PM25 (t)": 1000}).to_csv(
        folder / "totals.csv"
    )
    fires((*HOT, "2012-06-10"), (113.2, 30.7, "2012-06-12"), frp=[9, 1]).to_csv(
        folder / "fires.csv"
    )
    (folder / "namelist.wps").write_text(NAMELIST)
    return sg.run(
        **{
            name: folder / f"{file}"
            for name, file in (
                ("regions", "region.gpkg"),
                ("emissions", "totals.csv"),
                ("fires", "fires.csv"),
                ("aggregate", "halves.gpkg"),
            )
        },
        grid=0.5 if request.param == "lonlat" else folder / "namelist.wps",
        land_cover="none",
        weights="frp",
        step="day",
        start="2012-06-10",
        end="2012-06-13",
        write="cf,gis",
        out=folder / "out",
    )


def hot_area_km2(run):
    grid = run.emissions.grid
    return box_area(111, 32.5, 111.5, 33) / 1e6 if grid.is_lonlat else 900


def at_hot_cell(path):
    with rasterio.open(path) as file:
        (x,), (y,) = rasterio.warp.transform("EPSG:4326", file.crs, [HOT[0]], [HOT[1]])
        return next(file.sample([(x, y)]))


def test_geotiffs_have_their_units_and_the_hot_cell_in_its_place(run):
    folder, intensity = run.out / "gis", 900 / hot_area_km2(run)
    with rasterio.open(folder / "PM25.tif") as file:
        assert file.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"
        assert (file.units, file.descriptions) == (("t km-2",), ("PM25, 2012-06-10 to 2012-06-13",))
        assert file.transform.e < 0
    tolerance = 1e-6 if run.emissions.grid.is_lonlat else 0.02
    np.testing.assert_allclose(at_hot_cell(folder / "PM25.tif"), intensity, rtol=tolerance)
    np.testing.assert_allclose(
        at_hot_cell(folder / "steps/PM25.tif"), [intensity, 0, 0, 0], rtol=tolerance
    )
    # 1 t/km² is 1e6 µg/m², here in a box 500 m high on each of four days.
    np.testing.assert_allclose(
        at_hot_cell(folder / "PM25_concentration.tif"), intensity * 1e6 / 500 / 4, rtol=tolerance
    )


def test_the_geopackage_holds_the_same_mass_in_every_table(run):
    path = run.out / "gis/strawgrid.gpkg"
    tables = {
        name: gpd.read_file(path, layer=name) for name in ("regions", "cells", "totals", "fires")
    }
    assert tables["regions"][["region", "PM25_t"]].to_numpy().tolist() == [[HOSTILE, 1000]]
    assert sorted(tables["cells"]["PM25_t"]) == pytest.approx([100, 900])
    assert tables["totals"].set_index("name")["PM25_t"].to_dict() == pytest.approx(
        {"West": 900, "East": 100}
    )
    assert list(tables["fires"]["date"].dt.day) == [10, 12]
    styled = sqlite3.connect(path).execute(
        "SELECT f_table_name FROM layer_styles WHERE useAsDefault"
    )
    assert {name for (name,) in styled} >= set(tables)


def test_qgis_opens_a_moved_project_styled_placed_and_timed(run, program, tmp_path):
    folder = shutil.copytree(run.out, tmp_path / "秸秆 焚烧" / "my run")

    def opened(*date):
        script = Path(__file__).with_name("open_in_qgis.py")
        return json.loads(program("qgis")(script, folder, *HOT, tmp_path / "qgis.png", *date))

    hidden = run.out.rename(run.out.with_name("hidden"))
    try:
        found, first_day, third_day = opened(), opened("2012-06-10"), opened("2012-06-11")
    finally:
        hidden.rename(run.out)
    layers, intensity = found["layers"], at_hot_cell(folder / "gis/PM25.tif")[0]
    assert found["opened"]
    assert all(layer["valid"] for layer in layers.values())
    assert layers["PM25, 2012-06-10 to 2012-06-13"]["value"] == pytest.approx(intensity)
    assert found["netcdf"]["value"] == pytest.approx(intensity / 1e3 / 86_400)
    assert layers["Burning cells, t/km²"]["here"][0]["PM25_t"] == pytest.approx(900)
    assert layers["Borders"]["here"][0]["region"] == HOSTILE
    assert {name for name, layer in layers.items() if layer["timed"]} == {
        "Fires used",
        "PM25, 2012-06-10 to 2012-06-13",
        "2012-06-10",
        "2012-06-12",
    }
    assert found["alone"] == ["singlebandpseudocolor", "graduatedSymbol"]
    darkest = "#800026"
    assert (found["colour"], first_day["colour"]) == (darkest, darkest)
    assert third_day["colour"] == "#f6f6f6"  # the day before the second step
    assert found["crs"].startswith(("EPSG:", "ESRI:"))
    assert found["labelled"] == ["Borders"]
    assert "Grid outline" in layers
    assert found["printed"] == [
        f"QgsLayoutItem{kind}" for kind in ("Label", "Legend", "Map", "Page", "ScaleBar")
    ]


def test_half_rows_at_the_poles_are_cropped(tmp_path):
    sg.run(grid="geos-chem:4x5", species="PM25", write="gis", out=tmp_path)
    with rasterio.open(tmp_path / "gis/PM25.tif") as file:
        assert tuple(file.bounds) == (-182.5, -88, 177.5, 88)
        assert next(file.sample([(116, 33)]))[0] > 0 == next(file.sample([(116, -33)]))[0]


@pytest.mark.parametrize("method", ["blend", "area"])
def test_any_polygons_add_up_to_the_grid(method, tmp_path):
    inventory, shapes, evidence = random_country(5, tmp_path)
    result = gridded(
        inventory, shapes, sg.Grid.from_bounds((110, 30, 113, 34), 0.5), method=method, **evidence
    )
    ledger = result.mass_balance.groupby("region")["gridded_kg"].sum()
    assert aggregate(result, shapes)["PM25"].to_dict() == pytest.approx(
        {**ledger, "(in none of these)": 0}
    )
    random = np.random.default_rng(0)
    overlapping = regions(**{str(n): star(random, 111 + n / 2, 32, 1) for n in range(4)})
    totals = aggregate(result, overlapping)["PM25"]
    alone = [aggregate(result, overlapping[n : n + 1])["PM25"] for n in range(4)]
    assert totals[:4].tolist() == pytest.approx([each.iloc[0] for each in alone], rel=1e-3)
    assert alone[0].sum() == pytest.approx(ledger.sum(), rel=1e-9)
    assert (totals > 0).all()


def test_prefectures_add_up_to_their_province(provinces, china_inventory):
    anhui = provinces.query("region == 'Anhui'")
    weights = sg.make_weights(anhui, sg.Grid.from_bounds((114, 29, 120, 35), 0.5))
    result = sg.allocate(china_inventory.query("region == 'Anhui'"), weights)
    totals = aggregate(result, sg.read_regions("prefectures"))["PM25"]
    assert totals.sum() == pytest.approx(result.total("PM25").sum(), rel=1e-9)
    assert totals.nlargest(16).sum() == pytest.approx(totals.sum(), rel=1e-5)  # Anhui has sixteen
    assert totals["宿州市"] > totals["黄山市"]
