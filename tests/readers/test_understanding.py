"""An ordinary table gives the right number, and an ambiguous one a refusal."""

import gzip

import numpy as np
import openpyxl
import pandas as pd
import pytest
from cases import one_crop, regions, table

import strawgrid as sg
from strawgrid.errors import collected_warnings
from strawgrid.readers.files import text as text_files


def saved(folder, text, encoding="utf-8"):
    path = folder / "table.csv"
    path.write_bytes(text.replace("|", "\n").encode(encoding))
    return path


def tonnes(inventory):
    return inventory["mass_kg"].sum() / 1e3


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("region,PM25 ('000 tonnes)|A,2", 2_000),
        ("region,PM25 (lakh tonnes)|A,2", 200_000),
        ("region,PM25 (short tons)|A,1000", 907.18474),
        ("Emissions in thousand tonnes|region,PM25|A,2", 2_000),
        ("region,PM25|,kt|A,2", 2_000),
        ("region,PM25|A,2 kt|B,5 t", 2_005),
        ("region,PM25 (t)|A,-|B,5", 5),
        ("No.,region,PM25 (t),Total (t)|1,A,2,2", 2),
        ("region,crop,PM25 (t)|A,wheat,2|A,corn,3|A,All Crops,5", 5),
        ("region,crop,PM25 (t)|A,小麦,2|A,玉米,3|A,合计,5", 5),
        ("region,crop,PM25 (t)|A,wheat,2|A,corn,3|A,cereals,5|A,cotton,1", 6),
        ("region,PM25 (t)|A,2|B,3|Grand Total,5", 5),
        ("region,crop_year,PM25 (t)|A,2012-13,2|A,2013-14,7", 2),
        ("region,season,PM25 (t)|A,Whole Year,2", 2),
    ],
)
def test_totals(tmp_path, text, expected):
    assert tonnes(sg.read_emissions(saved(tmp_path, text))) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Unit: kt|region,PM25 (t)|A,2", "unit"),
        ("region,PM25 (t)|,kt|A,2", "unit"),
        ("region,crop,PM25 (t)|A,wheat,2|A,corn,3|A,Total,9", "count twice"),
        ("region,crop,PM25 (t)|A,wheat,2|A,corn,3|A,Σ,5", "count twice"),
        ("region,species,share,mass (t)|A,PM25,0.5,2", "could change"),
        ("region,quarter,PM25 (t)|A,Q1,2", "could change"),
    ],
)
def test_ambiguous_totals(tmp_path, text, cause):
    with pytest.raises(sg.InputError, match=cause):
        sg.read_emissions(saved(tmp_path, text))


@pytest.mark.parametrize(
    ("text", "rate"),
    [
        ("region,burning_rate|A,20%", 0.2),
        ("Share burnt, in percent|region,burning_rate|A,0.8", 0.008),
        ("region,crop,burning_rate|A,wheat,0.3|A,corn,0.9", 0.3),
    ],
)
def test_rates(tmp_path, text, rate):
    inventory = sg.build_inventory(**one_crop(A=1_000) | {"burning_rates": saved(tmp_path, text)})
    assert tonnes(inventory) == pytest.approx(1_000 * 0.6 * rate * 0.01)


def test_a_cell_that_shows_a_percent(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["region", "burning_rate (%)"])
    book.active.append(["A", 0.2])
    book.active["B2"].number_format = "0%"
    book.save(tmp_path / "rates.xlsx")
    inventory = sg.build_inventory(**one_crop(A=1_000) | {"burning_rates": tmp_path / "rates.xlsx"})
    assert tonnes(inventory) == pytest.approx(1.2)


@pytest.mark.parametrize(
    ("given", "plain"),
    [
        ("region,beans (t),soybeans (t)|Anhui,10,8", "region,soybean (t)|Anhui,10"),
        (
            "region,early rice (t),middle rice (t),late rice (t)|Hunan,1,2,3",
            "region,rice (t),early_rice (t)|Hunan,6,1",
        ),
        (
            "地区,粮食 (万吨),谷物 (万吨),玉米 (万吨),薯类 (万吨)|全国,9,8,5,1|吉林,9,8,5,1",
            "region,corn (t)|Jilin,50000",
        ),
    ],
)
def test_nested_crops(tmp_path, given, plain):
    ours, expected = (
        sg.build_inventory(production=saved(tmp_path, text), species="PM25")
        .groupby("season")["mass_kg"]
        .sum()
        for text in (given, plain)
    )
    pd.testing.assert_series_equal(ours, expected)


def test_cobalt_is_not_carbon_monoxide():
    factors = sg.read_factors(table("species,factor,unit\nCo,0.002,g/kg\nCO,60,g/kg"))
    assert factors.set_index("species")["factor"].to_dict() == {"cobalt": 0.002, "CO": 60}


def test_factors_as_papers_print_them():
    factors = sg.read_factors(table("crop,PM2.5 (g/kg),CO (g/kg)\nwheat straw,7.6 ± 4.1,60"))
    assert factors[["species", "crop", "factor"]].to_numpy().tolist() == [
        ["PM25", "wheat", 7.6],
        ["CO", "wheat", 60],
    ]
    assert factors["sd"][0] == 4.1


