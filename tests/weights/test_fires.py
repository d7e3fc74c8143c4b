import gzip

import numpy as np
import pandas as pd
import pytest
from cases import fires, gridded, raster, regions, totals

import strawgrid as sg
from strawgrid.readers.fires.read import read_fires
from strawgrid.weights.screening import hot_spots

ROW = sg.Grid.from_bounds((110, 30, 113, 31), 1)
STRIP = regions(A=ROW.bounds)
HEADER = "latitude,longitude,acq_date,acq_time,confidence,type\n"


def test_each_filter_counts_what_it_drops(tmp_path):
    rows = [
        "30.5,110.5,2012-06-10,0400,30,0",  # used
        "30.5,110.5,2012-06-10,0400,30,0",  # repeated
        *(f"30.{n},110.6,2012-06-10,0400,90,{n}" for n in (2, 3)),  # static source, offshore
        *(f"30.{n},110.7,2012-06-10,0400,29,0" for n in range(3)),
        *(f"35.{n},110.5,2012-06-10,0400,90,0" for n in range(4)),
        *(f"30.{n},112.5,2012-06-10,0400,90,0" for n in range(5)),  # forest
        *(f"30.51,111.51,2012-0{n}-10,0400,90,0" for n in range(3, 9)),
        *(f"30.{n},110.8,2013-06-10,0400,90,0" for n in range(7)),
        *(f"30.{n},110.9,2012-03-10,0400,90,0" for n in range(8)),
    ]
    (tmp_path / "fires.csv").write_text(HEADER + "\n".join(rows))
    cover = raster(tmp_path / "cover.tif", [[12, 14, 1]], 110, 31, 1)
    options = {"fires": tmp_path / "fires.csv", "land_cover": cover, "method": "counts"}
    result = gridded(totals("summer", A=1), STRIP, ROW, **options)
    reasons = ["repeated", "not_vegetation", "low_confidence", "outside_regions"]
    reasons += ["not_cropland", "hot_spot", "other_year", "outside_season"]
    dropped = dict(zip(reasons, range(1, 9), strict=True))
    assert result.fire_tally == {"read": 37, "dropped": dropped, "used": 1}
    np.testing.assert_allclose(result.total("PM25"), [[1, 0, 0]])

    lenient = sg.FireFilter(min_confidence=0, hot_spot_months=0)
    result = gridded(totals("summer", A=7), STRIP, ROW, fire_filter=lenient, **options)
    np.testing.assert_allclose(result.total("PM25"), [[4, 3, 0]])


def test_viirs_confidence_classes():
    seen = fires(
        *((110.5 + n, 30.5, "2012-06-10") for n in range(3)), confidence=["l", "n", "high"]
    )
    result = gridded(totals(A=2), STRIP, ROW, fires=seen, method="counts")
    np.testing.assert_allclose(result.total("PM25"), [[0, 1, 1]])


def test_a_fire_on_a_border_counts_once():
    shapes = regions(A=(110, 30, 111, 31), B=(111, 30, 113, 31))
    result = gridded(totals(A=1, B=1), shapes, ROW, fires=fires((111, 30.5, "2012-06-10")))
    assert result.mass_balance["fires_used"].sum() == 1


def test_overlapping_files_in_a_folder_count_each_fire_once(tmp_path):
    first, second = "30.5,110.5,2012-06-10,0400,90,0\n", "30.5,111.5,2012-06-11,0400,90,0\n"
    (tmp_path / "a.csv").write_text(HEADER + first)
    (tmp_path / "b.csv.gz").write_bytes(gzip.compress((HEADER + first + second).encode()))
    (tmp_path / "Readme.txt").write_text("About these files")
    for source in (tmp_path, tmp_path / "*.csv*"):
        result = gridded(totals(A=2), STRIP, ROW, fires=source, method="counts")
        np.testing.assert_allclose(result.total("PM25"), [[1, 1, 0]])


def test_fires_of_another_year_stand_in_with_a_warning():
    options = {"fires": fires((110.5, 30.5, "2020-02-29")), "method": "counts", "step": "day"}
    with pytest.warns(sg.StrawgridWarning, match="fires are of 2020 but the inventory is of 2019"):
        result = gridded(totals(A=1), STRIP, ROW, year=2019, **options)
    assert result.to_xarray()["PM25"].sel(time="2019-02-28").sum() == 1


