"""Damaged input gives a result or an InputError, and nothing else.

STRAWGRID_FUZZ=20000 makes the runs longer.
"""

import gzip
import io
import os
import random
import zipfile

import numpy as np
import pandas as pd
import pytest
from cases import GRIDDESC, NAMELIST

import strawgrid as sg
from strawgrid.common.seasons import dates_of
from strawgrid.countries.china.country import CHINA
from strawgrid.countries.naming import Territory
from strawgrid.emissions.scaling import Rules, Scope
from strawgrid.export.catalogue import mechanism_folder
from strawgrid.export.wrfchem.options import read_setup
from strawgrid.inventory.burning_rates import read_burning_rates
from strawgrid.inventory.production import read_production
from strawgrid.readers.fires.read import read_fires
from strawgrid.readers.tables.diurnal import read_diurnal
from strawgrid.readers.tables.numbers import parse_number
from strawgrid.study.config import load_settings

ROUNDS = int(os.environ.get("STRAWGRID_FUZZ", "150"))
PIECES = [*",;\t\n\"'.-=#%/&:()[] 0e", "", "nan", "1e999", "9" * 25, "万", "\0", "\ufeff", "²", "٣"]
FIRMS = "latitude,longitude,acq_date,acq_time,confidence,frp,type\n"
FIRMS += "30.5,110.5,2012-06-13,0400,n,1.5,0\n31,111,2012-06-14,317,90,2,0\n"
KEYS = pd.DataFrame({"region": ["Anhui"], "season": "summer", "crop": "wheat"})


def packed(kind):
    data = io.BytesIO()
    if kind == "xlsx":
        pd.read_csv(io.StringIO(FIRMS)).to_excel(data)
    else:
        with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(zipfile.ZipInfo("a.csv"), FIRMS)
    return data.getvalue()


def crops(path):
    return read_production(path, 2012, ["wheat"], CHINA.seasons, CHINA)


CASES = {
    "totals": (
        "region,season,species,mass,unit\nA,summer,CO,1.5,t\nB,Nov-Feb,BC,2,kg\n",
        sg.read_emissions,
    ),
    "production": ("单位：万吨\n地区,小麦,冬小麦,稻谷\n河北,10,9,3\n山西,5,,1\n", crops),
    "河南.csv": ("指标,2013年,2012年\n小麦产量 (万吨),5,4\n玉米产量 (万吨),3,\n注：无\n", crops),
    "rates": (
        "region,scenario,rate (%)\nA,low,10\nA,high,20\n",
        lambda path: read_burning_rates(path, "mean", 2012, CHINA.gazetteer),
    ),
    "firms": (FIRMS, lambda path: read_fires(path, 2012)),
    "counts": (
        "lon,lat,cell_size,month,count\n110.5,30.5,1,6,3\n111.5,30.5,1,7,1\n",
        lambda path: read_fires(path, 2012),
    ),
    "f.json": (
        '{"features":[{"geometry":{"type":"Point","coordinates":[1,2]},"properties":{"acq_date":"2012-06-13"}}]}',
        lambda path: read_fires(path, 2012),
    ),
    "gz": (gzip.compress(FIRMS.encode(), mtime=0), lambda path: read_fires(path, 2012)),
    "zip": (packed("zip"), lambda path: read_fires(path, 2012)),
    "xlsx": (packed("xlsx"), lambda path: read_fires(path, 2012)),
    "griddesc": (GRIDDESC, lambda path: sg.read_grid(path, domain="PLAIN")),
    "namelist": (NAMELIST, lambda path: sg.read_grid(path, domain=2)),
    "toml": (
        'year = 2012\nbounds = [1, 2, 3, 4]\nfires = ["a"]\ncrop_map = {rice = "r"}\ngrid = 0.5\n',
        lambda path: load_settings(path, {}),
    ),
    "mechanism": (
        (mechanism_folder("wrfchem") / "wrffirechemi/ghg.csv").read_text(),
        lambda path: read_setup(path),
    ),
    "diurnal": ("hour,fraction\n" + "".join(f"{hour},1\n" for hour in range(24)), read_diurnal),
    "scale": (
        "region,crop,start,end,factor\nAnhui,wheat,2012-06-01,,0\n",
        lambda path: Rules.read(path).check(
            [Scope(Territory(CHINA, KEYS), KEYS.assign(months="year"), dates_of(2012))]
        ),
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_damage_never_gives_a_traceback(name, tmp_path):
    content, read = CASES[name]
    whole, path, chance = (
        content if isinstance(content, bytes) else content.encode(),
        tmp_path / name,
        random.Random(name),
    )
    path.write_bytes(whole)
    read(path)
    refused = 0
    for _ in range(ROUNDS):
        data = whole
        for _ in range(chance.randint(1, 3)):
            at, length = chance.randrange(len(data) + 1), chance.choice([0, 0, 1, 1, 4, 30, 10_000])
            piece = chance.choice(
                [chance.choice(PIECES).encode(), whole[max(at - 20, 0) : at], b""]
            )
            data = data[:at] + piece + data[at + length :]
        path.write_bytes(data)
        try:
            read(path)
        except sg.InputError:
            refused += 1
        except Exception as error:
            pytest.fail(f"{error!r} from {data[:600]!r}")
    assert refused > ROUNDS / 10


@pytest.mark.parametrize("seed", range(20))
def test_random_tables_read_back_however_they_are_saved(seed, tmp_path):
    chance = random.Random(seed)
    names = ["".join(chance.choices("abc 安徽é,;'-", k=6)).strip(" '-") + f"x{n}" for n in range(5)]
    tonnes = [round(10 ** chance.uniform(-2, 7), chance.choice([1, 2, 4])) for _ in names]
    separator, mark = chance.choice([(",", "."), (";", ","), ("\t", "."), ("\t", ",")])
    encoding = chance.choice(["utf-8", "utf-8-sig", "utf-16", "gb18030"])
    table = pd.DataFrame({"region": names, "CO (t)": tonnes})
    ending = chance.choice(["\n", "\r\n"])
    table.to_csv(
        tmp_path / "a.csv",
        sep=separator,
        decimal=mark,
        encoding=encoding,
        index=chance.random() < 0.5,
        lineterminator=ending,
    )
    read = sg.read_emissions(tmp_path / "a.csv")
    assert list(read["region"]) == names
    np.testing.assert_allclose(read["mass_kg"], np.array(tonnes) * 1e3)
    assert [parse_number(f"{value:,}", ".") for value in tonnes] == tonnes
