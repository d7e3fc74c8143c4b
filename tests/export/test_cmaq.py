import json

import netCDF4
import numpy as np
import pytest
from cases import model_grid, one_fire, species

import strawgrid as sg

READ_BACK = """
import json, sys, numpy, PseudoNetCDF
file = PseudoNetCDF.pncopen(sys.argv[1], format="ioapi")
values = file.variables["CO"][:]
hour, _, row, column = numpy.unravel_index(values.argmax(), values.shape)
lon, lat = file.ij2ll(column, row)
print(json.dumps([f"{file.getTimes()[hour]:%F %H}", float(lon), float(lat)]))
"""


def test_a_day_has_25_steps_in_moles_and_grams_a_second(tmp_path):
    """Local 1 January starts in the UTC year before."""
    inventory = species(CO=28.01 * 3.6 * 24, PM25=3.6 * 24, OC=3.6 * 12)
    options = {"step": "hour", "start": "2011-12-31", "end": "2012-01-02"}
    result = one_fire(
        inventory, model_grid(tmp_path, "HARBIN"), 126.6, 45.8, "2012-01-01", range(24), **options
    )
    sg.write_cmaq(result, tmp_path / "out", layers=[0.75, 0.25])
    assert sg.check(tmp_path / "out")["passed"].all()
    eve, day, after = (netCDF4.Dataset(path) for path in sorted((tmp_path / "out").glob("*.nc")))
    assert eve["TFLAG"][[0, 23, 24], 5].tolist() == [[2011365, 0], [2011365, 230000], [2012001, 0]]
    assert (eve.SDATE, eve.NLAYS, len(eve.VGLVLS), eve.GDNAM, eve.XORIG) == (
        2011365,
        2,
        3,
        "HARBIN".ljust(16),
        1.26e6,
    )
    assert len(eve.getncattr("VAR-LIST")) == 16 * eve.NVARS == 16 * (len(eve.variables) - 1)
    assert (eve["CO"].units, eve["POC"].units) == ("moles/s".ljust(16), "g/s".ljust(16))
    np.testing.assert_allclose(eve["CO"][24].sum(axis=(1, 2)), [0.75, 0.25], rtol=1e-6)
    np.testing.assert_array_equal(eve["CO"][24], day["CO"][0])
    rates = {name: day[name][3].sum() for name in ("POC", "PNCOM", "PMOTHR")}
    metals = (141.51 + 300 + 150 + 94.34 + 44.34) / 1e6
    assert rates == pytest.approx({"POC": 0.5, "PNCOM": 0.15, "PMOTHR": 0.35 - metals})
    assert (eve["CO"][:24].sum() + day["CO"][:24].sum()) == pytest.approx(24)
    assert not after["CO"][:].data.any()


@pytest.mark.parametrize("domain", ["PLAIN", "TROPIC", 2])
def test_pseudonetcdf_finds_the_fire_in_its_hour_and_place(domain, tmp_path, program):
    grid = model_grid(tmp_path, domain)
    sg.write_cmaq(one_fire(species(CO=1), grid, 111.3, 32.6, "2012-06-10"), tmp_path / "out")
    printed = program("pseudonetcdf")("-c", READ_BACK, tmp_path / "out/strawgrid_20120610.nc")
    hour, *place = json.loads(printed)
    assert hour == "2012-06-10 07"  # 14:00 to 15:00 solar time is 06:35 to 07:35 UTC
    cell = grid.cell_at(np.array(111.3), np.array(32.6))
    assert place == pytest.approx([axis.ravel()[cell] for axis in grid.cell_lonlat()], abs=1e-4)
    assert place == pytest.approx([111.3, 32.6], abs=0.17)


@pytest.mark.parametrize("domain", ["PLAIN", "TROPIC", "NORTH", 2])
def test_the_griddesc_and_the_file_give_the_grid_again(domain, tmp_path):
    grid = model_grid(tmp_path, domain)
    if domain == "NORTH":  # as from a file that is not CMAQ's
        grid = sg.Grid(grid.shape, grid.transform, grid.crs)
    sg.write_cmaq(one_fire(species(CO=1), grid, 111.3, 32.6, "2012-06-10"), tmp_path / "out")
    for name in ("GRIDDESC", "strawgrid_20120610.nc"):
        again = sg.read_grid(tmp_path / "out" / name)
        np.testing.assert_allclose(again.cell_lonlat(), grid.cell_lonlat(), atol=1e-8)


def test_the_run_script_adds_a_stream(tmp_path, program):
    folder = tmp_path / "it's $here!x"
    sg.write_cmaq(
        one_fire(species(CO=1), model_grid(tmp_path, "PLAIN"), 112, 32, "2012-06-10"), folder
    )
    lines = (folder / "run_script.csh").read_text()
    script = f"setenv N_EMIS_GR 2\nset YYYYMMDD = 20120610\n{lines}env\n"
    settings = dict(
        line.split("=", 1)
        for line in program("tcsh")("-f", input=script).splitlines()
        if "EM" in line and "=" in line
    )
    assert settings["N_EMIS_GR"] == "3"
    assert settings["GR_EMIS_003"] == str(folder / "strawgrid_20120610.nc")
    assert (settings["GR_EMIS_LAB_003"], settings["GR_EM_SYM_DATE_003"]) == ("PT_FIRES_MXCA", "F")
