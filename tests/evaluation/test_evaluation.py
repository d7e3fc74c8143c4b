import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from cases import box_area, fires, raster, regions, table, totals

import strawgrid as sg


def test_both_tracer_methods_and_the_regression_worked_by_hand():
    emitted = pd.concat([totals(species="OC", A=3, B=5, C=10), totals(species="EC", A=1, B=1, C=1)])
    # The secondary OC has no covariance with EC, and is never under 1.
    ec, secondary = np.array([1, 2, 3, 4]), np.array([3, 1, 1, 3])
    samples = pd.concat(
        pd.DataFrame({"region": name, "OC": primary * ec + secondary, "EC": ec})
        for name, primary in (("A", 1), ("B", 2), ("C", 3))
    )
    ratios, fits = sg.evaluate_ratios(emitted, samples)
    assert ratios["least_correlation"].tolist() == pytest.approx([1, 2, 3])
    assert ratios["lowest_ratio"].tolist() == pytest.approx(np.array([1, 2, 3]) + 1 / 3)
    fit = fits.set_index("method").loc["least_correlation", ["slope", "intercept", "r", "rss"]]
    assert fit.tolist() == pytest.approx([3.5, -1, 7 / np.sqrt(2 * 26), 1.5])
    with pytest.raises(sg.InputError, match="too few for a regression"):
        sg.evaluate_ratios(emitted, samples.query("region != 'C'"))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """On 1° cells: 10 and 30 t in A, and 0 and 60 t in B, all in June."""
    seen = [(10.5, 40.5)] + [(11.2 + n / 10, 40.5) for n in range(3)] + [(13.5, 40.5)]
    return sg.run(
        out=tmp_path_factory.mktemp("run"),
        regions=regions(A=(10, 40, 12, 41), B=(12, 40, 14, 41)),
        emissions=table("region,PM25 (t)\nA,40\nB,60"),
        fires=fires(*((*place, "2012-06-05") for place in seen)),
        land_cover="none",
        weights="counts",
        grid=1,
        write="cf",
    ).out


def test_a_run_equals_itself(folder):
    found = sg.compare_inventories(folder, folder / "emissions.nc")
    assert found.totals["other_kg"].tolist() == pytest.approx([40e3, 60e3], rel=1e-5)
    assert found.pearson == pytest.approx(1)


def test_a_finer_geotiff_keeps_its_mass_and_place(folder, tmp_path, command):
    tonnes = [[5, 0, 0, 15, 0, 0, 0, 0], [0, 0, 0, 0, 10, 10, 0, 20]]
    other = raster(tmp_path / "other.tif", tonnes, 10, 41, 0.5, dtype="float32")
    assert "--unit" in command("evaluate", "compare", folder, other, "--out", "o")[2]
    found = sg.compare_inventories(folder, other, unit="t")
    assert found.theirs[0] == pytest.approx([5e3, 15e3, 20e3, 20e3], rel=1e-6)
    assert found.totals["ratio"].tolist() == pytest.approx([2, 1.5], rel=1e-6)
    assert found.pearson == pytest.approx(np.corrcoef([1, 3, 0, 6], [5, 15, 20, 20])[0, 1])
    assert command("evaluate", "compare", folder, other, "--unit", "t", "--out", "o")[0] == 0
    assert Path("o/comparison.png").stat().st_size > 10_000


def test_a_global_flux_counts_only_in_the_runs_period(folder, tmp_path):
    """Mid-month stamps of two years, north first, with longitudes from 0 to 360."""
    times = pd.date_range("2011-01-01", periods=24, freq="MS") + pd.Timedelta(days=14)
    lat, lon = np.arange(89, -90, -2.0), np.arange(1, 360, 2.0)
    flux = np.zeros((24, 90, 180), "float32")
    flux[[1, 13], list(lat).index(41), list(lon).index(11)] = 1e-12
    layer = xr.DataArray(flux, {"time": times, "lat": lat, "lon": lon}, attrs={"units": "kg/m2/s"})
    layer.to_dataset(name="pm2p5fire").to_netcdf(tmp_path / "other.nc")
    found = sg.compare_inventories(folder, tmp_path / "other.nc")
    expected = 1e-12 * box_area(10, 40, 12, 41) * 29 * 86400
    assert found.totals["other_kg"].tolist() == pytest.approx([expected, 0], rel=1e-5, abs=1e-6)


def test_the_manual_has_the_values_that_reproduce_computes():
    page = (Path(__file__).parents[2] / "docs" / "science" / "papers.md").read_text(
        encoding="utf-8"
    )
    printed = re.findall(r"^\|[^|]+\|[^|]+\| ([-\d,.]+) \| ([-\d,.]+) \|", page, re.MULTILINE)
    values = np.array([[float(cell.replace(",", "")) for cell in row] for row in printed])
    assert values == pytest.approx(sg.reproduce()[["published", "ours"]].to_numpy(), rel=2e-3)
