"""Every kind of fire file gives the same fires."""

import gzip
import json
import shutil
import zipfile
from datetime import datetime

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pytest
from cases import cube, fires, gridded, raster, regions, totals
from pyhdf.SD import SD, SDC

import strawgrid as sg
from strawgrid.readers.fires.plain_firms import read_plain_firms
from strawgrid.readers.fires.read import read_fires

ROW = sg.Grid.from_bounds((110, 30, 113, 31), 1)
SEEN = fires(
    (110.125, 30.5, "2012-06-10"),
    (112.5, 30.25, "2012-06-13"),
    acq_time=[317, 1830],
    confidence=[80, 20],
    frp=[1.5, 12],
)
SEEN = SEEN[["latitude", "longitude", "acq_date", "acq_time", "confidence", "frp"]]
POINTS = gpd.GeoDataFrame(
    SEEN.iloc[:, 2:], geometry=gpd.points_from_xy(SEEN["longitude"], SEEN["latitude"]), crs=4326
)


def zipped_shapefile(path):
    POINTS.rename(columns=str.upper).set_geometry("GEOMETRY").to_crs(3857).to_file(
        path.with_name("a.shp")
    )
    with zipfile.ZipFile(path, "w") as archive:
        for part in path.parent.glob("a.*"):
            archive.write(part, f"download/{part.name}")
        archive.writestr("Readme.txt", "About FIRMS")


WRITERS = {
    "f.csv": lambda path: SEEN.to_csv(path, index=False),
    "f.csv.gz": lambda path: SEEN.to_csv(path, index=False, sep=";", decimal=","),
    "f.csv.zip": lambda path: SEEN.to_csv(path, index=False),
    "f.xlsx": lambda path: SEEN.assign(acq_date=pd.to_datetime(SEEN["acq_date"])).to_excel(path),
    "f.parquet": SEEN.to_parquet,
    "geo.parquet": POINTS.to_parquet,
    "f.geojson": POINTS.to_file,
    "f.gpkg": POINTS.to_file,
    "f.json": lambda path: SEEN.to_json(path, orient="records"),
    "f.zip": zipped_shapefile,
    "one_column.csv": lambda path: (
        SEEN.drop(columns="acq_time")
        .assign(acq_date=["10 Jun 2012 3:17 AM", "2012-06-13T18:30:00Z"])
        .to_csv(path)
    ),
    "MCD14ML.asc.gz": lambda path: path.write_bytes(
        gzip.compress(
            b"YYYYMMDD HHMM sat lat lon T21 T31 sample FRP conf type dn\n"
            b"20120610 0317 T  30.500  110.125 312.1 290.8   31    1.5  80 0 D\n"
            b"20120613 1830 A  30.250  112.500 312.1 290.8   31   12.0  20 0 N\n"
        )
    ),
}


@pytest.mark.parametrize("name", WRITERS)
def test_every_format_gives_the_same_detections(name, tmp_path):
    WRITERS[name](tmp_path / name)
    read = read_fires(tmp_path / name, 2012)
    np.testing.assert_allclose(
        read[["lon", "lat", "confidence", "frp"]],
        [[110.125, 30.5, 80, 1.5], [112.5, 30.25, 20, 12]],
    )
    assert list(read["utc"].astype(str)) == ["2012-06-10 03:17:00", "2012-06-13 18:30:00"]
    assert list(read["date"].dt.day) == [10, 14]


def test_an_official_list_has_chinese_headers_and_local_dates(tmp_path):
    book = openpyxl.Workbook()
    for row in (
        ["秸秆焚烧火点列表"],
        ["序号", "省", "经度", "纬度", "监测日期"],
        [1, "安徽", 116.5, 33.125, datetime(2012, 6, 10, 23)],
        [2, "安徽", 116.6, 33.2, "2012年6月11日"],
    ):
        book.active.append(row)
    book.save(tmp_path / "list.xlsx")
    read = read_fires(tmp_path / "list.xlsx", 2012)
    assert (list(read["lat"]), list(read["date"].dt.day)) == ([33.125, 33.2], [10, 11])


