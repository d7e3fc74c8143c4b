"""A job is resolved once, its parts add, and one country's customs serve no other."""

import json
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from cases import fires, one_crop, raster, regions, table, write_small_case

import strawgrid as sg
from strawgrid.study import years
from strawgrid.study.job import resolve
from strawgrid.study.run import dry_runs

SMALL = {
    "regions": regions(West=(10, 40, 11, 41), East=(11, 40, 12, 41)),
    "fires": "none",
    "land_cover": "none",
    "grid": 1,
    "write": "none",
}
TOTALS = table("region,PM25 (t)\nWest,365\nEast,365")


def test_a_ban_is_in_the_concentrations_of_a_period_across_new_year(tmp_path):
    dates = {"start": "2018-12-01", "end": "2019-01-31"}
    ban = table("region,factor\nWest,0.1")
    rows = sg.run(emissions=TOTALS, scale=ban, **dates, **SMALL, out=tmp_path).concentration
    by_year = rows.pivot(index="year", columns="region", values="concentration_ug_m3")
    assert (by_year["West"] / by_year["East"]).to_dict() == pytest.approx({2018: 0.1, 2019: 0.1})


def test_rules_are_checked_against_the_whole_job(tmp_path):
    later = table("region,start,factor\nWest,2019-01-01,0.5\nEast,,2")
    run = sg.run(
        emissions=TOTALS, scale=later, year="2018-2019", only="West", **SMALL, out=tmp_path
    )
    assert run.trend["mass_kg"].tolist() == pytest.approx([365e3, 182.5e3])
    assert not [text for text in run.record["warnings"] if "no effect" in text]


@pytest.mark.parametrize("text", ["factor\n0.5\n", "factor\n0,5\n", '"Factor"\r\n50%\r\n'])
def test_a_table_of_rules_needs_only_its_factor(text, tmp_path):
    (tmp_path / "half.csv").write_text(text)
    run = sg.run(emissions=TOTALS, scale=tmp_path / "half.csv", **SMALL, out=tmp_path / "o")
    assert run.mass_balance["gridded_kg"].sum() == pytest.approx(365e3)


def test_a_rule_names_beans_as_the_totals_do(tmp_path):
    totals = table("region,crop,PM25 (t)\nWest,beans,1\nWest,soybean,2\nWest,wheat,4")
    run = sg.run(emissions=totals, scale=table("crop,factor\nbeans,0"), **SMALL, out=tmp_path)
    assert run.mass_balance["gridded_kg"].sum() == pytest.approx(4e3)


@pytest.mark.parametrize(
    ("country", "region", "tonnes"), [("Mexico", "Sinaloa", 1_800), ("China", "Henan", 1_000)]
)
def test_only_chinas_beans_hold_its_soybeans(country, region, tonnes):
    inventory = sg.build_inventory(
        country=country,
        production=table(f"region,beans (t),soybean (t)\n{region},1000,800"),
        burning_rates=table(f"region,rate\n{region},1"),
        crop_parameters=table("crop,residue_ratio,dry_matter,burn_efficiency\nsoybean,1,1,1"),
        factors=table("species,factor (g/kg)\nPM25,1"),
    )
    assert inventory["mass_kg"].sum() == pytest.approx(tonnes)


@pytest.mark.parametrize(
    ("country", "region", "word", "label"),
    [
        ("India", "Punjab", "Kharif", "kharif (Sep-Dec)"),
        ("India", "Punjab", "Summer", "rabi (Mar-Jun)"),
        ("Uruguay", "Soriano", "summer", "summer (Dec-Feb)"),
        ("Ukraine", "Poltava", "summer", "summer (Jun-Aug)"),
        ("China", "Henan", "summer", "summer"),
    ],
)
def test_a_season_is_the_countrys_own(country, region, word, label):
    totals = table(f"region,season,PM25 (t)\n{region},{word},1")
    assert sg.build_inventory(country=country, emissions=totals)["season"].item() == label


def test_indias_autumn_and_winter_rice_add_up():
    rows = "state,season,rice (t)\nOdisha,Autumn,1\nOdisha,Winter,2\nOdisha,Summer,4"
    options = {"country": "India", "species": "PM25", "scenario": "FAO"}
    kg = sg.build_inventory(production=table(rows), **options).groupby("season")["mass_kg"].sum()
    assert kg["kharif (Sep-Dec)"] / kg["rabi (Mar-Jun)"] == pytest.approx(3 / 4)
    assert len(kg) == 2


def test_winter_wheat_abroad_does_not_take_chinas_harvests():
    options = one_crop(South=1) | {"production": table("region,winter wheat (t)\nSouth,1")}
    inventory = sg.build_inventory(regions=regions(South=(-54, -30, -52, -28)), **options)
    assert inventory[["season", "country"]].to_numpy().tolist() == [["year", ""]]


def test_an_inventory_keeps_its_country_and_timing_through_a_file(tmp_path):
    options = {"species": "PM25", "grid": 1, "fires": "none", "write": "none", "year": 2020}
    first = sg.run(country="India", only="Punjab", **options, out=tmp_path / "a")
    reopened = sg.open_run(first.out).inventory
    assert set(reopened["country"]) == {"IND"}
    assert not first.inventory.attrs
    months = sg.allocate(reopened, first.emissions.weights).to_xarray()["PM25"]
    np.testing.assert_allclose(months, first.to_xarray()["PM25"])
    again = sg.run(emissions=first.out / "inventory.csv", **options, out=tmp_path / "b")
    assert again.record["settings"]["country"] == "India"
    np.testing.assert_allclose(again.series["mass_kg"], first.series["mass_kg"])