@pytest.mark.parametrize("date", ["2012-06-13", "2012/6/13", "20120613", "6/13/2012", "13.06.2012"])
@pytest.mark.parametrize("time", ["0317", "317", "03:17"])
def test_dates_and_times_as_spreadsheets_save_them(date, time):
    read = read_fires(fires((110.5, 30.5, date), acq_time=time), 2012)
    assert read["utc"][0] == pd.Timestamp("2012-06-13 03:17")


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("110.5,30.5,2012-06-10,0400,90,0", "line 2: latitude is '110.5'.*swapped"),
        ("30.5,110.5,06/10/2012,0400,90,0", "Day and month cannot be told apart"),
        ("30.5,110.5,2012-06-31,0400,90,0", "acq_date is '2012-06-31'"),
        ("30.5,110.5,2012-06-10,2460,90,0", "acq_time is '2460'"),
        ("30.5,110.5,2012-0", "cut short"),
    ],
)
def test_damaged_detections_are_refused(row, message, tmp_path):
    (tmp_path / "fires.csv").write_text(HEADER + row)
    with pytest.raises(sg.InputError, match=message):
        read_fires(tmp_path / "fires.csv", 2012)


def test_the_counts_command_writes_a_table_that_fires_takes(command, tmp_path):
    STRIP.to_file("strip.gpkg")
    seen = [(110.1, 30.1, "2012-06-10"), (110.9, 30.9, "2012-06-30"), (112.5, 30.5, "2012-07-01")]
    fires(*seen).to_csv("fires.csv")
    options = ["--regions", "strip.gpkg", "--land-cover", "none", "--grid", "1"]
    assert command("fires", "counts", "fires.csv", *options)[0] == 0
    table = pd.read_csv("fire_counts.csv", comment="#")
    assert table.to_numpy().tolist() == [[2012, 6, 110.5, 30.5, 1, 2], [2012, 7, 112.5, 30.5, 1, 1]]
    result = gridded(totals(A=3), STRIP, ROW, fires="fire_counts.csv", method="counts")
    np.testing.assert_allclose(result.total("PM25"), [[2, 0, 1]])

    path = tmp_path / "fire_counts.csv"
    path.write_text(path.read_text().replace("format 1", "format 2"))
    with pytest.raises(sg.InputError, match="Upgrade strawgrid"):
        read_fires(path, 2012)


@pytest.mark.parametrize(
    "name",
    [
        "MODIS_C6_Global_MCD14DL_NRT_2019096.txt",
        "MODIS_C6_SouthEast_Asia_24h.csv",
        "VNP14IMGTDL_NRT_SouthEast_Asia_24h.csv",
        "australia_2019_original.csv",
        "fire_archive_M-C61_587727.csv",
        "fire_archive_SV-C2_587731.csv",
        "modis_2016_Taiwan.csv",
        "modis_empty.csv",
    ],
)
def test_real_firms_files_read_as_pandas_reads_them(name, sample):
    path = sample(f"fires/formats/{name}")
    ours, theirs = read_fires(path, 2012), pd.read_csv(path, dtype=str)
    np.testing.assert_allclose(
        ours[["lat", "frp"]], theirs[["latitude", "frp"]].astype(float).clip(lower=[-90, 0], axis=1)
    )
    stamps = theirs["acq_date"] + theirs["acq_time"].str.replace(":", "").str.zfill(4)
    assert list(ours["utc"]) == list(pd.to_datetime(stamps, format="%Y-%m-%d%H%M"))


@pytest.mark.parametrize(("neighbours", "dropped"), [(0, 4), (60, 0)])
def test_a_hot_spot_may_wander_a_pixel_and_a_harvest_is_no_evidence(neighbours, dropped):
    site = [(110.215 + n % 2 / 100, 30.215 + n // 2 / 100, f"2012-0{3 + n}-10") for n in range(4)]
    harvest = [
        (110.305 + n % 8 / 50, 30.305 + n // 8 / 50, "2012-06-11") for n in range(neighbours)
    ]
    another_year = [(111.5, 30.5, f"{2011 + n % 2}-0{3 + n}-10") for n in range(4)]
    result = gridded(totals(A=1), STRIP, ROW, fires=fires(*site, *harvest, *another_year))
    assert result.fire_tally["dropped"]["hot_spot"] == dropped


def test_hot_spots_among_many_fires_are_those_of_a_plain_search(monkeypatch):
    monkeypatch.setattr(hot_spots, "ROWS", 20)
    random = np.random.default_rng(0)
    x, y, month = random.integers((0, 0, 0), (8, 300, 12), (900, 3)).T
    near = (abs(x[:, None] - x) <= 1) & (abs(y[:, None] - y) <= 1)
    expected = [len(set(month[row])) >= 4 for row in near]
    dates = (np.datetime64("2012-01") + month).astype("datetime64[s]")
    found = hot_spots.at_hot_spot(110.005 + x / 100, 30.005 + y / 100, dates, 4)
    assert found.tolist() == expected
    assert 0.2 < found.mean() < 0.8
