"""The main job, on the built-in data and on the real FIRMS file."""

import hashlib
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rasterio
import xarray as xr
from cases import PARTS, box_area, cf_report, cube, regions, totals

import strawgrid as sg
from strawgrid.countries.china.country import CHINA

BOUNDS = (73, 18, 136, 54)
FIRMS = "fires/china/modis_2012_China.csv"


def test_the_file_holds_the_inventory(default_run):
    inventory = pd.read_csv(default_run.out / "inventory.csv")
    ledger = pd.read_csv(default_run.out / "mass_balance.csv")
    keys = ["region", "season", "species"]
    parts = ledger.set_index(keys)[PARTS].sum(axis=1).sort_index()
    np.testing.assert_allclose(parts, inventory.groupby(keys)["mass_kg"].sum(), rtol=1e-9)

    with xr.open_dataset(default_run.out / "emissions.nc") as file:
        lat = file["lat"].to_numpy()[:, None]
        area = box_area(0, lat - 0.125, 0.25, lat + 0.125)
        days = np.array([31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
        for name, expected in ledger.groupby("species")["gridded_kg"].sum().items():
            by_month = (file[name].to_numpy() * area).sum(axis=(1, 2)) * days * 86_400
            assert by_month.sum() == pytest.approx(expected, rel=1e-5)
            assert by_month.all()


def test_the_tables_have_their_columns(default_run):
    headers = {
        "inventory": "scenario,region,season,crop,species,mass_kg,year,country,timing",
        "concentration": "scenario,region,season,species,area_km2,fire_days,concentration_ug_m3",
    }
    for name, header in headers.items():
        assert (default_run.out / f"{name}.csv").read_text().splitlines()[0].startswith(header)


def test_the_file_passes_the_cf_checker(default_run):
    assert "All tests passed" in cf_report(default_run.out / "emissions.nc")


def test_the_record_tells_what_was_used(default_run):
    record = json.loads((default_run.out / "run.json").read_text(encoding="utf-8"))
    counts = next(item for item in record["inputs"] if item["option"] == "fires")
    assert counts["sha256"] == hashlib.sha256(CHINA.fires.cells.read_bytes()).hexdigest()
    tally = record["fires"]
    cells = pd.read_csv(CHINA.fires.cells, comment="#").query("year == 2012")
    assert tally["read"] == pytest.approx(cells["count"].sum())
    assert tally["used"] + sum(tally["dropped"].values()) == pytest.approx(tally["read"])
    assert all((default_run.out / name).is_file() for name in record["files"])


def test_the_north_plain_burns_in_june_and_the_northeast_in_spring_and_autumn(default_run):
    mass = default_run.emissions.to_xarray()["PM25"]
    plain = mass.sel(lon=slice(115.5, 118), lat=slice(32.8, 34.5)).sum(["lat", "lon"])
    northeast = mass.sel(lon=slice(124, 128), lat=slice(44, 48)).sum(["lat", "lon"])
    assert plain.idxmax().dt.month == 6
    assert northeast[[2, 3, 4, 9, 10]].sum() > 0.75 * northeast.sum()
    assert mass.sel(lon=slice(82, 85), lat=slice(38.2, 40)).sum() == 0  # the Taklamakan


def test_a_fine_grid_sums_to_the_coarse_one_and_a_window_is_a_cut(default_run, provinces):
    coarse = default_run.emissions

    def run(bounds, size):
        weights = sg.make_weights(provinces, sg.Grid.from_bounds(bounds, size))
        return sg.allocate(default_run.inventory.query("species == 'PM25'"), weights)

    summed = run(BOUNDS, 0.05).total("PM25").reshape(144, 5, 252, 5).sum((1, 3))
    assert abs(summed - coarse.total("PM25")).sum() < 1e-9 * summed.sum()
    window = cube(run((115, 32, 118, 35), 0.25))
    np.testing.assert_allclose(window, cube(coarse)[:, 56:68, 168:180], rtol=1e-9)


def test_built_in_data_say_where_they_do_not_serve():
    grid = sg.Grid.from_bounds((74, 30, 76, 32), 1)
    with pytest.warns(sg.StrawgridWarning) as caught:
        result = sg.allocate(totals(Punjab=1), sg.make_weights(regions(Punjab=grid.bounds), grid))
    said = " ".join(str(warning.message) for warning in caught)
    assert "Punjab lies beyond the built-in fire counts" in said
    assert list(result.mass_balance["method"]) == ["cropland"]

    grid = sg.Grid.from_bounds((116, 33, 117, 34), 1)
    with pytest.warns(sg.StrawgridWarning, match="no built-in fires of 2009"):
        weights = sg.make_weights(regions(A=grid.bounds), grid, year=2009)
    assert list(sg.allocate(totals(A=1), weights).mass_balance["method"]) == ["blend"]


def test_the_mask_has_cropland_where_china_farms():
    with rasterio.open(CHINA.mask) as mask:
        henan, desert, delhi = (v[0] for v in mask.sample([(114.8, 33.9), (83, 39), (77.2, 28.6)]))
        assert (henan, desert, delhi) == (12, 0, mask.nodata)


def test_the_old_mask_still_gives_the_released_counts(command, sample):
    assert command("fires", "counts", sample(FIRMS), "--land-cover", "built-in-mask")[0] == 0
    released = Path(__file__).parents[2] / "firecounts/china_2012_monthly.csv"
    assert Path("fire_counts.csv").read_text() == released.read_text()


def test_north_anhui_peaks_between_8_and_14_june(sample, provinces):
    grid = sg.Grid.from_bounds((115.5, 32.8, 118, 34.5), 0.1)
    inventory = sg.build_inventory(species="PM25").query("region == 'Anhui'")
    weights = sg.make_weights(provinces.query("region == 'Anhui'"), grid, fires=sample(FIRMS))
    daily = sg.allocate(inventory, weights, step="day").to_xarray()["PM25"].sum(["lat", "lon"])
    assert "2012-06-08" <= str(daily.idxmax().to_numpy())[:10] <= "2012-06-14"


def test_blend_predicts_held_out_fires_best(sample, provinces):
    """Weights from odd days, scored on even days by the log of their gain over plain area."""
    seen = pd.read_csv(sample(FIRMS)).query("type == 0")
    dates = pd.to_datetime(seen["acq_date"]).dt
    seen, odd = seen[dates.month.isin([5, 6, 7])], dates.day_of_year % 2 == 1
    henan = provinces.query("region == 'Henan'")
    grid = sg.Grid.from_bounds((110, 31, 117, 37), 0.1)

    def shares(method, rows):
        weights = sg.make_weights(henan, grid, fires=rows, method=method)
        return sg.allocate(totals("summer", Henan=1), weights).total("PM25")

    held_out, even = shares("counts", seen[~odd[seen.index]]), shares("area", None)
    at = held_out > 0
    bits = {
        method: held_out[at]
        @ np.log2(0.999 * shares(method, seen[odd[seen.index]])[at] / even[at] + 0.001)
        for method in ("blend", "cropland", "counts")
    }
    assert bits["blend"] > max(bits["cropland"], bits["counts"]) + 0.2
