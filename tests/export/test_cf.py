import numpy as np
import pytest
import rasterio
import xarray as xr
from cases import box_area, fires, gridded, regions, totals

import strawgrid as sg

GRID = sg.Grid.from_bounds((110, 30, 114, 33), 1)


@pytest.fixture
def hot_cell(tmp_path):
    """86.4 t in the north row's second cell, on the second of three days."""
    options = {"step": "day", "start": "2012-06-09", "end": "2012-06-11", "method": "counts"}
    seen = fires((111.5, 32.5, "2012-06-10"))
    result = gridded(totals(A=86_400), regions(A=GRID.bounds), GRID, fires=seen, **options)
    return sg.write_cf(result, tmp_path / "hot.nc")


def test_gdal_finds_the_hot_cell_by_its_coordinates(hot_cell):
    with rasterio.open(f"netcdf:{hot_cell}:PM25") as file:
        assert file.crs.is_geographic
        assert tuple(file.bounds) == (110, 30, 114, 33)
        hot, *mirrored = file.sample([(111.5, 32.5), (111.5, 30.5), (112.5, 32.5)])
    np.testing.assert_allclose(hot, [0, 1 / box_area(111, 32, 112, 33), 0], rtol=1e-6)
    assert not np.any(mirrored)


def test_flux_times_area_times_interval_is_the_mass(hot_cell):
    with xr.open_dataset(hot_cell) as file:
        seconds = file["time_bnds"].diff("bnds").squeeze() / np.timedelta64(1, "s")
        mass = file["PM25"] * file["cell_area"] * seconds
        assert mass.sum(skipna=False) == pytest.approx(86_400, rel=1e-6)
        assert mass.sel(time="2012-06-10T00", lon=111.5, lat=32.5) == pytest.approx(86_400)
        assert file["PM25"].units == "kg m-2 s-1"
