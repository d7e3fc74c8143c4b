import netCDF4
import numpy as np
import pytest
import xarray as xr
from cases import box_area, gridded, model_grid, one_fire, regions, species

import strawgrid as sg

GRID = sg.Grid.from_bounds((117.5, 30, 120.5, 32), 1)


def written(folder, date="2012-06-01", layers="surface", grid=GRID, **options):
    """7,200 kg of CO in the north-east corner, in the hours before and after 00 UTC."""
    options = {"start": "2012-05-31"} | options
    result = one_fire(species(CO=7200, EC=10), grid, 120, 31.5, date, [7, 8], **options)
    sg.write_hemco(result, folder, layers=layers)
    assert sg.check(folder)["passed"].all()
    text = (folder / "strawgrid.rc").read_text()
    return xr.load_dataset(folder / "strawgrid.nc"), [
        line.split() for line in text.splitlines() if line[:1].isdigit()
    ]


def test_hourly_file_and_its_line(tmp_path):
    file, lines = written(tmp_path, step="hour")
    path = str(tmp_path / "strawgrid.nc")
    assert lines[0] == [
        "0",
        "STRAW_20120531_CO",
        path,
        "CO",
        "2012/1-12/1-31/0-23",
        "EC",
        "xy",
        "kg/m2/s",
        "CO",
        "-",
        "55",
        "1",
    ]
    series = file["CO"].sel(lon=120, lat=31.5).to_series()
    assert list(series.index[series > 0].astype(str)) == [
        "2012-05-31 23:00:00",
        "2012-06-01 00:00:00",
    ]
    assert series.max() == pytest.approx(1 / box_area(0, 31, 1, 32), rel=1e-6)
    assert file["BCPO"].sum() / file["BCPI"].sum() == pytest.approx(4)
    assert "GFED" in (tmp_path / "strawgrid.rc").read_text()


def test_the_layout_avoids_each_silent_fault(tmp_path):
    written(tmp_path, step="day")
    with netCDF4.Dataset(tmp_path / "strawgrid.nc") as file:
        assert file.data_model == "NETCDF4_CLASSIC"
        assert [file[name].units for name in ("lon", "lat", "time")] == [
            "degrees_east",
            "degrees_north",
            "hours since 2012-01-01 00:00:00",
        ]
        np.testing.assert_array_equal(file["lat"][:], np.arange(26.5, 36))
        np.testing.assert_array_equal(file["lon"][:], np.arange(113, 126))
        np.testing.assert_array_equal(file["time"][:], np.array([151, 152, 153]) * 24)
        assert not np.ma.is_masked(file["CO"][:])
        assert np.count_nonzero(file["CO"][:], axis=(1, 2)).tolist() == [1, 1, 0]


def test_months_are_summed_from_utc_hours(tmp_path):
    file, lines = written(tmp_path, start="2012-05-01", end="2012-06-30")
    assert lines[0][4:6] == ["2012/1-12/1/0", "RF"]
    kg = (
        file["CO"].sum(["lat", "lon"], skipna=False)
        * box_area(0, 31, 1, 32)
        * file["time"].dt.days_in_month
        * 86_400
    )
    np.testing.assert_allclose(kg, [0, 0, 0, 0, 3600, 3600, 0, 0, 0, 0, 0, 0], rtol=1e-6)


def test_a_run_over_new_year_declares_both_years(tmp_path):
    _, lines = written(tmp_path, "2012-01-01", step="hour", start="2011-12-31")
    assert lines[0][4].startswith("2011-2012/")


def test_heights(tmp_path):
    assert written(tmp_path, layers="pbl")[1][0][6] == "xyL=1:PBL"
    _, lines = written(tmp_path, layers=[0.75, 0.25])
    assert [(line[6], line[9]) for line in lines[:2]] == [
        ("xyL=1:1", "17500"),
        ("xyL=2:2", "12500"),
    ]
    assert [(line[0], float(line[2])) for line in lines[-3:-1]] == [
        ("17500", 0.75),
        ("12500", 0.25),
    ]


def test_a_path_with_a_blank_is_kept_out_of_the_lines(tmp_path):
    with pytest.warns(sg.StrawgridWarning, match="copy its files to"):
        assert written(tmp_path / "my runs")[1][0][2] == "$ROOT/STRAWGRID/strawgrid.nc"


def test_a_global_grid_keeps_its_half_rows(tmp_path):
    grid = sg.read_grid("geos-chem:4x5")
    sg.write_hemco(gridded(species(CO=1), regions(A=(170, 80, 190, 90)), grid), tmp_path)
    assert sg.check(tmp_path)["passed"].all()
    file = xr.load_dataset(tmp_path / "strawgrid.nc")
    assert (file["CO"].shape, file["lat"][-1]) == ((12, 46, 72), 89)


@pytest.mark.parametrize("spec", ["geos-chem:2x2.5", None])
def test_cdo_regrids_it_to_the_same_mass(spec, tmp_path, program):
    written(tmp_path, step="day", grid=sg.read_grid(spec) if spec else GRID)
    words = ["-remapcon,r72x45", "-selname,CO", tmp_path / "strawgrid.nc"]
    rates = program("cdo")("-s", "outputf,%.8g", "-fldsum", "-mul", *words, "-gridarea", *words)
    # CDO takes cell edges as great circles, which shifts a 4° cell's area a little.
    np.testing.assert_allclose(np.array(rates.split(), float) * 86_400, [3600, 3600, 0], rtol=2e-3)


def test_a_projected_grid_is_refused(tmp_path):
    with pytest.raises(sg.InputError, match="only longitude/latitude"):
        written(tmp_path, grid=model_grid(tmp_path, 1))


def test_the_mask_is_0_in_the_regions_alone(tmp_path):
    grid = sg.Grid.from_bounds((10, 40, 12, 42), 1)
    sg.write_hemco(gridded(species(CO=1), regions(A=(10, 40, 11, 43)), grid), tmp_path)
    with xr.open_dataset(tmp_path / "mask.nc") as file:
        mask = 1 - file["MASK"]
        assert mask.sum() == mask.sel(lon=slice(10, 11), lat=slice(40, 42)).sum() == 4 * 8
    assert " xy 1 1 -180/-90/180/90" in (tmp_path / "strawgrid.rc").read_text()
