"""Where and when mass lands, on cases small enough to work by hand."""

import numpy as np
import pandas as pd
import pytest
import shapely
from cases import (
    PARTS,
    box_area,
    cube,
    fires,
    gridded,
    one_crop,
    random_country,
    raster,
    regions,
    totals,
)

import strawgrid as sg

METHODS = ["blend", "counts", "frp", "cropland", "area"]
# Three cells in a row, in one region.
ROW = sg.Grid.from_bounds((110, 30, 113, 31), 1)
STRIP = regions(A=(110, 30, 113, 31))


@pytest.fixture
def cover(tmp_path):
    """Cropland, half cropland and forest."""
    return raster(tmp_path / "cover.tif", [[12, 14, 1]], 110, 31, 1)


@pytest.mark.parametrize(
    ("method", "expected"),
    [("counts", [20, 40, 0]), ("frp", [45, 15, 0]), ("cropland", [40, 20, 0]), ("area", [20] * 3)],
)
def test_mass_follows_the_chosen_quantity(method, expected, cover):
    seen = fires(*((lon, 30.5, "2012-06-10") for lon in (110.5, 111.2, 111.8, 112.5)))
    seen["frp"] = [30, 4, 6, 500]
    result = gridded(totals(A=60), STRIP, ROW, fires=seen, land_cover=cover, method=method)
    np.testing.assert_allclose(result.total("PM25"), [expected])
    assert list(result.mass_balance["method"]) == [method]


def test_blend_keeps_spreads_and_adds_a_background():
    grid = sg.Grid.from_bounds((108, -2, 112, 2), 0.05)
    seen = fires((110.025, 0.025, "2012-06-10"))
    result = gridded(totals(A=31), regions(A=(108, -2, 112, 2)), grid, fires=seen, fire_cover="all")
    # One fire and thirty of background, so the fire carries 1 kg, in three equal parts.
    lon, lat = np.meshgrid(grid.x, grid.y)
    expected = np.full(grid.shape, 30 / 6400)
    for sigma in (0.1, 0.8):
        bell = np.exp(-((lon - 110.025) ** 2 + (lat - 0.025) ** 2) / (2 * sigma**2))
        expected += bell / bell.sum() / 3
    expected[40, 40] += 1 / 3
    np.testing.assert_allclose(result.total("PM25"), expected, rtol=5e-3)  # wide kernels round


def test_other_years_guide_the_background_in_their_own_season_only():
    def in_2010(lon, month):
        return [(lon + n / 1000, 30.52, f"2010-{month}-10") for n in range(16)]

    seen = fires(*in_2010(110.51, "06"), *in_2010(112.51, "10"), (140, 30, "2012-06-10"))
    options = {"fires": seen, "step": "day"}
    with pytest.warns(sg.StrawgridWarning, match="32 fires are not of 2012. They only guide"):
        result = gridded(totals("summer", A=35.2), regions(A=ROW.bounds), ROW, **options)
    # Sixteen fires count as 1.3 × √16, beside the thirty of the cropland at large.
    np.testing.assert_allclose(result.total("PM25"), [[15.2, 10, 10]])
    daily = cube(result).sum(axis=(1, 2))
    assert (np.count_nonzero(daily), daily.argmax()) == (92, 161)  # 10 June
    assert result.fire_tally["used"] == 0


def test_blend_leaks_neither_over_a_border_nor_off_cropland(cover):
    shapes = regions(A=(110, 30, 111, 31), B=(111, 30, 113, 31))
    seen = fires((110.99, 30.5, "2012-06-10"), (111.99, 30.5, "2012-06-10"))
    result = gridded(totals(A=5, B=7), shapes, ROW, fires=seen, land_cover=cover)
    np.testing.assert_allclose(result.total("PM25"), [[5, 7, 0]], atol=1e-12)


@pytest.mark.parametrize("method", ["blend", "counts", "frp"])
def test_fallback_goes_from_fires_to_cropland_to_area_and_says_so(method, cover):
    shapes = regions(A=(110, 30, 111, 31), B=(111, 30, 112, 31), C=(112, 30, 113, 31))
    seen = fires((110.5, 30.5, "2012-06-10"), frp=9)
    with pytest.warns(sg.StrawgridWarning) as caught:
        result = gridded(
            totals(A=1, B=2, C=3),
            shapes,
            ROW,
            fires=seen,
            land_cover=cover,
            method=method,
            fire_cover="all",
        )
    assert list(result.mass_balance["method"]) == [method, "cropland", "area"]
    assert list(result.mass_balance["fires_used"]) == [1, 0, 0]
    np.testing.assert_allclose(result.total("PM25"), [[1, 2, 3]])
    said = " ".join(str(warning.message) for warning in caught)
    assert "no fires: B (year)" in said
    assert "neither fires nor cropland: C (year)" in said


