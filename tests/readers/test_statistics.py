"""Workbooks, yearbooks and the exports of China's statistics bureau."""

import shutil
import zipfile

import openpyxl
import pandas as pd
import pytest

import strawgrid as sg
from strawgrid.countries.china.country import CHINA
from strawgrid.inventory.production import read_production
from strawgrid.readers.files import archives
from strawgrid.readers.regions.region_table import read_region_table


def production(source, year=2012):
    rows = read_production(
        source, year, ["wheat", "rice", "corn", "cotton", "soybean"], CHINA.seasons, CHINA
    )
    return (rows.groupby(["region", "crop"])["production_kg"].sum() / 1e7).round(6).to_dict()


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


YEARBOOK = [
    ["13-15 主要农产品产量"],
    ["单位：万吨", None, None, "(10 000 tons)"],
    ["地 区\nRegion", "粮食\nGrain", "#玉米\nCorn", "棉花\nCotton"],
    [],
    ["全 国 National Total", 58958, 20561, 683.6],
    ["河 北 Hebei", 3246.6, 1649.5, 1.234],
    ["黑龙江 Heilongjiang", 5761.5, 2887.9, None],
    ["注：1.这是脚注。"],
    ["2.第二条。"],
]


def test_a_yearbook_sheet_with_its_unit_in_the_title(tmp_path):
    path = workbook(tmp_path / "book.xls", notes=[["read me"]], table=YEARBOOK)
    with pytest.warns(sg.StrawgridWarning, match="left out, having no crop parameters: 粮食"):
        found = production(path)
    assert list(found.values()) == [1649.5, 1.234, 2887.9, 0]
    assert sg.build_inventory(production=path)["region"].nunique() == 2


def test_two_sheets_that_could_be_the_table_are_refused(tmp_path):
    with pytest.raises(sg.InputError, match="has a, b with a column 'region'"):
        production(workbook(tmp_path / "book.xlsx", a=YEARBOOK, b=YEARBOOK))


def test_a_folder_with_an_export_for_each_crop(tmp_path):
    title = "数据库：分省年度数据\n指标：{}产量(万吨)\n时间：最近5年\n地区,2013年,2012年\n"
    (tmp_path / "1.csv").write_text(
        title.format("玉米") + "河北省,9,7\n山西省,8,6\n", encoding="gbk"
    )
    (tmp_path / "棉花产量 (万吨).csv").write_text(
        "地区\t,2012年\t,\n河北省\t,3\t,\n", encoding="utf-8-sig"
    )
    expected = {
        ("河北省", "corn"): 7,
        ("山西省", "corn"): 6,
        ("河北省", "cotton"): 3,
        ("山西省", "cotton"): 0,
    }
    assert production(tmp_path) == expected
    (tmp_path / "2.csv").write_text(title.format("玉米") + "河北省,9,5\n", encoding="gbk")
    with pytest.raises(sg.InputError, match=r"more than one 玉米产量 .万吨. for 河北省 in 2012"):
        production(tmp_path)


def test_an_export_by_indicator_takes_its_province_from_its_name(tmp_path):
    text = "指标,2012年\n玉米产量 (万吨),5\n"
    for name in ("陕西省.csv", "2012_Shaanxi.csv", "陕西粮食.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        assert sg.build_inventory(production=tmp_path / name)["region"][0] in (
            "陕西省",
            "Shaanxi",
            "陕西",
        )
    (tmp_path / "分省年度数据.csv").write_text(text, encoding="utf-8")
    with pytest.raises(sg.InputError, match="which province"):
        production(tmp_path / "分省年度数据.csv")


def test_real_exports_give_the_built_in_inventory(sample, tmp_path, command):
    for path in sample("statistics").glob("nbs2026_crops_*"):
        shutil.copy(path, tmp_path)
    assert production(tmp_path, 2022)["河南省", "wheat"] == 3812.71
    assert command("inventory", "--production", tmp_path, "--year", 2022, "--species", "CO")[0] == 0
    theirs = pd.read_csv("outputs/inventory.csv").groupby(["region", "season"])["mass_kg"].sum()
    ours = (
        sg.build_inventory(year=2022, species="CO").groupby(["region", "season"])["mass_kg"].sum()
    )
    assert theirs.to_dict() == pytest.approx(ours[["Heilongjiang", "Henan"]].to_dict())
    with pytest.raises(sg.InputError, match="no rows for 2025"):
        production(tmp_path, 2025)


@pytest.mark.parametrize(
    ("name", "year", "beijing"),
    [
        ("nbs_classic_gdp_分省年度数据.csv", 2012, 17879.4),
        ("nbs_classic_gdp_分省年度数据.xls", 2016, 25669.13),
        ("nbs_classic_population.xlsx", 2022, 2184),
        ("nbs2026_rural_population_by_province.csv", 2024, 257),
    ],
)
def test_real_exports_by_province(name, year, beijing, sample):
    table = read_region_table(sample(f"statistics/{name}"), "", CHINA.gazetteer).of_year(year)
    assert (len(table), table.numbers(table.cells.columns[-1])[0]) == (31, beijing)


@pytest.mark.parametrize(
    ("name", "province"),
    [
        *((name, "Heilongjiang") for name in ("黑龙江省", "黑 龙 江", "230000", "23", "CN-HL")),
        *(("Nei Mongol", "Inner Mongolia"), ("Xizang", "Tibet"), ("Ningxia Hui", "Ningxia")),
        *(("Xinjiang Uygur", "Xinjiang"), ("山西", "Shanxi"), ("陕西", "Shaanxi")),
    ],
)
def test_provinces_match_by_name_or_code(name, province, provinces):
    rows = sg.read_emissions(pd.DataFrame({"region": [name], "CO (t)": 1}))
    assert sg.box_concentration(rows, provinces)["region"][0] == province


def test_a_table_in_a_zip_or_in_parquet(tmp_path, monkeypatch):
    table = pd.DataFrame({"region": ["A"], "CO (t)": [1.234]})
    table.to_parquet(tmp_path / "a.parquet")
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("../../a.csv", table.to_csv())
        archive.writestr("__MACOSX/._a.csv", "junk")
    for name in ("a.parquet", "a.zip"):
        assert sg.read_emissions(tmp_path / name)["mass_kg"][0] == 1234
    monkeypatch.setattr(archives, "MAX_UNPACKED_BYTES", 10)
    with pytest.raises(sg.InputError, match="unpacks to"):
        sg.read_emissions(tmp_path / "a.zip")