def test_a_fire_mask_and_a_count_raster(tmp_path):
    mask = raster(tmp_path / "FireMask_doy2012162.tif", [[8, 7, 5], [3, 0, 9]], 110, 31, 0.5)
    read = read_fires(mask, 2012)
    assert read[["lon", "lat", "confidence"]].to_numpy().tolist() == [
        [110.25, 30.75, 79],
        [110.75, 30.75, 29],
        [111.25, 30.25, 100],
    ]
    assert set(read["date"].astype(str)) == {"2012-06-10"}

    counts = raster(tmp_path / "counts_2012-06.tif", [[3, 0, 1]], 110, 31, 1)
    result = gridded(totals(A=8), regions(A=ROW.bounds), ROW, fires=counts, method="counts")
    np.testing.assert_allclose(cube(result)[5], [[6, 0, 2]])
    with pytest.raises(sg.InputError, match="either FireMask or count"):
        read_fires(shutil.copy(mask, tmp_path / "fires.tif"), 2012)
    with pytest.raises(sg.InputError, match="does not give the date"):
        read_fires(shutil.copy(mask, tmp_path / "FireMask.tif"), 2012)


def test_a_bare_count_table_tells_what_was_assumed():
    table = pd.DataFrame(
        {"lon": np.arange(110.25, 113, 0.5), "lat": 30.25, "count": [1, 0, 0, 0, 0, 2]}
    )
    with pytest.warns(sg.StrawgridWarning, match="taken as 0.5° wide|spread over the whole year"):
        result = gridded(totals(A=36), regions(A=ROW.bounds), ROW, fires=table, method="counts")
    np.testing.assert_allclose(cube(result), [[[1, 0, 2]]] * 12)


def test_terra_and_aqua_tiles_are_placed_on_the_sinusoid(tmp_path):
    for name in ("MOD14A1.A2012161.hdf", "MYD14A1.A2012161.hdf"):
        file = SD(str(tmp_path / name), SDC.WRITE | SDC.CREATE)
        file.Dates = "2012-06-09 2012-06-10"
        corners = "UpperLeftPointMtrs=(10000000,3400000)\nLowerRightMtrs=(10004000,3398000)"
        file.attr("StructMetadata.0").set(SDC.CHAR, corners)
        for layer, value in (("FireMask", 8), ("MaxFRP", 55)):
            values = np.zeros((2, 2, 4), dtype=np.uint8)
            values[1, 0, 3] = value
            data = file.create(layer, SDC.UINT8, values.shape)
            data[:], data.scale_factor = values, 0.1
            data.endaccess()
        file.end()
    read = read_fires(tmp_path, 2012)
    lat = 3_399_500 / 6_371_007.181
    lon = 10_003_500 / 6_371_007.181 / np.cos(lat)
    np.testing.assert_allclose(
        read[["lon", "lat", "frp"]], [[np.degrees(lon), np.degrees(lat), 5.5]] * 2
    )
    assert list(read["date"].dt.day) == [10, 10]
    assert not read.duplicated(["lon", "lat", "utc"]).any()


def test_modis_with_viirs_gets_a_warning():
    with pytest.warns(sg.StrawgridWarning, match="mix MODIS and VIIRS"):
        mixed = [SEEN.assign(instrument="MODIS"), SEEN.assign(bright_ti4=300)]
        sg.make_weights(
            "provinces", sg.Grid.from_bounds((110, 30, 120, 40), 2), fires=mixed, method="counts"
        )