def test_four_cells_of_one_kilogram_merge_into_four():
    shapes = regions(A=(0, -1, 2, 1))
    fine, coarse = (
        gridded(totals(A=4), shapes, sg.Grid.from_bounds((0, -1, 2, 1), size)).total("PM25")
        for size in (1, 2)
    )
    np.testing.assert_allclose(fine, [[1, 1], [1, 1]])
    np.testing.assert_allclose(coarse, [[4]])


@pytest.mark.parametrize("size", [0.1, 0.5, 2.5, 5])
@pytest.mark.parametrize("method", METHODS)
def test_a_coast_keeps_its_total_at_any_resolution(size, method, tmp_path):
    cover = raster(tmp_path / "coast.tif", [[12, 12, 0, 0, 0]] * 5, 120, 32.5, 0.5)
    seen = fires((120.2, 31, "2012-06-10"), (120.9, 32, "2012-06-11"), frp=5)
    grid = sg.Grid.from_bounds((120, 30, 125, 35), size)
    shapes = regions(A=(120, 30, 121, 32.5))
    result = gridded(totals(A=100), shapes, grid, fires=seen, land_cover=cover, method=method)
    assert result.total("PM25").sum() == pytest.approx(100, rel=1e-12)


def test_a_region_that_holds_no_cell_centre_keeps_its_mass():
    grid = sg.Grid.from_bounds((120, 30, 123, 33), 1)
    result = gridded(totals(A=100), regions(A=(121.1, 31.1, 121.4, 31.4)), grid)
    np.testing.assert_allclose(result.total("PM25"), [[0, 0, 0], [0, 100, 0], [0, 0, 0]])
    assert list(result.mass_balance["method"]) == ["area"]


def test_mass_beyond_the_grid_is_reported_and_not_moved_inside():
    shapes = regions(Half=(112, 30, 114, 31), Away=(120, 30, 121, 31))
    with pytest.warns(sg.StrawgridWarning, match="75.00% of the PM25 falls outside the grid"):
        result = gridded(totals(Half=100, Away=100), shapes, ROW)
    np.testing.assert_allclose(result.total("PM25"), [[0, 0, 50]])
    np.testing.assert_allclose(result.mass_balance[PARTS], [[50, 50, 0], [0, 100, 0]])


def test_hainans_islands_south_of_the_grid_are_reported(provinces):
    hainan = provinces[provinces["region"] == "Hainan"]
    grid = sg.Grid.from_bounds((73, 18, 136, 54), 0.25)
    ledger = gridded(totals(Hainan=100), hainan, grid, method="area").mass_balance
    south = hainan.clip(shapely.box(100, 0, 130, 18))
    areas = [part.to_crs("+proj=cea +R=6371000").area.sum() for part in (south, hainan)]
    assert ledger["outside_grid_kg"][0] == pytest.approx(100 * areas[0] / areas[1], rel=1e-4)
    assert ledger["outside_grid_kg"][0] > 10


def test_degrees_are_not_areas():
    grid = sg.Grid.from_bounds((100, 20, 115, 50), 15)
    field = gridded(totals(A=100), regions(A=(100, 20, 115, 50)), grid).total("PM25")
    np.testing.assert_allclose(field.ravel(), [54.6, 45.4], atol=0.05)


def test_a_detection_belongs_to_its_local_date():
    seen = fires((110.5, 30.5, "2011-12-31"), (111.5, 30.5, "2012-12-31"), acq_time=1800)
    result = gridded(totals(A=1), STRIP, ROW, fires=seen, method="counts", step="day")
    assert cube(result)[0, 0, 0] == 1
    assert result.fire_tally["dropped"]["other_year"] == 1

    west = fires((-100.5, 30.5, "2012-03-01"), acq_time=400)
    grid = sg.Grid.from_bounds((-101, 30, -100, 31), 1)
    result = gridded(
        totals(A=1), regions(A=grid.bounds), grid, fires=west, method="counts", step="day"
    )
    assert result.to_xarray()["PM25"].sel(time="2012-02-29").item() == 1


@pytest.mark.parametrize(("year", "days"), [(2012, 366), (2019, 365)])
def test_a_year_has_its_real_length(year, days):
    result = gridded(totals(A=3 * days), STRIP, ROW, year=year, step="day")
    np.testing.assert_allclose(cube(result), np.ones((days, 1, 3)))


