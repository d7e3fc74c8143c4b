"""Objects in memory go in, and results come back as objects."""

import doctest
import inspect
import pickle

import numpy as np
import pandas as pd
import pytest
import rasterio
import xarray as xr
from cases import fires, model_grid, raster, regions, table

import strawgrid as sg

PLAIN, GRID = regions(A=(10, 40, 12, 41)), sg.Grid.from_bounds((10, 40, 12, 41), 1)
TOTALS = table("region,PM25 (t),OC (t),CO (t)\nA,100,40,900")
EAST = xr.DataArray([[0, 0.5], [0, 0.5]], {"lat": [40.5, 41.5], "lon": [10.5, 11.5]})


def small(folder, **options):
    usual = {
        "regions": PLAIN,
        "emissions": TOTALS,
        "fires": "none",
        "land_cover": "none",
        "grid": GRID,
        "write": "cf",
    }
    return sg.run(out=folder, **usual | options)


def test_rasters_in_memory(tmp_path):
    import rioxarray

    path = raster(tmp_path / "a.tif", [[0, 0.5], [0, 0.5]], 10, 42, 1, dtype="float32")
    with rasterio.MemoryFile(path.read_bytes()) as memory, memory.open() as opened:
        for cover in (
            EAST,
            EAST > 0,
            EAST.to_dataset(name="crops"),
            rioxarray.open_rasterio(path),
            opened,
        ):
            assert small(tmp_path / "o", land_cover=cover).emissions.total("PM25").tolist() == [
                [0, pytest.approx(1e5)]
            ]
            assert sg.read_grid(cover).bounds == (10, 40, 12, 42)


@pytest.mark.parametrize(
    "given",
    [
        {"emissions": pd.Series({"A": 100}, name="PM25 (t)")},
        {"emissions": PLAIN.assign(**{"PM25 (t)": 100}), "regions": None},
        {
            "species": np.array(["PM25"]),
            "regions": PLAIN.set_index("region").geometry,
            "diurnal": np.ones(24),
        },
    ],
)
def test_tables_in_memory(given, tmp_path):
    assert small(tmp_path, **given).emissions.total("PM25").sum() == pytest.approx(1e5)


@pytest.mark.parametrize(
    "call",
    [
        lambda: sg.make_weights(PLAIN, 0.5),
        lambda: sg.make_weights(3, GRID),
        lambda: sg.make_weights(PLAIN, GRID, land_cover=np.ones((2, 2))),
        lambda: sg.make_weights(PLAIN, GRID, fires=7),
        lambda: sg.allocate(TOTALS, GRID),
        lambda: sg.read_emissions({"A": 1}),
        lambda: sg.read_factors(3),
        lambda: sg.read_grid(3),
        lambda: sg.write_hemco(TOTALS, "a"),
        lambda: sg.plot_emissions(TOTALS),
        lambda: sg.open_run(3),
        lambda: sg.run(production=EAST),
    ],
)
def test_a_wrong_type(call, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(sg.InputError):
        call()


@pytest.mark.parametrize("step", ["day", "hour"])
def test_an_opened_run_writes_the_same_model_files(step, tmp_path):
    seen = fires((10.5, 40.5, "2012-06-10"), (11.5, 40.5, "2012-06-11"), (11.2, 40.5, "2012-06-11"))
    run = small(
        tmp_path / "run",
        fires=seen,
        weights="counts",
        step=step,
        start="2012-06-10",
        end="2012-06-11",
    )
    for name, source in (("made", run), ("opened", sg.open_run(run.out))):
        sg.write_hemco(source, tmp_path / name)
        sg.write_cmaq(source, tmp_path / f"{name}_cmaq")
        assert sg.check(tmp_path / name)["passed"].all()
    for pattern in ("{}/*[!k].nc", "{}_cmaq/*0611*"):
        made, opened = (
            xr.load_dataset(next(tmp_path.glob(pattern.format(name))))
            for name in ("made", "opened")
        )
        assert made["CO"].sum() > 0
        xr.testing.assert_allclose(made, opened, rtol=1e-5, atol=1e-6 * made["CO"].max().item())


def test_results_reopen_pickle_and_show_themselves(tmp_path):
    run = small(tmp_path / "<b>")
    for other in (
        sg.open_run(run.out),
        pickle.loads(pickle.dumps(run)),
        pickle.loads(pickle.dumps(sg.open_run(run.out))),
    ):
        xr.testing.assert_allclose(other.to_xarray(), run.to_xarray(lazy=True).compute(), rtol=1e-6)
        for name in ("inventory", "series", "mass_balance", "concentration"):
            pd.testing.assert_frame_equal(
                getattr(other, name), getattr(run, name), check_dtype=False
            )
        assert "&lt;b&gt;" in other._repr_html_()


def test_other_libraries_understand_the_dataset(tmp_path):
    import cf_xarray  # noqa: F401
    import rioxarray  # noqa: F401

    lambert = model_grid(tmp_path, "PLAIN")
    for grid, shapes in (
        (sg.Grid.from_bounds(GRID.bounds, 0.5), PLAIN),
        (lambert, regions(A=(111, 31, 113, 33))),
    ):
        data = small(tmp_path / "o", grid=grid, regions=shapes).to_xarray()
        assert (data["PM25"] * 2).rio.crs == grid.crs
        assert data.cf.axes.keys() == {"X", "Y", "T"}
        assert data.cf["latitude"].name == "lat"
        assert np.sort(data.rio.bounds()) == pytest.approx(np.sort(grid.bounds))


def test_a_year_of_hours_is_lazy():
    weights = sg.make_weights(
        PLAIN, sg.Grid.from_bounds(GRID.bounds, 0.002), fires=None, land_cover=None
    )
    hours = sg.allocate(TOTALS, weights, step="hour", diurnal="flat").to_xarray(lazy=True)["PM25"]
    assert hours.nbytes > 3e10
    assert hours[100].sum() == pytest.approx(1e5 / 366 / 24)


def test_every_public_function_has_an_example():
    functions = [name for name in sg.__all__ if inspect.isfunction(getattr(sg, name))]
    assert [
        name
        for name in functions
        if not doctest.DocTestParser().get_examples(getattr(sg, name).__doc__)
    ] == []
    assert "fire_cover" in sg.run.__doc__
