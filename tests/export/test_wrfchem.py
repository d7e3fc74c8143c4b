import json
import shutil
import zipfile
from pathlib import Path

import f90nml
import netCDF4
import numpy as np
import pytest
from cases import model_grid, one_fire, species
from pyproj import Proj

import strawgrid as sg
from strawgrid.export.wrfchem.options import read_setup

DATE = "2012-06-10"


@pytest.fixture
def nest(tmp_path):
    return model_grid(tmp_path, 2)


def hot_hour(grid, **options):
    """28 kg of CO and 3.6 kg of PM2.5 near 112.5°E, from 14:30 solar time: 07 UTC."""
    diurnal = np.interp(np.arange(24), [0, 23], [1, 1])
    return one_fire(
        species(CO=28.01 * 24, PM25=3.6 * 24), grid, 112.5, 32.4, DATE, diurnal=diurnal, **options
    )


def values(path, name):
    with netCDF4.Dataset(path) as file:
        return file[name][:].data


def test_units_names_and_place(nest, tmp_path):
    files = sg.write_wrfchem(hot_hour(nest, end="2012-06-11"), tmp_path / "out")
    hours = sorted(path for path in files if path.name.startswith("wrffirechemi"))
    assert len(hours) == 49
    assert [path.name for path in hours[::48]] == [
        "wrffirechemi_d02_2012-06-10_00:00:00",
        "wrffirechemi_d02_2012-06-12_00:00:00",
    ]
    assert sg.check(tmp_path / "out")["passed"].all()

    lambert = Proj("+proj=lcc +lat_1=25 +lat_2=40 +lat_0=32 +lon_0=105 +R=6370000")
    # The nest's corner is four parent cells west and south of the reference point.
    column, row = ((np.array(lambert(112.5, 32.4)) - lambert(112, 32) + 120_000) // 10_000).astype(
        int
    )
    squared_map_factor = lambert.get_factors(112.5, 32.4).areal_scale
    co = values(hours[6], "ebu_in_co")
    assert (co.shape, np.count_nonzero(co)) == ((1, 1, 24, 30), 1)
    assert co[0, 0, row, column] == pytest.approx(10 * squared_map_factor, rel=1e-4)
    assert values(hours[6], "ebu_in_pm25").max() == pytest.approx(
        0.01 * squared_map_factor, rel=1e-4
    )
    assert not values(hours[30], "ebu_in_co").any()


def test_the_header_is_what_wrf_4_reads(nest, tmp_path):
    sg.write_wrfchem(hot_hour(nest), tmp_path / "out", no_colons=True, wrf_land_use="usgs")
    with netCDF4.Dataset(tmp_path / "out/wrffirechemi_d02_2012-06-10_06_00_00") as file:
        assert file.data_model == "NETCDF3_64BIT_OFFSET"
        assert " V4." in file.TITLE
        assert (file.MMINLU, file.NUM_LAND_CAT, file.GRID_ID, file.DX) == ("USGS", 24, 2, 10_000)
        assert (type(file.MAP_PROJ), type(file.CEN_LAT)) == (np.int32, np.float32)
        assert "GMT" not in file.ncattrs()
        assert file["Times"][0].tobytes() == b"2012-06-10_06:00:00"
        emitted = [file[name] for name in file.variables if name.startswith("ebu_in_")]
        assert len(emitted) == 33
        assert {(v.dtype.name, v.FieldType, v.MemoryOrder) for v in emitted} == {
            ("float32", 104, "XYZ")
        }
        assert not file["MEAN_FCT_AGGR"][:].any()
    lines = f90nml.read(tmp_path / "out/namelist.txt")
    assert lines["time_control"]["auxinput7_interval_m"] == [60, 60]
    assert lines["time_control"]["nocolons"] is True
    assert lines["chem"]["biomass_burn_opt"] == [2, 2]
    assert lines["chem"]["scale_fire_emiss"] == [False, False]


def test_plume_rise_comes_only_with_rescaling_and_co(nest, tmp_path):
    sg.write_wrfchem(hot_hour(nest), tmp_path / "out", layers="plume")
    path = tmp_path / "out/wrffirechemi_d02_2012-06-10_06:00:00"
    np.testing.assert_array_equal(values(path, "MEAN_FCT_AGGR"), values(path, "ebu_in_co")[0] > 0)
    assert f90nml.read(tmp_path / "out/namelist.txt")["chem"]["scale_fire_emiss"] == [True, True]
    with pytest.raises(sg.InputError, match="cannot take --layers plume"):
        sg.write_wrfchem(hot_hour(nest), tmp_path / "out", layers="plume", mechanism="ghg")


