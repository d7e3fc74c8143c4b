"""Fires speak only for the dates and the area that their file covers."""

import numpy as np
import pandas as pd
import pytest
from cases import cube, fires, regions, totals

import strawgrid as sg
from strawgrid.errors import collected_warnings

PLAIN, GRID = regions(A=(10, 40, 12, 41)), sg.Grid.from_bounds((10, 40, 12, 41), 1)
WEEK = np.arange("2012-06-15", "2012-06-22", dtype="datetime64[D]")
SUMMER = np.arange("2012-05-01", "2012-08-01", dtype="datetime64[D]")


def burning(days, east=12.0, seed=0):
    random, count = np.random.default_rng(seed), 60 * len(days)
    lon, lat = random.uniform(10, east, count), random.uniform(40, 41, count)
    return fires(*zip(lon, lat, np.resize(days, count), strict=True), acq_time=1200)


def daily(seen, **options):
    weights = sg.make_weights(PLAIN, GRID, fires=seen, land_cover=None, **options)
    emissions = sg.allocate(totals("summer", A=92.0), weights, step="day")
    by_pool = emissions.sources.groups[0].pool.by_day() * 92
    assert by_pool == pytest.approx(cube(emissions).sum(axis=(1, 2)), abs=1e-9)
    return emissions.to_xarray()["PM25"]


def test_a_week_of_fires_gets_a_week_of_mass():
    with collected_warnings() as messages:
        kg = daily(burning(WEEK))
    assert kg.sel(time=slice("2012-06-15", "2012-06-21")).sum() == pytest.approx(7)
    assert kg.sel(time="2012-05-02").sum() == pytest.approx(1)
    assert any("2012-06-15 to 2012-06-21" in message for message in messages)


def test_a_box_of_fires_gets_its_own_share():
    assert daily(burning(SUMMER, east=10.5)).sum(["time", "lat"]).values == pytest.approx([46, 46])


@pytest.mark.parametrize(
    ("cover", "days", "kg"),
    [
        ("all", ("2012-05-01", "2012-05-05"), 0),
        ("2012-06-01,2012-06-30", ("2012-06-01", "2012-06-30"), 30),
    ],
)
def test_a_stated_cover(cover, days, kg):
    found = daily(burning(WEEK), fire_cover=cover).sel(time=slice(*days)).sum()
    assert found == pytest.approx(kg, abs=0.1)


def test_two_periods_leave_a_hole():
    kg = daily([burning(SUMMER[:10]), burning(SUMMER[-10:], seed=1)])
    assert kg.sel(time=slice("2012-06-01", "2012-06-30")).sum() == pytest.approx(30)


def test_counts_keep_their_meaning():
    with collected_warnings() as messages:
        kg = daily(burning(WEEK), method="counts")
    assert kg.sel(time=slice("2012-06-15", "2012-06-21")).sum() == pytest.approx(92)
    assert any("whole mass" in message for message in messages)


def test_saved_weights_keep_the_cover(tmp_path):
    first, second = (daily(burning(WEEK, east=11), weights_cache=tmp_path) for _ in range(2))
    assert first.equals(second)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda rows: rows.assign(longitude=rows["longitude"] + 90), "--country"),
        (lambda rows: rows.rename(columns={"longitude": "lat", "latitude": "lon"}), "swapped"),
    ],
)
def test_fires_of_another_place(change, cause):
    with pytest.raises(sg.InputError, match=cause):
        daily(change(burning(WEEK)))


def test_a_real_week_is_as_in_the_whole_year(sample, provinces, china_inventory):
    year = pd.read_csv(sample("fires/china/modis_2012_China.csv"))
    week = year[year["acq_date"].between("2012-06-15", "2012-06-21")]
    anhui, grid = (
        provinces[provinces["region"] == "Anhui"],
        sg.Grid.from_bounds((114, 29, 120, 35), 1),
    )
    rows = china_inventory[china_inventory["region"] == "Anhui"]
    whole, part = (
        sg.allocate(rows, sg.make_weights(anhui, grid, fires=seen), start=WEEK[0], end=WEEK[-1])
        .total("PM25")
        .sum()
        for seen in (year, week)
    )
    assert part == pytest.approx(whole, rel=0.3)
