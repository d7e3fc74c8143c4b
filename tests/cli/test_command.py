import json
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from cases import regions, write_small_case

import strawgrid as sg
from strawgrid.study.settings import OPTIONS


@pytest.fixture
def small(tmp_path):
    return write_small_case(tmp_path)


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def test_a_run_ends_with_a_summary_and_shows_no_bar_off_a_terminal(small, tmp_path):
    words = [sys.executable, "-m", "strawgrid", "run", *small]
    done = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0
    assert re.search(r"PM25 +100.0 +100.0 +0 +0", done.stdout)
    assert "Fires: 0 used" in done.stdout
    assert "emissions.nc" in done.stdout
    assert done.stderr.startswith("\nwarning: Weighted by area")
    assert "%|" not in done.stderr


def test_a_terminal_gets_a_progress_bar(command, small, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "Weighting:" in command("run", *small)[2]


def test_help_loads_no_heavy_library():
    code = "import sys, strawgrid.cli; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--wieghts", "area"], "did you mean --weights"),
        (["--weights", "count"], "did you mean counts"),
        (["--grid", "fine"], "'fine'"),
        (["--bounds", "1,2,3"], "four numbers"),
        (["--bounds", "-60,-10,-50,0"], "misses every region"),
        (["--year", "twelve"], "--year cannot be 'twelve'"),
        (["--fires", "fires.csv"], "stand alone"),
        (["--land-cover", "gone.tif"], "gone.tif does not exist"),
        (["--production", "totals.csv"], "both give the totals"),
        (["--species", "CO"], "no species 'CO'"),
        (["--write", "pictures"], "--write cannot be 'pictures'"),
        (["--out", "totals.csv"], "is a file"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(words, message, command, small):
    status, printed, said = command("run", *small, *words)
    assert (status, printed) == (2, "")
    assert said.startswith("error: ")
    assert message in said
    assert not Path("outputs").exists()


@pytest.mark.parametrize(
    ("failure", "status"), [(OSError("No space"), 2), (KeyboardInterrupt, 130)]
)
@pytest.mark.parametrize("moment", ["writing", "swapping"])
def test_a_failed_run_leaves_the_earlier_one_whole(
    failure, status, moment, command, small, monkeypatch
):
    command("run", *small)
    before = contents("outputs")
    replace = Path.replace

    def failing(source, target):
        in_place = Path(target).parent == Path("outputs")
        is_new = "new" in source.parts and Path(target).name == "mass_balance.csv"
        if is_new and in_place == (moment == "swapping"):
            raise failure
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", failing)
    assert command("run", *small, "--grid", "0.5")[0] == status
    assert contents("outputs") == before


def test_a_rerun_removes_only_its_own_files(command, small):
    command("run", *small)
    Path("outputs/notes.txt").write_text("mine")
    status, _, said = command("run", *small[:-1], "none")
    assert status == 0
    assert "earlier run: emissions.nc" in said
    names = {path.name for path in contents("outputs")}
    assert {"notes.txt", "inventory.csv", "run.json"} <= names
    assert "emissions.nc" not in names


def test_neither_an_input_nor_a_strangers_file_is_overwritten(command, small):
    command("run", *small)
    assert "is an input" in command("run", *small, "--emissions", "outputs/inventory.csv")[2]
    Path("inventory.csv").write_text("mine")
    assert command("run", *small, "--out", ".")[0] == 2
    assert Path("inventory.csv").read_text() == "mine"


def test_a_name_like_a_formula_stays_text_and_reads_back(command, small):
    regions(**{"=1+1": (10, 40, 12, 42)}).to_file("plain.geojson")
    Path("totals.csv").write_text("region,PM25 (t)\n=1+1,100\n")
    assert command("run", *small)[0] == 0
    assert pd.read_csv("outputs/inventory.csv")["region"][0] == "'=1+1"
    assert sg.read_emissions("outputs/inventory.csv")["region"][0] == "=1+1"


def test_paths_follow_the_toml_file_and_the_command_line_wins(command, tmp_path):
    folder = tmp_path / "my study [1]"
    folder.mkdir()
    write_small_case(folder)
    (folder / "a.toml").write_text(
        'strawgrid_format = 1\nregions = "plain.geojson"\nemissions = "totals.csv"\n'
        'fires = "none"\nland-cover = "none"\ngrid = 1\nwrite = ["cf"]\nstart = 2012-06-01\n'
    )
    assert command("run", folder / "a.toml", "--grid", "0.5")[0] == 0
    record = json.loads((folder / "outputs/run.json").read_text())
    assert record["grid"]["shape"] == [4, 4]
    assert record["settings"]["start"] == "2012-06-01"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("senario = 'NDRC'", "did you mean scenario"),
        ("[grid]\nsize = 1", "is a section"),
        ("year = true", "Give a year"),
        ("scenario = NDRC", "not valid TOML"),
        ("strawgrid_format = 2", "Upgrade strawgrid"),
    ],
)
def test_a_bad_toml_file_is_refused(text, message, command):
    Path("a.toml").write_text(text)
    status, _, said = command("run", "a.toml")
    assert status == 2
    assert said.startswith("error: a.toml")
    assert message in said


def test_init_lists_every_option_and_its_tables_give_the_default(command, china_inventory):
    assert command("init", "--tables", "tables")[0] == 0
    text = Path("strawgrid.toml").read_text(encoding="utf-8")
    assert sorted(re.findall(r"^# (\w+) = ", text, flags=re.M)) == sorted(OPTIONS)
    assert command("init")[0] == 2

    names = ("production", "burning_rates", "crop_parameters", "factors")
    Path("strawgrid.toml").write_text(
        text + "".join(f'{name} = "tables/{name}.csv"\n' for name in names), encoding="utf-8"
    )
    assert command("inventory", "strawgrid.toml", "--species", "NOx")[0] == 0
    expected = china_inventory.query("species == 'NOx'")["mass_kg"].sum()
    assert pd.read_csv("outputs/inventory.csv")["mass_kg"].sum() == pytest.approx(expected)


def test_the_default_grid_crosses_180_degrees_where_that_is_shorter(small, tmp_path):
    regions(Plain=(178, -19, 182, -16)).to_file(tmp_path / "plain.geojson")
    paths = {"regions": small[1], "emissions": small[3], "out": tmp_path / "out"}
    assert sg.run(**paths, write="none").emissions.grid.bounds == (178, -19, 182, -16)


def test_every_public_name_imports():
    assert all(getattr(sg, name) is not None for name in sg.__all__)