def test_saprc_goes_through_wrfchemi_with_layers(nest, tmp_path):
    with pytest.warns(sg.StrawgridWarning, match="these will replace them"):
        sg.write_wrfchem(hot_hour(nest), tmp_path / "out", mechanism="saprc99", layers="0.8,0.2")
    levels = values(tmp_path / "out/wrfchemi_d02_2012-06-10_06:00:00", "E_CO").sum(axis=(0, 2, 3))
    np.testing.assert_allclose(levels, [8, 2], rtol=0.02)
    assert f90nml.read(tmp_path / "out/namelist.txt")["chem"]["kemit"] == 2
    assert sg.check(tmp_path / "out")["passed"].all()


def anthropogenic(path, grid, hours, names=("E_CO", "E_NO")):
    with netCDF4.Dataset(path, "w", format="NETCDF3_64BIT_OFFSET") as file:
        axes = {
            "Time": None,
            "emissions_zdim": 2,
            "south_north": grid.shape[0],
            "west_east": grid.shape[1],
        }
        for name, size in (axes | {"DateStrLen": 19}).items():
            file.createDimension(name, size)
        stamps = np.array([list(f"{DATE}_{hour:02}:00:00") for hour in hours], dtype="S1")
        file.createVariable("Times", "S1", ("Time", "DateStrLen"))[:] = stamps
        for name, centres in zip(("XLONG", "XLAT"), grid.cell_lonlat(), strict=True):
            file.createVariable(name, "f4", tuple(axes)[2:])[:] = centres
        for name in names:
            file.createVariable(name, "f4", tuple(axes))[:] = np.full(
                (len(hours), 2, *grid.shape), 5
            )
    return path


@pytest.mark.parametrize("every", [1, 3])
def test_emissions_are_added_into_copies(every, nest, tmp_path):
    for first in (0, 12):
        anthropogenic(
            tmp_path / f"wrfchemi_d02_{DATE}_{first:02}:00:00",
            nest,
            range(first, first + 12, every),
        )
    original = tmp_path / f"wrfchemi_d02_{DATE}_00:00:00"
    before = original.read_bytes()
    sg.write_wrfchem(hot_hour(nest), tmp_path / "out", wrfchemi=tmp_path)
    assert original.read_bytes() == before

    copy = tmp_path / "out" / original.name
    added = values(copy, "E_CO") - 5
    assert np.count_nonzero(added) == 12 / every
    np.testing.assert_allclose(added[:, 0].max(axis=(1, 2)), 10, rtol=0.02)
    assert (values(copy, "E_NO") == 5).all()
    assert values(copy, "E_PM_25").max() == pytest.approx(0.01, rel=0.02)
    assert sg.check(tmp_path / "out")["passed"].all()
    with pytest.raises(sg.InputError, match="would count twice"):
        sg.write_wrfchem(hot_hour(nest), tmp_path / "again", wrfchemi=copy)


def test_wrfchemi_of_another_grid_time_or_mechanism_is_refused(nest, tmp_path):
    step = nest.transform
    shifted = sg.Grid(
        nest.shape, type(step)(step.a, 0, step.c + 5_000, 0, step.e, step.f), nest.crs
    )
    cases = [
        ("a", model_grid(tmp_path, 1), [0], ["E_CO"], "another grid: it has 16 by 14"),
        ("b", shifted, [0], ["E_CO"], "another grid: it lies elsewhere"),
        ("c", nest, [0, 1, 5], ["E_CO"], "gaps or repeats"),
        ("d", nest, [0], ["E_CO", "E_HC3"], "Set --mechanism"),
        ("wrfchemi_00z_d02", nest, [0], ["E_CO"], "reused every day"),
    ]
    for name, grid, hours, names, message in cases:
        path = anthropogenic(tmp_path / name, grid, hours, names)
        with pytest.raises(sg.InputError, match=message):
            sg.write_wrfchem(hot_hour(nest), tmp_path / "out", wrfchemi=path)
    assert not (tmp_path / "out").exists()