def test_the_quick_reader_and_the_careful_one_agree(tmp_path):
    random = np.random.default_rng(0)
    days = np.datetime64("2012-01-01") + random.integers(0, 366, 500)
    table = pd.DataFrame(
        {
            "latitude": random.uniform(-60, 60, 500).round(4),
            "longitude": random.uniform(-180, 180, 500).round(4),
            "acq_date": days,
        }
    )
    table = table.assign(
        acq_time=[f"{n:04}" for n in random.integers(0, 24, 500) * 100 + 7],
        confidence="n",
        frp=3.5,
        type=random.integers(0, 4, 500),
    )
    table.to_csv(tmp_path / "plain.csv", index=False)
    table.to_csv(tmp_path / "other.csv", index=False, sep="\t")
    assert read_plain_firms(tmp_path / "other.csv") is None
    pd.testing.assert_frame_equal(
        read_plain_firms(tmp_path / "plain.csv")[0],
        read_fires(tmp_path / "other.csv", 2012).drop(columns="file"),
    )


def test_the_summary_counts_what_each_filter_would_drop(command):
    SEEN.assign(instrument="MODIS").to_csv("fires.csv")
    status, printed, _ = command("fires", "summary", "fires.csv", "--land-cover", "none")
    assert status == 0
    for text in (
        "read: 2",
        "MODIS 2",
        "2012-06-10 to 2012-06-14",
        "110.125,30.25,112.5,30.5",
        "1 of low confidence",
        "leaves 1.",
    ):
        assert text in printed
    SEEN.assign(longitude=[10, 11]).to_csv("abroad.csv")
    assert "leaves 1." in command("fires", "summary", "abroad.csv")[1]


def test_real_mod14a1_has_the_fire_pixels_that_it_declares(sample):
    path = sample("fires/formats/MOD14A1.A2019241.h08v05.006.2019250005105.hdf")
    read = read_fires(path, 2019)
    assert list(read.groupby("date").size()) == SD(str(path)).attributes()["FirePix"]
    assert read["lat"].between(30, 40).all() and read["lon"].between(-125, -103).all()


def test_real_mcd14ml_shapefile_and_geojson(sample):
    first = read_fires(sample("fires/formats/MCD14ML.200011.005.01.asc.gz"), 2000).iloc[0]
    assert (first["lon"], first["lat"], str(first["utc"]), first["confidence"]) == (
        147.138,
        -5.96,
        "2000-11-01 00:13:00",
        0,
    )
    first = read_fires(sample("fires/formats/DL_FIRE_M6_23960.zip"), 2017).iloc[0]
    assert (first["lon"], str(first["utc"]), first["date"].day, first["confidence"]) == (
        -118.196,
        "2017-07-14 06:26:00",
        13,
        85,
    )
    path = sample("fires/formats/fire_nrt_SV-C2_651619.json")
    read, features = read_fires(path, 2025), json.loads(path.read_text())["features"]
    assert read[["lon", "lat"]].to_numpy().tolist() == [
        f["geometry"]["coordinates"] for f in features
    ]
    assert str(read["utc"][0]) == "2025-08-20 07:12:00"


def test_real_files_that_went_through_a_spreadsheet(sample):
    original, saved = (
        read_fires(sample(f"fires/formats/australia_2019_{name}.csv"), 2019)
        for name in ("original", "excel_US")
    )
    pd.testing.assert_frame_equal(saved, original)
    with pytest.raises(sg.InputError, match="lost the decimal points"):
        read_fires(sample("fires/formats/excel_decimals_lost_semicolon.csv"), 2019)


@pytest.mark.parametrize(
    "name",
    [
        "other/modis_2019_Pakistan.csv",
        "other/modis_2012_India.csv.gz",
        *(f"china/modis_{year}_China.csv.gz" for year in (2016, *range(2018, 2024))),
    ],
)
def test_real_country_years(name, sample):
    ours, theirs = read_fires(sample(f"fires/{name}"), 2012), pd.read_csv(sample(f"fires/{name}"))
    np.testing.assert_array_equal(
        ours[["lon", "lat", "type"]], theirs[["longitude", "latitude", "type"]]
    )
    assert list(ours["utc"].dt.hour) == list(theirs["acq_time"] // 100)
