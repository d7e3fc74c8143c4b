"""Programs written for a release, and the files that it stored, keep working."""

import inspect
import json
import zipfile
from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
import pytest
from cases import one_crop, regions, species, table

import strawgrid as sg
from strawgrid.cli.entry import main
from strawgrid.study.config import load_settings

RELEASES = ("0.1.0", "0.2.0")
INTERFACES = {
    release: json.loads((Path(__file__).with_name(release) / "interface.json").read_text())
    for release in RELEASES
}


def listed(kind):
    return [(release, name) for release in RELEASES for name in INTERFACES[release][kind]]


@pytest.fixture(params=RELEASES)
def release(request):
    return request.param


@pytest.fixture
def stored(release, tmp_path, monkeypatch):
    with zipfile.ZipFile(Path(__file__).with_name(release) / "stored.zip") as archive:
        archive.extractall(tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def flux(folder):
    with netCDF4.Dataset(Path(folder, "emissions.nc")) as file:
        return file["PM25"][:]


def test_public_names_are_still_there(release):
    assert set(INTERFACES[release]["names"]) <= set(sg.__all__)
    for name in INTERFACES[release]["names"]:
        assert getattr(sg, name) is not None
    assert sg.errors.InputError is sg.InputError


@pytest.mark.parametrize(("release", "name"), listed("calls"))
def test_released_calls_still_fit(release, name):
    function = sg
    for part in name.split("."):
        function = getattr(function, part)
    signature, words = inspect.signature(function), INTERFACES[release]["calls"][name]
    named = [word for word in words if not word.startswith("**")]
    signature.bind(**{word.strip("*="): None for word in named})
    signature.bind(**{word.strip("*"): None for word in named if not word.endswith("=")})
    in_order = [word.rstrip("=") for word in named if not word.startswith("*")]
    assert list(signature.parameters)[: len(in_order)] == in_order
    if len(named) < len(words):
        signature.bind_partial(**dict.fromkeys(INTERFACES[release]["keys"]))


def test_released_objects_keep_their_attributes(release, stored):
    results = sg.run("study.toml", out="again", write="cf", no_colons=False)
    grid, shapes = results.emissions.grid, regions(A=(10, 40, 11, 41))
    people = table("region,population,gdp_per_head (USD)\nA,1000,1000")
    objects = {
        "run": results,
        "Emissions": results.emissions,
        "Grid": grid,
        "FireFilter": sg.FireFilter(),
        "Weights": sg.make_weights(shapes, grid, fires=None, land_cover=None),
        "estimate_impacts": sg.estimate_impacts(
            regions=shapes, population=people, draws=100, **one_crop(A=1)
        ),
        "estimate_uncertainty": sg.estimate_uncertainty(draws=100, **one_crop(A=1)),
        "compare_inventories": sg.compare_inventories("run", "again/emissions.nc"),
        "compare_factors": sg.compare_factors(),
    }
    for name, attributes in (
        INTERFACES[release]["attributes"] | INTERFACES[release]["returned"]
    ).items():
        assert [each for each in attributes if not hasattr(objects[name], each)] == []


@pytest.mark.parametrize(("release", "name"), listed("flags"))
def test_commands_keep_their_flags(release, name, capsys):
    with pytest.raises(SystemExit):
        main([*name.split(), "--help"])
    assert set(INTERFACES[release]["flags"][name]) <= set(
        capsys.readouterr().out.replace(",", " ").split()
    )


def test_every_key_of_the_released_template_is_still_a_setting(release, stored):
    lines = [
        line.removeprefix("# ")
        for line in Path("template.toml").read_text(encoding="utf-8").splitlines()
        if line.removeprefix("# ").partition(" = ")[0] in INTERFACES[release]["keys"]
    ]
    assert len(lines) == len(INTERFACES[release]["keys"])
    Path("all.toml").write_text("\n".join(lines), encoding="utf-8")
    load_settings("all.toml", {})
    assert load_settings("template.toml", {}) == load_settings(None, {})


def test_a_released_configuration_and_its_weights_give_the_released_numbers(stored):
    before, tables = flux("run"), sorted(Path("run").rglob("*.csv"))
    columns = [list(pd.read_csv(path)) for path in tables]
    files = json.loads(Path("run/run.json").read_text(encoding="utf-8"))["files"]
    results = sg.run("study.toml")
    np.testing.assert_allclose(flux("run"), before, rtol=1e-6)
    # Two of West's three fires and one of East's two are on the day.
    assert results.emissions.total("PM25").sum() == pytest.approx(100e3 * 2 / 3 + 50e3 / 2)
    assert set(files) <= set(results.record["files"])
    for path, released in zip(tables, columns, strict=True):
        assert list(pd.read_csv(path))[: len(released)] == released


@pytest.mark.parametrize("folder", ["run", "anhui"])
def test_a_released_run_is_checked_drawn_and_compared(folder, stored, command):
    assert command("check", folder)[0] == 0
    assert command("map", folder, "--figures", "emissions,fires", "--format", "png")[0] == 0
    found = sg.compare_inventories(folder, f"{folder}/emissions.nc")
    gridded = pd.read_csv(f"{folder}/mass_balance.csv").query("species == 'PM25'")["gridded_kg"]
    assert found.ours.sum() == pytest.approx(gridded.sum(), rel=1e-6)


@pytest.mark.parametrize("release", ["0.1.0"])
def test_check_names_the_faults_of_released_model_files(stored, command):
    status, _, said = command("check", "run")
    assert status == 0
    assert all(
        f"These {model} files are from strawgrid 0.1.0" in said
        for model in ("HEMCO", "WRF-Chem", "CMAQ")
    )


def test_a_released_count_table_weights_a_run(stored):
    emissions = sg.run(
        "study.toml",
        fires="counts.csv",
        step="year",
        start="2012-01-01",
        end="2012-12-31",
        write="none",
        no_colons=False,
        out="counted",
    ).emissions
    tonnes = [[100 / 3, 0, 0, 50], [0, 200 / 3, 0, 0]]
    np.testing.assert_allclose(emissions.total("PM25") / 1e3, tonnes)


@pytest.mark.parametrize(
    ("write", "name"),
    [
        ("write_wrfchem", "speciation.csv"),
        ("write_cmaq", "speciation_cmaq.csv"),
        ("write_hemco", "speciation_hemco.csv"),
    ],
)
def test_a_released_speciation_table_is_applied(write, name, stored):
    shapes, grid = regions(A=(10, 40, 11, 41)), sg.Grid.from_bounds((10, 40, 11, 41), 1)
    weights = sg.make_weights(shapes, grid, fires=None, land_cover=None)
    emissions = sg.allocate(species(CO=366.0), weights, start="2012-06-10", end="2012-06-10")
    getattr(sg, write)(emissions, "model", mechanism=name)
    ledger = pd.read_csv("model/mass_balance.csv")
    assert ledger["gridded_kg"].max() == pytest.approx(1)  # the CO
    assert sg.check("model")["passed"].all()


def test_a_released_folder_opens(stored):
    run = sg.open_run("anhui")
    name = run.emissions.species[0]
    gridded = run.mass_balance.query("species == @name")["gridded_kg"].sum()
    assert run.to_xarray()[name].sum() == pytest.approx(gridded, rel=1e-5)
    assert run.series.query("species == @name")["mass_kg"].sum() == pytest.approx(gridded, rel=1e-5)
    sg.plot_regions(run)
    assert sg.write_cf(run, stored / "a.nc").exists()


@pytest.mark.parametrize("release", ["0.2.0"])
def test_a_released_run_of_another_country_opens_and_keeps_its_total(stored, command):
    before = sg.open_run("nepal")
    assert command("check", "nepal")[0] == 0
    assert command("map", "nepal", "--figures", "emissions", "--format", "png")[0] == 0
    again = sg.run("nepal.toml", out="again")
    assert again.inventory["mass_kg"].sum() == pytest.approx(before.inventory["mass_kg"].sum())


@pytest.mark.parametrize("release", ["0.2.0"])
def test_a_released_run_of_several_years_opens_and_is_replaced(stored, command):
    before = sg.open_run("years")
    tonnes = before.to_xarray()["PM25"].groupby("time.year").sum(...) / 1e3
    np.testing.assert_allclose(tonnes, [150, 140], rtol=1e-6)
    assert command("check", "years")[0] == 0
    assert command("map", "years", "--format", "png")[0] == 0
    trend = before.trend
    pd.testing.assert_frame_equal(sg.run("years.toml").trend[list(trend)], trend)
