"""Each inventory's layout, made up from its description, with a total worked by hand."""

import netCDF4
import numpy as np
import pytest
from cases import box_area, regions, table

import strawgrid as sg

AREA, JUNE = box_area(10, 40, 12, 42), 30 * 86_400
DAYS = {"units": "days since 2012-01-01"}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """June has 30 t of PM2.5 and 60 t of CO."""
    return sg.run(
        regions=regions(A=(10, 40, 12, 42)),
        emissions=table("region,PM25 (t),CO (t)\nA,366,732"),
        fires="none",
        land_cover="none",
        grid=1,
        start="2012-06-01",
        end="2012-06-30",
        write="cf",
        out=tmp_path_factory.mktemp("run"),
    )


def written(
    path,
    name="PM25",
    units="kg m-2 s-1",
    stamps=range(152, 182),
    time=DAYS,
    value=1e-10,
    east=12,
    sectors=None,
):
    with netCDF4.Dataset(path, "w") as file:
        axes = {
            "time": stamps,
            "sector": sectors and [0, 1],
            "lat": [40.5, 41.5],
            "lon": np.arange(10.25, east, 0.5),
        }
        axes = {axis: list(values) for axis, values in axes.items() if values is not None}
        for axis, values in axes.items():
            file.createDimension(axis, len(values))
            file.createVariable(axis, "f8", (axis,))[:] = values
        for axis, attributes in (("time", time), ("sector", {"ids": sectors})):
            if axis in axes:
                file[axis].setncatts(attributes)
        file.createVariable(name, "f8", tuple(axes))[:] = value
        file[name].units = units
    return path


