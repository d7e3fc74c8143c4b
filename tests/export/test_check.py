"""A whole run for all three models passes the check, and each kind of damage fails it."""

import shutil

import netCDF4
import numpy as np
import pandas as pd
import pytest
from cases import NAMELIST, write_small_case

import strawgrid as sg

HEMCO, CMAQ = "hemco/strawgrid.nc", "cmaq/strawgrid_20120611.nc"
WRF = "wrfchem/wrffirechemi_d01_2012-06-10_06:00:00"
DATES = ["--start", "2012-06-10", "--end", "2012-06-11"]


@pytest.fixture(scope="module")
def finished(tmp_path_factory, provinces):
    out = tmp_path_factory.mktemp("models")
    provinces.query("region == 'Anhui'").to_file(out / "anhui.gpkg")
    options = {"regions": out / "anhui.gpkg", "grid": 1, "start": DATES[1], "end": DATES[3]}
    sg.run(out=out / "run", write="cf,hemco,wrfchem,cmaq", species="PM25", step="day", **options)
    return out / "run"


def test_a_sound_run_passes_wherever_it_is_moved(finished, command):
    shutil.copytree(finished, "moved")
    status, printed, _ = command("check", "moved")
    assert status == 0
    assert [line.split()[:2] for line in printed.splitlines()] == [
        ["ok", name]
        for name in (
            "files",
            "mass_balance.csv",
            "series.csv",
            "emissions.nc",
            "hemco",
            "wrfchem",
            "cmaq",
        )
    ]


def test_models_get_their_species_whatever_was_asked_for(finished):
    assert set(pd.read_csv(finished / "inventory.csv")["species"]) == {"PM25"}
    totals = pd.read_csv(finished / "cmaq/mass_balance.csv").groupby("species")["gridded_kg"].sum()
    assert (totals[["CO", "CH4", "NO", "PAR", "PSO4", "PK", "PMC"]] > 0).all()


def change(name, how):
    def spoil(file):
        file[name][:] = how(file[name][:])

    return spoil


@pytest.mark.parametrize(
    ("path", "spoil", "finding"),
    [
        ("emissions.nc", change("PM25", lambda v: v * 1.001), "PM25 comes to"),
        ("emissions.nc", change("PM25", lambda v: np.roll(v, 1, axis=2)), "centre of PM25"),
        ("emissions.nc", change("cell_area", lambda v: v * 1.01), "not the true area"),
        ("emissions.nc", change("time", lambda v: v + 12), "not its step's start"),
        (HEMCO, change("lat", lambda v: v[::-1]), "lat must ascend"),
        (HEMCO, change("CO", lambda v: np.where(v, v, np.nan)), "negative or missing"),
        (HEMCO, change("CO", lambda v: np.roll(v, 1, axis=0)), "unread or out of the period"),
        (HEMCO, change("CO", lambda v: np.roll(v, 3, axis=1)), "too near the file's edge"),
        (HEMCO, change("time", lambda v: v + 12), "not its slice's start"),
        (HEMCO, lambda file: file["CO"].setncattr("units", "kg"), "not in kg/m2/s"),
        (WRF, change("ebu_in_no", lambda v: v * 1e-12), "ebu_in_no comes to"),
        (WRF, change("MEAN_FCT_AGGR", lambda v: v + 1), "without scale_fire_emiss"),
        (WRF, lambda file: file["ebu_in_co"].delncattr("FieldType"), "would not read"),
        (WRF, lambda file: file.setncattr("TITLE", "mine"), "lacks a V4 TITLE"),
        (WRF, lambda file: file.renameVariable("ebu_in_co", "EBU_IN_CO"), "is missing"),
        (CMAQ, change("CO", lambda v: v[:, :, ::-1]), "does not start as the day before"),
        (CMAQ, change("TFLAG", lambda v: v + 1), "TFLAG"),
        (CMAQ, lambda file: file.setncattr("XORIG", 100.0), "GRIDDESC differ"),
        (CMAQ, lambda file: file.delncattr("VGTOP"), "VGTOP"),
    ],
)
def test_a_spoiled_file_fails_for_its_own_reason(path, spoil, finding, finished, tmp_path):
    top = path.split("/")[0]
    folder = shutil.copytree(finished, tmp_path / "run")
    with netCDF4.Dataset(folder / path, "r+") as file:
        spoil(file)
    # A model's folder is checked on its own, where no checksum gives the damage away.
    findings = sg.check(folder if top == path else folder / top)
    assert finding in " ".join(findings["finding"][~findings["passed"]])


@pytest.mark.parametrize("path", ["inventory.csv", "hemco/strawgrid.rc", CMAQ, WRF])
def test_a_cut_or_missing_file_exits_with_1(path, finished, command, tmp_path):
    target = shutil.copytree(finished, tmp_path / "run") / path
    target.write_bytes(target.read_bytes()[: target.stat().st_size // 2])
    status, printed, _ = command("check", "run")
    assert (status, printed.count("FAILED")) == (1, 2)
    target.unlink()
    assert command("check", "run")[0] == 1


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--write", "cmaq"], "Give --start and --end"),
        (["--write", "hemco"], "only longitude/latitude"),
        (["--write", "wrfchem", "--mechanism", "cb6r5_ae7", *DATES], "does not fit"),
        (["--write", "wrfchem", "--mechanism", "crimech", *DATES], "Give a speciation table"),
        (["--write", "wrfchem", "--layers", "0.5,0.5", *DATES], "cannot take --layers"),
        (["--write", "cmaq", "--layers", "0.5,0.4", *DATES], "add up to 1"),
    ],
)
def test_a_wrong_request_stops_at_once(words, message, command, tmp_path):
    (tmp_path / "namelist.wps").write_text(NAMELIST)
    status, _, said = command("run", "--grid", "namelist.wps", *words)
    assert status == 2
    assert message in said


def test_a_folder_with_no_run_is_bad_input(command):
    assert command("check", ".")[0] == 2


@pytest.mark.parametrize("name", ["PM25.tif", "strawgrid.gpkg", "strawgrid.qgz", "PM25.qml"])
def test_a_damaged_gis_file_fails(name, tmp_path, command):
    assert command("run", *write_small_case(tmp_path), "--write", "gis")[0] == 0
    assert command("check", "outputs")[0] == 0
    path = tmp_path / "outputs/gis" / name
    path.write_bytes(path.read_bytes()[:100])
    status, printed, _ = command("check", "outputs")
    assert status == 1
    assert name in printed