def test_a_real_wrfinput_and_wrfchemi(sample, tmp_path):
    grid = sg.read_grid(sample("model-files/saopaulo_wrfinput_d02"))
    zipfile.ZipFile(sample("model-files/saopaulo_wrfchemi_d02_2011-08-02.zip")).extractall(tmp_path)
    result = one_fire(species(CO=28), grid, -46.5, -23.7, "2011-08-02", range(24), end="2011-08-02")
    first = next(p for p in sg.write_wrfchem(result, tmp_path / "fire") if "wrffire" in p.name)
    with netCDF4.Dataset(first) as file:
        assert (file.TITLE.count(" V4."), file.JULDAY, type(file.DX)) == (1, 213, np.float32)
    shutil.rmtree(tmp_path / "fire")

    (tmp_path / "cbmz.csv").write_text(
        "# emiss_opt = 4\nvariable,phase,from,factor,unit,g_per_mol\nE_CO,gas,CO,1,kg/kg,28\n"
    )
    result = one_fire(
        species(CO=28 * 24), grid, -46.5, -23.7, "2011-08-01", range(24), end="2011-08-02"
    )
    sg.write_wrfchem(result, tmp_path / "out", mechanism=tmp_path / "cbmz.csv", wrfchemi=tmp_path)
    name = "wrfchemi_d02_2011-08-02_00_00_00"
    added = values(tmp_path / "out" / name, "E_CO") - values(tmp_path / name, "E_CO")
    assert added.sum() == pytest.approx(1000 / 9, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "chem_opt", "inpt"),
    [("mozcart", 112, 102), ("racm", 105, 1), ("cbmz", 8, 101), ("cbmz-102", 8, 102)],
)
def test_every_domain_gets_every_option(name, chem_opt, inpt, nest, tmp_path):
    sg.write_wrfchem(hot_hour(nest), tmp_path / "out", mechanism=name)
    chem = f90nml.read(tmp_path / "out/namelist.txt")["chem"]
    assert (chem["chem_opt"], chem["emiss_inpt_opt"]) == ([chem_opt] * 2, [inpt] * 2)
    assert "of PM2.5 (100%)" in sg.check(tmp_path / "out")["finding"].iloc[-1]


def test_files_that_repeat_the_next_ones_first_record_count_it_once(nest, tmp_path):
    for first in (0, 8):
        anthropogenic(tmp_path / f"wrfchemi_d02_{first:02}", nest, range(first, first + 9))
    sg.write_wrfchem(hot_hour(nest), tmp_path / "out", wrfchemi=tmp_path)
    assert f90nml.read(tmp_path / "out/namelist.txt")["time_control"]["frames_per_auxinput5"] == [
        8,
        8,
    ]
    assert json.loads((tmp_path / "out/manifest.json").read_text())["end"].endswith("16:00:00")
    assert sg.check(tmp_path / "out")["passed"].all()


def test_files_of_a_like_mechanism_or_of_either_cbmz_are_refused(nest, tmp_path):
    path = anthropogenic(
        tmp_path / "t1", nest, [0], read_setup("t1-mozcart", "wrfchemi").mechanism.variables
    )
    for mechanism, message in (("mozcart", "to t1-mozcart"), ("cbmz", "cbmz-101 for")):
        with pytest.raises(sg.InputError, match=message):
            sg.write_wrfchem(hot_hour(nest), tmp_path / "out", wrfchemi=path, mechanism=mechanism)


def test_finns_fires_stay_beside_ours(nest, tmp_path):
    path = anthropogenic(tmp_path / "wrffirechemi_d02", nest, [3], ["ebu_in_co"])
    sg.write_wrfchem(hot_hour(nest), tmp_path / "out", wrffirechemi=path)
    both = values(tmp_path / "out" / path.name, "ebu_in_co")
    assert (both.min(), both.max()) == (5, pytest.approx(15, rel=0.02))
    assert sg.check(tmp_path / "out")["passed"].all()


def test_only_finns_crop_fires_in_the_regions_are_dropped(command):
    rows = [
        "DAY,POLYID,FIREID,GENVEG,LATI,LONGI,CO",
        "1,1,1, 9,  0.33D+02, 116.0,1",
        "1,2,2, 4,33.0,116.0,1",
        "1,3,3, 9,30.5,75.5,1",
    ]
    Path("finn.txt").write_text("\n".join(rows))
    assert command("fires", "trim-finn", "finn.txt", "--out", "rest.txt")[0] == 0
    assert Path("rest.txt").read_text().splitlines() == [rows[0], *rows[2:]]