CASES = {
    "GFAS.nc": ({"name": "cofire", "units": "kg m**-2 s**-1"}, "CO", 60e3, 1e-10 * AREA * JUNE),
    "GFED5.nc": (
        {"name": "PM2p5", "units": "g PM2p5 m^-2 day^-1", "value": 0.01},
        "PM25",
        30e3,
        1e-5 * AREA * 30,
    ),
    "FINN.nc": (
        {"name": "fire_modis_CO", "units": "molecules/cm^2/s", "value": 1e12},
        "CO",
        60e3,
        1e16 / 6.02214e23 * 0.02801 * AREA * JUNE,
    ),
    "qfed2.emis_co.061.20120610.nc4": (
        {
            "name": "biomass",
            "stamps": [0],
            "time": {"units": "minutes since 2012-06-10 12:00:00", "time_increment": 240000},
        },
        "CO",
        2e3,
        1e-10 * AREA * 86_400,
    ),
    "v8.1_CO_2012_AWB_emi.nc": (
        {"name": "emissions", "units": "Tonnes", "stamps": None, "value": 366},
        "CO",
        60e3,
        8 * 30e3,
    ),
    "CEDS.nc": (
        {
            "stamps": [262 * 365 + 165, 262 * 365 + 195],
            "time": {"units": "days since 1750-01-01", "calendar": "365_day"},
            "value": np.reshape([1e-10, 0], (2, 1, 1)),
        },
        "PM25",
        30e3,
        1e-10 * AREA * JUNE,
    ),
    "360.nc": (
        {"stamps": range(150, 180), "time": DAYS | {"calendar": "360_day"}},
        "PM25",
        30e3,
        1e-10 * AREA * JUNE,
    ),
    "months.nc": (
        {"stamps": [4, 5], "time": {"units": "months since 2012-01-01"}, "units": "t", "value": 1},
        "PM25",
        30e3,
        8e3,
    ),
    "eight.nc": ({"stamps": [-5, *range(0, 366, 8)]}, "PM25", 30e3, 1e-10 * AREA * JUNE),
    "twice.nc": (
        {"stamps": [*range(152, 168), *range(167, 182)]},
        "PM25",
        30e3,
        1e-10 * AREA * JUNE,
    ),
    "half.nc": ({"east": 11}, "PM25", 15e3, 1e-10 * AREA / 2 * JUNE),
    "sectors.nc": (
        {
            "sectors": "0: Forest; 1: Agricultural Waste Burning",
            "value": np.reshape([1, 1e-10], (2, 1, 1)),
        },
        "PM25",
        30e3,
        1e-10 * AREA * JUNE,
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_both_totals(name, run, tmp_path):
    layout, species, ours, theirs = CASES[name]
    found = sg.compare_inventories(run, written(tmp_path / name, **layout))
    assert found.species == species
    assert found.totals.loc[0, ["run_kg", "other_kg"]].tolist() == pytest.approx(
        [ours, theirs], rel=1e-4
    )


@pytest.mark.parametrize(
    ("layout", "options", "cause", "cure"),
    [
        ({"stamps": [152]}, {}, "how long its step is", {"step": "month"}),
        ({"name": "cofire"}, {"species": "PM25"}, "is CO", {"species": "CO"}),
        ({}, {"unit": "t"}, "contradicts", {}),
        ({"sectors": "0: Energy; 1: Agriculture"}, {}, "set --sector", {"sector": 1}),
    ],
)
def test_what_is_not_plain_is_asked(layout, options, cause, cure, run, tmp_path):
    path = written(tmp_path / "a.nc", **layout)
    with pytest.raises(sg.InputError, match=cause):
        sg.compare_inventories(run, path, **options)
    assert sg.compare_inventories(run, path, **cure).theirs.sum() == pytest.approx(
        1e-10 * AREA * JUNE
    )


def test_meic_is_flat_and_starts_in_the_north(run, tmp_path):
    with netCDF4.Dataset(path := tmp_path / "2012_06_agriculture_PM25.nc", "w") as file:
        file.createDimension("side", 2), file.createDimension("xysize", 4)
        for name, values in {
            "x_range": [10, 12],
            "y_range": [40, 42],
            "spacing": [1, 1],
            "dimension": [2, 2],
        }.items():
            file.createVariable(name, "i4", ("side",))[:] = values
        file.createVariable("z", "f4", ("xysize",))[:] = [1, 2, 3, 4]
        file["z"].node_offset = 1
    assert sg.compare_inventories(run, path).theirs.ravel() == pytest.approx([3e3, 4e3, 1e3, 2e3])


def test_gfed4_holds_dry_matter(run, tmp_path):
    with netCDF4.Dataset(path := tmp_path / "GFED4.1s_2012.hdf5", "w") as file:
        file.createDimension("a", 2), file.createDimension("b", 2)
        june = {
            "emissions/06/DM": [[0, 0], [1, 0]],
            "emissions/06/partitioning/DM_AGRI": 0.25,
            "emissions/06/partitioning/DM_SAVA": 0.75,
        }
        for name, values in {"lon": [10.5, 11.5], "lat": [[41.5], [40.5]], **june}.items():
            file.createVariable(name, "f4", ("a", "b"))[:] = np.broadcast_to(values, (2, 2))
    with pytest.raises(sg.InputError, match="dry matter"):
        sg.compare_inventories(run, path)
    found = sg.compare_inventories(run, path, factor=6)
    assert found.theirs.ravel() == pytest.approx([box_area(10, 40, 11, 41) * 0.25 * 0.006, 0, 0, 0])


def test_finns_text(run, tmp_path):
    rows = [
        "DAY,GENVEG,LATI,LONGI,CO,PM25",
        "153,9,40.55,10.55,1.0D+03,7",
        "153,4,40.55,10.55,5e9,9",
        "162,9,41.55,11.55,2000,1",
    ]
    (path := tmp_path / "FINNv2.5_mod_MOZART_2012_c20211213.txt").write_text("\n".join(rows))
    found = sg.compare_inventories(run, path, species="CO")
    assert found.theirs.ravel() == pytest.approx([28.01, 0, 0, 56.02], rel=1e-4)
    assert found.ours.sum() == pytest.approx(20e3, rel=1e-5)