SPRING_AND_SUMMER = fires(
    (110.5, 30.5, "2012-03-05"), (111.5, 30.5, "2012-05-31"), (112.5, 30.5, "2012-06-01")
)


def test_harvest_timing_keeps_mass_in_its_season():
    with pytest.warns(sg.StrawgridWarning, match="33% of the cropland fires lie outside"):
        result = gridded(
            totals("summer", A=6), STRIP, ROW, fires=SPRING_AND_SUMMER, method="counts"
        )
    expected = np.zeros((12, 1, 3))
    expected[4, 0, 1] = expected[5, 0, 2] = 3
    np.testing.assert_allclose(cube(result), expected)


def test_year_timing_follows_all_fires():
    options = {"fires": SPRING_AND_SUMMER, "method": "counts", "timing": "year"}
    result = gridded(totals("summer", A=6), STRIP, ROW, **options)
    np.testing.assert_allclose(cube(result).sum(axis=(1, 2)), [0, 0, 2, 0, 2, 2, 0, 0, 0, 0, 0, 0])

    seasons = gridded(totals("summer", A=6), STRIP, ROW, step="season", **options)
    assert seasons.time_bounds.astype("datetime64[D]").astype(str).tolist() == [
        ["2012-05-01", "2012-08-01"],
        ["2012-09-01", "2012-12-01"],
    ]
    np.testing.assert_allclose(seasons.mass_balance[PARTS], [[4, 0, 2]])


def test_dates_cut_a_season_and_do_not_squeeze_it():
    options = {"fires": SPRING_AND_SUMMER, "method": "counts", "step": "year"}
    result = gridded(
        totals("summer", A=6), STRIP, ROW, start="2012-06-01", end="2012-06-01", **options
    )
    np.testing.assert_allclose(cube(result), [[[0, 0, 3]]])
    np.testing.assert_allclose(result.mass_balance[PARTS], [[3, 0, 3]])


def test_the_cropland_share_follows_the_smoothed_fire_calendar():
    seen = fires((110.5, 30.5, "2012-06-15"))
    result = gridded(totals("summer", A=1), STRIP, ROW, fires=seen, method="cropland", step="day")
    gap = np.arange(366) - 166
    bell = np.exp(-(gap**2) / 18) / np.sqrt(18 * np.pi)
    np.testing.assert_allclose(cube(result).sum(axis=(1, 2)), bell, atol=2e-5)


def test_a_count_lies_on_its_cells_cropland_and_its_months_days(tmp_path):
    cover = raster(tmp_path / "cover.tif", [[12, 14, 12, 12], [0, 0, 12, 12]], 110, 31, 0.5)
    counts = pd.DataFrame(
        {"lon": [110.5, 111.5], "lat": 30.5, "cell_size": 1, "month": [6, 7], "count": [3, 1]}
    )
    grid = sg.Grid.from_bounds((110, 30, 112, 31), 0.5)
    options = {"fires": counts, "land_cover": cover, "method": "counts", "step": "day"}
    days = gridded(totals("summer", A=120), regions(A=grid.bounds), grid, **options).to_xarray()
    june, july = (days["PM25"].sel(time=month).to_numpy() for month in ("2012-06", "2012-07"))
    np.testing.assert_allclose(june, [[[0, 0, 0, 0], [2, 1, 0, 0]]] * 30)
    south = box_area(0, 30, 1, 30.5) / box_area(0, 30, 1, 31)
    np.testing.assert_allclose(july[:, 0], [[0, 0, 15 * south / 31, 15 * south / 31]] * 31)
    assert june.sum() + july.sum() == pytest.approx(120)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("method", METHODS)