def test_a_default_that_is_named_is_used():
    options = {key: one_crop(Henan=1)[key] for key in ("production", "burning_rates")}
    field, stoves = (
        sg.build_inventory(sector=sector, factors="default", species="CO", **options)
        for sector in ("field", "stoves")
    )
    assert stoves["mass_kg"].sum() == pytest.approx(field["mass_kg"].sum())


def test_a_study_area_gets_only_its_own_warnings(tmp_path):
    options = {"year": 2018, "rate_trend": "fires", "species": "PM25", "write": "none", "grid": 1}
    said = " ".join(sg.run(only="Jilin,Tibet", **options, out=tmp_path).record["warnings"])
    assert "in 2012, Tibet follow" in said
    assert "Hainan" not in said


def test_several_years_cite_what_each_year_used(tmp_path):
    options = {key: one_crop(Henan=1)[key] for key in ("production", "burning_rates")}
    options |= {"grid": 1, "write": "cf,report", "figures": "daily", "out": tmp_path}
    run = sg.run(sector="stoves", year="2018-2019", **options)
    assert run.record["settings"]["factors"] == ["cao2008"]
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Cao et al. 2008" in report
    assert "Fang et al." not in report


def test_a_rerun_of_years_replaces_them_all_or_none(tmp_path, monkeypatch):
    sg.run(emissions=TOTALS, year="2017-2019", **SMALL, out=tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}
    doubled = TOTALS.assign(**{"PM25 (t)": 730})

    def stop(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(years, "_write_trend", stop)
        sg.run(emissions=doubled, year="2017-2018", **SMALL, out=tmp_path)
    assert {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()} == before
    run = sg.run(emissions=doubled, year="2017-2018", **SMALL, out=tmp_path)
    assert not (tmp_path / "2019").exists()
    assert any("2019/" in text for text in run.record["warnings"])


@pytest.mark.parametrize(
    "more",
    [
        ["--uncertainty"],
        ["--split", "zone"],
        ["--write", "maps", "--figures", "fires"],
        ["--write", "maps", "--units", "furlongs"],
        ["--write", "gis", "--zoom", "Nowhere"],
        ["--write", "cmaq"],
    ],
)
def test_a_dry_run_refuses_what_the_run_refuses(more, command, tmp_path):
    words = ["run", *write_small_case(tmp_path), *more]
    dry = command(*words, "--dry-run")
    assert dry[0] == 2
    assert dry == command(*words)


@pytest.mark.parametrize(
    "options",
    [
        {"only": "Henan", "species": "PM25", "grid": 0.1, "step": "day", "write": "cf,gis"},
        {"only": "Jilin", "write": "cf,maps,report", "format": "png"},
        {
            "only": "Anhui",
            "step": "hour",
            "end": "2012-01-09",
            "write": "cf,hemco",
            "split": "crop",
        },
    ],
)
def test_the_estimate_of_size_is_near(options, tmp_path):
    (estimate,) = dry_runs(resolve("run", None, options | {"out": tmp_path}))
    sg.run(**options, out=tmp_path)
    size = sum(path.stat().st_size for path in tmp_path.rglob("*") if path.is_file())
    assert size / 1.5 < estimate.size < size * 1.5


OPENED: list[str] = []
sys.addaudithook(lambda event, args: event == "open" and OPENED.append(str(args[0])))


def test_each_input_is_read_as_often_for_two_years_and_an_area_as_for_one_year(tmp_path):
    options = {}
    tables = one_crop(West=1, East=2) | {"scale": table("factor,region\n0.5,East")}
    tables["fires"] = fires((10.5, 40.5, "2018-06-01"), (10.5, 40.6, "2019-06-01"))
    for name, rows in tables.items():
        options[name] = tmp_path / f"{name}.csv"
        rows.to_csv(options[name], index=False)
    options["land_cover"] = raster(tmp_path / "cover.tif", [[12, 12]], 10, 41, 1)

    def readings(**more):
        job = resolve("run", None, SMALL | options | more | {"out": tmp_path / "o"})
        OPENED.clear()
        list(dry_runs(job))
        return Counter(name for name in OPENED if Path(name).parent == tmp_path)

    once = readings(year=2018)
    assert len(once) >= 6
    assert readings(year="2018-2019", only="West", uncertainty=True, draws=100) == once


@pytest.mark.parametrize(
    ("words", "flag"),
    [
        (["inventory", "--region-field", "NAME"], "--region-field"),
        (["uncertainty", "--draws", "100", "--fires", "x.csv"], "--fires"),
        (["inventory", "--rate-trend", "fires"], "--rate-trend"),
        (["run", "--only", "Beijing", "--write", "none", "--seed", "0"], "--seed"),
    ],
)
def test_every_command_names_an_idle_option(words, flag, command):
    fires((116, 40, "2012-06-01")).to_csv("x.csv", index=False)
    status, _, said = command(*words, "--species", "PM25")
    assert status == 0
    assert f"{flag} has no effect" in said


def test_the_record_describes_the_job(tmp_path):
    sg.run(country="npl", year=2020, grid=1, write="none", out=tmp_path)
    settings = json.loads((tmp_path / "run.json").read_text(encoding="utf-8"))["settings"]
    assert settings["country"] == "Nepal"
    assert "default" not in settings["factors"]
    assert pd.read_csv(tmp_path / "series.csv")["country"].unique().tolist() == ["NPL"]
