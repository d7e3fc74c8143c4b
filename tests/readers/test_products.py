"""Fires and rasters, as their products define them."""

import numpy as np
import pytest
import rasterio
from affine import Affine
from cases import cube, fires, gridded, raster, regions, table, totals
from pyproj import Proj

import strawgrid as sg
from strawgrid.readers.fires.read import read_fires

PLAIN, GRID = regions(A=(114, 34, 116, 35)), sg.Grid.from_bounds((114, 34, 116, 35), 1)


@pytest.mark.parametrize(
    ("header", "cells", "day"),
    [
        ("datetime", "2012-06-10T18:20:00+08:00", 10),
        ("datetime", "2012-06-10 18:20:00+00", 11),
        ("datetime", "2012-06-10T09:00-08", 11),
        ("Date,Time (UTC+8)", "2012-06-10,18:20", 10),
        ("Date,Time (BJT)", "2012-06-10,00:05", 9),
        ("date,local_time", "2012-06-10,23:20", 10),
        ("data_hora_gmt", "2012-06-10 18:20:00", 11),
        ("Year,Month,Day,Time(UTC)", "2012,6,10,1820", 11),
        ("时间 (UTC)", "2012-06-10 18:20", 11),
    ],
)
def test_the_local_date(header, cells, day):
    found = read_fires(table(f"lon,lat,{header}\n115,34,{cells}"), 2012)
    assert found["date"].dt.day.tolist() == [day]


def test_an_ambiguous_zone():
    with pytest.raises(sg.InputError, match="zone"):
        read_fires(table("lon,lat,date,time (CST)\n115,34,2012-06-10,18:20"), 2012)


@pytest.mark.parametrize(
    "column", [{"confidence": [0, 1, 2]}, {"confidence": [7, 8, 9]}, {"Reliability": [1, 3, 5]}]
)
def test_classes_of_confidence(column):
    found = read_fires(fires(*[(115, 34, "2012-06-10")] * 3, **column), 2012)
    assert found["confidence"].tolist() == [29, 79, 100]


@pytest.mark.parametrize("mark", [{"instrument": "SNPP"}, {"T_I4": 330}, {"satelite": "NOAA-20"}])
def test_viirs_by_any_name(mark):
    seen = [fires((115, 34, "2012-06-10"), **each) for each in (mark, {"satellite": "Aqua"})]
    assert read_fires(seen, 2012)["sensor"].tolist() == [2, 1]


def test_a_fire_in_two_files_counts_once():
    archive = fires((114.5123, 34.5127, "2012-06-10"), acq_time=532, type=0)
    recent = fires((114.512, 34.513, "2012-06-10"), (114.522, 34.513, "2012-06-10"), acq_time=530)
    tally = gridded(totals(A=1.0), PLAIN, GRID, fires=[recent, archive]).fire_tally
    assert (tally["used"], tally["dropped"]["repeated"]) == (2, 1)


@pytest.mark.parametrize(
    ("name", "days"),
    [
        ("MOD14A1.061_FireMask_doy2012162000000_aid0001", [161]),
        ("MOD14A2_FireMask_doy2012161", range(160, 168)),
    ],
)
def test_a_mask_lasts_its_days(tmp_path, name, days):
    mask = raster(tmp_path / f"{name}.tif", [[8, 5]], 114, 35, 1)
    found = gridded(totals(A=8.0), PLAIN, GRID, fires=mask, method="counts", step="day")
    assert cube(found)[list(days), 0, 0] == pytest.approx(8 / len(days))
    assert found.fire_tally["used"] == 1


def by_cell(cover, classes, grid=GRID, **options):
    found = gridded(totals(A=100.0), PLAIN, grid, land_cover=cover, crop_classes=classes, **options)
    return found.total("PM25")