def test_any_country_balances_nests_and_sums_up(seed, method, tmp_path):
    inventory, shapes, evidence = random_country(seed, tmp_path)

    def run(bounds, size, rows=inventory, **options):
        grid = sg.Grid.from_bounds(bounds, size)
        return gridded(rows, shapes, grid, method=method, **evidence, **options)

    coarse = cube(run((110, 30, 114, 34), 0.5))
    assert coarse.min() >= 0
    assert coarse.sum() == pytest.approx(inventory["mass_kg"].sum(), rel=1e-9)
    fine = cube(run((110, 30, 114, 34), 0.125))
    np.testing.assert_allclose(fine.reshape(12, 8, 4, 8, 4).sum((2, 4)), coarse, atol=1e-6)

    window = ((111.5, 31.5, 112.5, 33), 0.125)
    np.testing.assert_allclose(cube(run(*window)), fine[:, 12:24, 12:20], atol=1e-6)
    june = run(*window, step="day", start="2012-06-01", end="2012-06-30")
    np.testing.assert_allclose(cube(june).sum(0), fine[5, 12:24, 12:20], atol=1e-6)
    ledger = june.mass_balance
    np.testing.assert_allclose(ledger[PARTS].sum(axis=1), ledger["input_kg"], rtol=1e-9)
    only_b = run(
        *window, inventory[inventory["region"] == "B"], start="2012-06-01", end="2012-06-30"
    )
    gridded_b = ledger["gridded_kg"][ledger["region"] == "B"].sum()
    assert only_b.total("PM25").sum() == pytest.approx(gridded_b, rel=1e-9)


@pytest.mark.parametrize(
    ("inventory", "options", "message"),
    [
        (totals(B=1), {}, "not in the regions: 'B'"),
        (totals(A=-1), {}, "0 or more"),
        (totals(A=np.nan), {}, "0 or more"),
        (totals(A=1).assign(year=2019), {}, "inventory is of 2019 but the weights are of 2012"),
        (pd.concat(totals(A=1).assign(scenario=s) for s in "xy"), {}, "must not be added up"),
        (totals(A=1), {"start": "2013-01-01"}, "not in the inventory's year"),
        (totals(A=1), {"start": "2012-06-02", "end": "2012-06-01"}, "Swap them"),
        (totals(A=1), {"start": "06/08/2012"}, "Give a date as 2012-06-08"),
        (totals(A=1), {"method": "frp", "fires": SPRING_AND_SUMMER}, "needs the radiative power"),
    ],
)
def test_bad_requests_are_refused(inventory, options, message):
    with pytest.raises(sg.InputError, match=message):
        gridded(inventory, STRIP, ROW, **options)


@pytest.mark.parametrize(
    ("seasons", "expected"),
    [
        ({"summer": 4, "autumn": 6}, {4: 3, 8: 4, 10: 3}),  # August is summer's, April autumn's
        ({"summer": 0, "autumn": 6}, {4: 2, 8: 2, 10: 2}),  # one harvest burns all year
        ({"june": 4, "Sep-Oct": 6, "year": 3}, {4: 4, 8: 5, 10: 4}),
    ],
)
def test_straw_burns_until_the_next_harvest(seasons, expected):
    seen = fires(*((110.2 + month / 20, 30.5, f"2012-{month:02}-10") for month in expected))
    inventory = pd.concat(totals(season, A=kg) for season, kg in seasons.items())
    result = gridded(inventory, STRIP, ROW, fires=seen, method="counts", timing="after-harvest")
    by_month = cube(result).sum(axis=(1, 2))
    assert {m + 1: kg for m, kg in enumerate(by_month) if kg} == pytest.approx(expected)
    assert result.fire_tally["dropped"]["outside_season"] == 0


def test_after_harvest_is_the_default_only_where_seasons_are_harvests():
    weights = sg.make_weights(STRIP, ROW, fires=None, land_cover=None)
    grown = sg.build_inventory(**one_crop(A=1)).query("mass_kg > 0")
    for inventory, step, timing in (
        (grown, "day", "after-harvest"),
        (grown, "season", "harvest"),
        (totals("summer", A=1), "day", "harvest"),
    ):
        assert sg.allocate(inventory, weights, step=step).to_xarray().attrs["timing"] == timing


def test_a_fire_leaves_the_blend_a_peak_and_no_empty_day():
    seen = fires(*((110.1 + n / 2000, 30.5, "2012-06-15") for n in range(1000)))
    daily = cube(
        gridded(totals("summer", A=1), STRIP, ROW, fires=seen, step="day", fire_cover="all")
    ).sum(axis=(1, 2))
    assert daily.argmax() == 166
    assert daily[165:168].sum() > 0.75
    assert np.count_nonzero(daily) == 92


@pytest.mark.parametrize("seed", range(3))
def test_a_pools_days_are_the_sums_of_its_cells(seed, tmp_path):
    inventory, shapes, evidence = random_country(seed, tmp_path)
    result = gridded(
        inventory, shapes, sg.Grid.from_bounds((110, 31, 112.5, 33), 0.5), step="day", **evidence
    )
    by_day = sum(group.pool.by_day() * group.masses[0] for group in result.sources.groups)
    np.testing.assert_allclose(by_day, cube(result).sum(axis=(1, 2)), rtol=1e-9)
