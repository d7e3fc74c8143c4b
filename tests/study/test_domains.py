"""Several countries in one run, the date line, and CAMx."""

import netCDF4
import numpy as np
import pandas as pd
import pytest
import rasterio
import xarray as xr

import strawgrid as sg

SMALL = {"year": 2019, "grid": 0.5, "bounds": (80, 20, 93, 31), "species": "CO", "write": "cf"}
GRIDDESC = """' '
'LAM'
  2 25.0 40.0 116.0 116.0 33.0
' '
'ANHUI'
'LAM' -270000.0 -270000.0 27000.0 27000.0 20 18 1
' '
"""


def test_several_countries_equal_the_sum_of_their_single_runs(tmp_path):
    fields = [
        sg.run(country=name, out=tmp_path / str(number), **SMALL).to_xarray()["CO"].to_numpy()
        for number, name in enumerate(["Nepal", "Bangladesh", "Nepal,Bangladesh"])
    ]
    assert fields[0].any() and fields[1].any()
    np.testing.assert_allclose(fields[2], fields[0] + fields[1], rtol=1e-6)
    assert set(pd.read_csv(tmp_path / "2/series.csv")["country"]) == {"NPL", "BGD"}


def test_a_name_that_two_countries_share_is_refused(tmp_path):
    with pytest.raises(sg.InputError, match=r"IND/Punjab.*PAK/Punjab"):
        sg.run(country="India,Pakistan", only="Punjab", out=tmp_path)


def test_files_across_the_date_line_keep_each_island_in_its_place(tmp_path):
    run = sg.run(country="Fiji", year=2019, grid=1, species="PM25", write="hemco,gis", out=tmp_path)
    assert sg.check(tmp_path)["passed"].all()
    with rasterio.open(tmp_path / "gis/PM25.tif") as raster:
        assert (raster.bounds.left, raster.bounds.right) == (-180, 180)
        viti_levu = next(raster.sample([(177.5, -17.5)]))[0]
    cell = run.emissions.grid.cell_at(np.array([177.5]), np.array([-17.5]))[0]
    kg_m2 = (run.emissions.total("PM25") / run.emissions.grid.cell_area()).ravel()[cell]
    assert viti_levu == pytest.approx(kg_m2 * 1e3) and viti_levu > 0
    flux = xr.load_dataset(tmp_path / "hemco/strawgrid.nc")["CO"].sum(["time", "lat"])
    assert flux.sizes["lon"] == 360 and 177 < flux.idxmax() < 180


@pytest.mark.parametrize("zone", [0, -8])
def test_camx_has_cmaqs_mass_on_its_own_clock(tmp_path, zone):
    (tmp_path / "GRIDDESC").write_text(GRIDDESC)
    dates = {"start": "2012-06-09", "end": "2012-06-11", "grid": tmp_path / "GRIDDESC"}
    sg.run(only="Anhui", write="cmaq,camx", camx_time_zone=zone, out=tmp_path / "out", **dates)
    assert sg.check(tmp_path / "out")["passed"].all()

    def hours(model, name):
        paths = sorted((tmp_path / "out" / model).glob("strawgrid_*.nc"))
        with netCDF4.MFDataset(paths, aggdim="TSTEP") as file:
            values = file[name][:]
        return values.reshape(3, -1, *values.shape[1:])[:, :24].reshape(72, -1)

    # 10 June begins at 16:00 UTC of the day before, in China.
    local, utc = slice(24, 48), slice(24 + zone, 48 + zone)
    np.testing.assert_allclose(
        hours("camx", "CO")[local], 3_600 * hours("cmaq", "CO")[utc], rtol=1e-5
    )
    organic = hours("cmaq", "POC") + hours("cmaq", "PNCOM")
    np.testing.assert_allclose(hours("camx", "POA")[local], 3_600 * organic[utc], rtol=1e-5)
