"""The paragraph of methods says what the run did."""

import geopandas as gpd
import pandas as pd
import pytest
import shapely
from cases import fires

import strawgrid as sg
from strawgrid.figures.report.methods import of_all_years, paragraph

BASE = {"only": "Jilin", "year": 2020, "grid": 1, "species": "PM25", "write": "none"}
TOTALS = pd.DataFrame({"region": ["Jilin"], "PM25 (t)": 5})
CHANGES = [
    {"year": 2013},
    {"scenario": "NDRC"},
    {"scenario": "satellite"},
    {"rate_trend": "fires"},
    {"factors": "ni2017"},
    {"emissions": TOTALS},
    {"production": pd.DataFrame({"region": ["Jilin"], "corn (t)": 5})},
    {
        "burning_rates": pd.DataFrame({"region": ["Jilin"], "burning_rate": 0.5}),
        "production": pd.DataFrame({"region": ["Jilin"], "corn (t)": 5}),
    },
    {"scale": pd.DataFrame({"region": ["Jilin"], "factor": 0.5})},
    {"weights": "cropland"},
    {"land_cover": "built-in-mask"},
    {"timing": "harvest"},
    {"bounds": (124, 42, 127, 45)},
    {"grid": 0.5},
    {"fires": fires((125, 44, "2020-04-01"))},
]


def methods(folder, **options):
    return paragraph(sg.run(out=folder, **BASE | options).record["methods"], "en")


def test_each_option_that_changes_the_mass_changes_the_paragraph(tmp_path):
    texts = [methods(tmp_path, **change) for change in [{}, *CHANGES]]
    assert len(set(texts)) == len(texts)
    assert "The shares of 2012 stand in for those of 2020." in texts[0]


def test_it_names_what_was_borrowed(tmp_path):
    text = methods(tmp_path, country="India", only="Punjab", year=2025)
    assert "The production of 2023 stands in for that of 2025." in text
    assert "State statistics shared" in text and "mean MODIS fires of" in text


def test_years_share_their_statements():
    by_year = {year: [["Fires of {}.", str(year)], ["Same."]] for year in (2016, 2020)}
    by_year[2020].append(["Odd."])
    assert paragraph(of_all_years(by_year), "en") == "Fires of 2016, 2020. Same. Odd (2020)."


def test_a_finished_run_is_summed_over_polygons_with_their_fields(tmp_path):
    square = gpd.GeoDataFrame({"region": ["A"]}, geometry=[shapely.box(10, 0, 12, 1)], crs=4326)
    totals = pd.DataFrame({"region": ["A"], "PM25 (kg)": 366 * 8})
    plain = {"weights": "area", "fires": "none", "land_cover": "none", "grid": 1, "write": "cf"}
    sg.run(regions=square, emissions=totals, out=tmp_path, **plain)
    shapes = [shapely.box(9, -1, 10.5, 2), shapely.box(10.5, -1, 13, 2)]
    units = gpd.GeoDataFrame({"name": "Same", "key": ["01", "02"]}, geometry=shapes, crs=4326)
    june = sg.open_run(tmp_path).sum_over(units).query("start.dt.month == 6")
    assert dict(zip(june["key"], june["PM25_kg"], strict=True)) == pytest.approx(
        {"01": 60, "02": 180}
    )