def test_earth_engines_label_stands_for_the_sphere(tmp_path):
    (x, y), size = Proj("+proj=sinu +R=6371007.181")(115.05, 34.55), 463.312716528
    values = np.pad([[12]], 600)
    path = raster(
        tmp_path / "a.tif",
        values,
        x - 600.5 * size,
        y + 600.5 * size,
        size,
        "+proj=sinu +datum=WGS84",
    )
    assert by_cell(path, "12", sg.Grid.from_bounds(GRID.bounds, 0.1))[5, 10] == pytest.approx(100)


def test_no_data_does_not_dilute_a_neighbour(tmp_path):
    west = np.ones((200, 400)) * (np.arange(400) < 200)
    raster(tmp_path / "west.tif", west, 114, 35, 0.005, nodata=0)
    raster(tmp_path / "east.tif", np.ones((200, 200)), 115, 35, 0.005, nodata=0)
    assert by_cell(tmp_path, "clcd")[0] == pytest.approx([50, 50], rel=1e-3)


def test_a_folder_of_layers(tmp_path):
    raster(tmp_path / "crops.tif", [[100, 0]], 114, 35, 1)
    other = raster(tmp_path / "crops_confidence.tif", [[90, 90]], 114, 35, 1)
    assert by_cell(tmp_path, "percent")[0] == pytest.approx([100, 0])
    other.rename(tmp_path / "second.tif")
    with pytest.raises(sg.InputError, match="overlap and differ"):
        by_cell(tmp_path, "percent")


@pytest.mark.parametrize(("suffix", "kg"), [("", [100, 0]), (":QC", [0, 100]), (":1", [0, 100])])
def test_a_band_is_chosen(tmp_path, suffix, kg):
    layout = {"width": 2, "height": 1, "count": 2, "dtype": "uint8", "crs": "EPSG:4326"}
    with rasterio.open(
        tmp_path / "a.tif", "w", transform=Affine(1, 0, 114, 0, -1, 35), **layout
    ) as file:
        file.write(np.array([[[0, 12]], [[12, 0]]], dtype="uint8"))
        file.descriptions = ("QC", "LC_Type1")
    assert by_cell(f"{tmp_path}/a.tif{suffix}", "igbp")[0] == pytest.approx(kg)


def test_a_land_cover_tile_in_hdf4(tmp_path):
    from pyhdf.SD import SD, SDC

    file = SD(str(tmp_path / "a.hdf"), SDC.WRITE | SDC.CREATE)
    corners = "GCTP_GEO UpperLeftPointMtrs=(114000000,35000000) LowerRightMtrs=(116000000,34000000)"
    setattr(file, "StructMetadata.0", corners)
    for name, row in (("QC", [0, 12]), ("LC_Type1", [12, 0])):
        layer = file.create(name, SDC.UINT8, (1, 2))
        layer[:] = np.array([row], dtype="uint8")
        layer.endaccess()
    file.end()
    assert by_cell(tmp_path / "a.hdf", "igbp")[0] == pytest.approx([100, 0])


def test_a_new_tile_of_a_vrt_makes_new_weights(tmp_path):
    from rasterio.shutil import copy

    copy(raster(tmp_path / "tile.tif", [[12, 0]], 114, 35, 1), tmp_path / "a.vrt", driver="VRT")
    for row in ([12, 0], [0, 12]):
        raster(tmp_path / "tile.tif", [row], 114, 35, 1)
        options = {"land_cover": tmp_path / "a.vrt", "weights_cache": tmp_path / "saved"}
        weights = sg.make_weights(PLAIN, GRID, fires=None, **options)
        assert sg.allocate(totals(A=12.0), weights).total("PM25")[0] == pytest.approx(row)


def test_a_layer_of_a_geopackage(tmp_path):
    path = tmp_path / "levels.gpkg"
    regions(All=(0, 0, 2, 1)).to_file(path, layer="ADM_0")
    regions(W=(0, 0, 1, 1), E=(1, 0, 2, 1)).rename(columns={"region": "NAME_1"}).to_file(
        path, layer="ADM_1"
    )
    assert sg.read_regions(path, region_field="NAME_1")["region"].tolist() == ["W", "E"]
    assert sg.read_regions(f"{path}:ADM_0")["region"].tolist() == ["All"]