def test_an_sd_in_percent():
    assert sg.read_factors(table("species,factor,sd (%),unit\nCO,60,25,g/kg"))["sd"][0] == 15


def test_a_hidden_factor_is_named():
    own = table("species,crop,factor,unit\nPM25,wheat,1,g/kg")
    with collected_warnings() as messages:
        sg.build_inventory(factors=["default", own], species="PM25")
    assert any("Put it first" in message for message in messages)


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1251", "Ростовская"),
        ("cp932", "北海道"),
        ("cp874", "เชียงใหม่"),
        ("cp1250", "Łódź"),
        ("cp950", "臺南市"),
        ("cp949", "경기도"),
    ],
)
def test_code_pages(tmp_path, encoding, name):
    inventory = sg.read_emissions(saved(tmp_path, f"region,PM25 (t)|{name},2", encoding))
    found = sg.box_concentration(inventory, regions(**{name: (10, 40, 11, 41)}))
    assert found["region"].tolist() == [name]


def test_namesakes_are_told_apart_by_their_state(tmp_path):
    shapes = regions(a=(84, 24, 85, 25), b=(75, 19, 76, 20)).drop(columns="region")
    shapes = shapes.assign(DISTRICT="Aurangabad", ST_NM=["Bihar", "Maharashtra"])
    shapes = sg.read_regions(shapes, region_field="DISTRICT")
    given = sg.read_emissions(saved(tmp_path, "state,district,PM25 (t)|Maharashtra,Aurangabad,2"))
    assert sg.box_concentration(given, shapes)["region"].tolist() == ["Aurangabad Maharashtra"]
    with pytest.raises(sg.InputError, match="did you mean"):
        sg.box_concentration(given.assign(region="Aurangabad"), shapes)


def test_the_size_limit_comes_before_the_reading(tmp_path, monkeypatch):
    path = saved(tmp_path, "region,PM25 (t)|A,2")
    monkeypatch.setattr(text_files, "MAX_TEXT_BYTES", 5)
    monkeypatch.setattr(type(path), "read_bytes", None)
    with pytest.raises(sg.InputError, match="Split it"):
        sg.read_emissions(path)


UNITS = {
    "t": 1e3,
    "kg": 1,
    "Gg": 1e6,
    "万吨": 1e7,
    "'000 tonnes": 1e6,
    "lakh tonnes": 1e8,
    "short tons": 907.18474,
}


def dressed(random, truth, folder):
    """The table as some user might have saved it."""
    unit = random.choice(list(UNITS))
    rows, title, units = (truth / UNITS[unit]).reset_index(), [], []
    values, where = list(truth.columns), random.choice(["header", "title", "row", "column"])
    if random.random() < 0.5:
        rows.loc[len(rows)] = [random.choice(["Total", "合计", "All States"]), *rows[values].sum()]
    if random.random() < 0.5:
        rows, values = rows.melt("region", var_name="crop", value_name="production"), ["production"]
    elif random.random() < 0.5:
        rows["Total"] = rows[values].sum(axis=1)
        values.append("Total")
    if random.random() < 0.5:
        rows[random.choice(["Remarks", "source", "checked by"])] = "survey"
    if random.random() < 0.5:
        rows = pd.concat([rows.assign(year=2012), rows.assign(year=2013)])
    if where == "column":
        rows["unit"] = unit
    rows = rows[random.permutation(rows.columns)].sample(frac=1, random_state=random)
    if where == "header":
        rows = rows.rename(columns={name: f"{name} ({unit})" for name in values})
    separator, mark = [(",", "."), (";", ","), ("\t", ".")][random.integers(3)]
    if where == "title":
        title = [random.choice([f"Unit: {unit}", f"Crop output ({unit})"])]
    if where == "row":
        units = [separator.join(unit * (name in values) for name in rows)]
    header, *body = rows.to_csv(index=False, sep=separator, decimal=mark).splitlines()
    text = random.choice(["\n", "\r\n"]).join([*title, header, *units, *body])
    raw = text.encode(random.choice(["utf-8", "utf-8-sig", "utf-16", "gb18030"]))
    (folder / "t.csv").write_bytes(gzip.compress(raw) if random.random() < 0.2 else raw)
    return folder / "t.csv"


def test_any_dress_gives_the_same_inventory(tmp_path):
    refused = 0
    for seed in range(60):
        random = np.random.default_rng(seed)
        index = pd.Index(["Anhui", "Jilin", "Hubei"], name="region")
        truth = pd.DataFrame(random.uniform(1e6, 1e9, (3, 2)), index, ["corn", "cotton"])
        inputs = one_crop(**dict.fromkeys(index, 1)) | {
            "production": dressed(random, truth, tmp_path),
            "crop_parameters": table(
                "crop,residue_ratio,dry_matter,burn_efficiency\ncorn,1,1,1\ncotton,1,1,1"
            ),
            "factors": table("species,factor,unit\nPM25,10,g/kg"),
        }
        try:
            found = sg.build_inventory(**inputs).groupby(["region", "crop"])["mass_kg"].sum()
        except sg.InputError:
            refused += 1
            continue
        assert found.to_dict() == pytest.approx((truth * 0.2 * 0.01).stack().to_dict()), seed
    assert refused <= 3
