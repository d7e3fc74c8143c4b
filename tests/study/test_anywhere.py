"""Other countries, other seasons, and regions that are not China's provinces."""

import json
import zipfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr
from cases import PARTS, cube, fires, gridded, raster, regions, star, table, totals

import strawgrid as sg

ROW = sg.Grid.from_bounds((110, 30, 113, 31), 1)


def test_a_season_across_new_year_holds_both_ends_of_the_year():
    table = pd.DataFrame({"region": "A", "season": ["Dry", "summer"], "PM25 (kg)": [121, 0]})
    inventory = sg.read_emissions(table, seasons={"dry": "11-2"})
    assert sg.read_emissions(inventory).equals(inventory)
    result = gridded(inventory, regions(A=ROW.bounds), ROW, step="season")
    np.testing.assert_allclose(cube(result).sum(axis=(1, 2)), [60, 0, 61])
    assert str(result.time_bounds[2, 0]) == "2012-11-01T00:00:00"
    assert sg.box_concentration(inventory, regions(A=ROW.bounds))["fire_days"][0] == 121
    with pytest.raises(sg.InputError, match="would count twice"):
        sg.read_emissions(table, seasons="dry=11-7")


def test_a_southern_summer_takes_the_users_months():
    production = pd.DataFrame({"region": ["Pampa"], "season": "summer", "wheat (t)": 1})
    rates = pd.DataFrame({"region": ["Pampa"], "rate": 0.1})
    rows = sg.build_inventory(production=production, burning_rates=rates, seasons="summer=12-1")
    assert set(rows["season"]) == {"summer (Dec-Jan)"}


@pytest.mark.parametrize(
    "shape", [shapely.box(179, -17, 181, -16), shapely.box(179, -17, -179, -16)]
)
def test_fires_and_cropland_across_180_degrees(shape, tmp_path):
    cover = raster(tmp_path / "a.tif", [[12, 12, 12, 0]], 179, -16, 0.5)
    seen = fires(
        (179.2, -16.2, "2012-06-10"),
        *((lon, -16.2, "2012-06-10") for lon in (-179.8, 180.3, -179.2)),
    )
    grid = sg.Grid.from_bounds((179, -17, 181, -16), 1)
    result = gridded(
        totals(A=99), regions(A=shape), grid, fires=seen, land_cover=cover, method="counts"
    )
    np.testing.assert_allclose(result.total("PM25"), [[33, 66]])


def test_overlapping_regions_never_count_a_fire_twice():
    shapes = regions(Province=(110, 30, 113, 31), City=(111, 30, 112, 31))
    seen = fires((111.5, 30.5, "2012-06-10"), (110.5, 30.5, "2012-06-10"))
    ledger = gridded(totals(Province=1, City=1), shapes, ROW, fires=seen).mass_balance
    assert list(ledger["fires_used"]) == [1, 1]
    counts = seen.iloc[:, :2].assign(cell_size=1, month=6, count=10)
    ledger = gridded(totals(Province=1, City=1), shapes, ROW, fires=counts).mass_balance
    assert list(ledger["fires_used"]) == [15, 5]


def test_namesakes_stay_apart_and_pieces_merge():
    boxes = [shapely.box(n, 0, n + 1, 1) for n in range(3)]
    frame = gpd.GeoDataFrame(
        {"NAME_1": ["North", "North", "South"], "NAME_2": "Newtown"}, geometry=boxes, crs=4326
    )
    read = sg.read_regions(frame)
    assert dict(zip(read["region"], shapely.area(read.geometry.to_numpy()), strict=True)) == {
        "Newtown North": 2,
        "Newtown South": 1,
    }
    assert list(
        sg.read_regions(frame.assign(adcode=[1, 2, 3]), region_field="NAME_1")["region"]
    ) == ["North", "South"]


def test_counties_match_by_name_or_code_and_a_namesake_is_refused(command):
    Path("totals.csv").write_text("county,CO (t)\n濉溪县,5\n110105,2\n", encoding="utf-8")
    words = ["run", "--regions", "counties", "--emissions", "totals.csv", "--write", "none"]
    assert command(*words)[0] == 0
    assert Path("outputs/mass_balance.csv").read_bytes().startswith(b"\xef\xbb\xbf")  # for Excel
    ledger = pd.read_csv("outputs/mass_balance.csv").set_index("region")
    assert ledger["gridded_kg"].to_dict() == pytest.approx({"濉溪县": 5000, "朝阳区 110105": 2000})
    assert ledger["fires_used"]["濉溪县"] > 100
    Path("totals.csv").write_text("county,CO (t)\n朝阳区,5\n", encoding="utf-8")
    assert "did you mean 朝阳区 110105 or 朝阳区 220104" in command(*words)[2]


def test_the_name_field_is_the_one_that_the_totals_use(command):
    regions(A=(0, 0, 1, 1)).rename(columns={"region": "label"}).assign(ID=7, land="B").to_file(
        "a.gpkg"
    )
    Path("totals.csv").write_text("region,CO (t)\nA,5\n")
    assert command("inventory", "--regions", "a.gpkg", "--emissions", "totals.csv")[0] == 0


def test_boundaries_zipped_in_gbk_or_cut_short(tmp_path):
    shapes = regions(黑龙江省=(125, 45, 126, 46), 吉林省=(125, 44, 126, 45))
    shapes.to_file(tmp_path / "a.shp", encoding="gbk")
    with zipfile.ZipFile(tmp_path / "z.zip", "w") as archive:
        for suffix in ("shp", "shx", "dbf", "prj"):
            archive.write(tmp_path / f"a.{suffix}", f"中国/省界.{suffix}")
    (tmp_path / "b.json").write_text(
        json.dumps(shapes.__geo_interface__, ensure_ascii=False), encoding="gbk"
    )
    for name in ("z.zip", "b.json"):
        assert list(sg.read_regions(tmp_path / name)["region"]) == ["黑龙江省", "吉林省"]
    (tmp_path / "a.shp").write_bytes((tmp_path / "a.shp").read_bytes()[:-40])
    with pytest.raises(sg.InputError, match=r"a\.shp"):
        sg.read_regions(tmp_path / "a.shp")


def test_the_record_names_the_boundaries_and_counts_fires_beyond_them(sample, command):
    """These boundaries are shifted by some 600 m, which the file cannot show."""
    path = sample("boundaries/100000_full.json")
    command(
        "run",
        "--regions",
        path,
        "--fires",
        sample("fires/china/modis_2012_China.csv"),
        "--write",
        "none",
    )
    record = json.loads(Path("outputs/run.json").read_text(encoding="utf-8"))
    assert str(path) in [item["path"] for item in record["inputs"]]
    assert record["fires"]["dropped"]["outside_regions"] > 0


def test_a_fire_just_beyond_a_shifted_border_is_counted_as_outside():
    shifted = regions(A=(110.006, 30, 113, 31))
    result = gridded(totals(A=1), shifted, ROW, fires=fires((110.002, 30.5, "2012-06-10")))
    assert result.fire_tally["dropped"]["outside_regions"] == 1


def test_fine_weights_stay_sparse():
    """A dense layer of this grid would take 180 MB."""
    grid = sg.Grid.from_bounds((73, 18, 136, 54), 0.01)
    weights = sg.make_weights(regions(A=(116, 33, 117, 34)), grid)
    assert weights.by_region["A"].surface.areas.nnz <= 100 * 100


@pytest.mark.parametrize("seed", range(25))
def test_mass_balances_for_random_polygons_grids_and_fires(seed):
    random = np.random.default_rng(seed)
    lon, lat = random.choice([179.5, -60, 0, 110]), random.uniform(-70, 70)
    shapes = regions(
        **{
            name: star(
                random, lon + random.normal(), lat + random.normal(), random.uniform(0.05, 2)
            )
            for name in "ABC"
        }
    )
    corner = np.array([lon, lat]) - random.uniform(0, 3, 2)
    grid = sg.Grid.from_bounds(
        (*corner, *(corner + random.uniform(1, 6, 2))), tuple(random.uniform(0.07, 2, 2))
    )
    count = random.integers(0, 60)
    days = np.datetime64("2012-01-01") + random.integers(0, 366, count)
    seen = fires(
        *zip(lon + random.normal(size=count), lat + random.normal(size=count), days, strict=True),
        frp=2,
    )
    inventory = totals(
        random.choice(["year", "autumn", "Nov-Feb"]),
        **dict(zip("ABC", random.uniform(0, 1e9, 3), strict=True)),
    )
    first = np.datetime64("2012-01-01") + random.integers(0, 355)
    step = str(random.choice(["hour", "day", "month", "year"]))
    options = {
        "method": str(random.choice(["blend", "counts", "frp", "area"])),
        "step": step,
        "start": first,
        "end": first + 9,
    }
    result = gridded(inventory, shapes, grid, fires=seen, **options)
    ledger = result.mass_balance
    np.testing.assert_allclose(ledger[PARTS].sum(axis=1), inventory["mass_kg"], rtol=1e-9)
    assert cube(result).min() >= 0
    assert cube(result).sum() == pytest.approx(ledger["gridded_kg"].sum(), rel=1e-9, abs=1e-6)
    assert result.fire_tally["used"] + sum(result.fire_tally["dropped"].values()) == count


EXAMPLE = Path(__file__).parents[2] / "examples/india/strawgrid.toml"


def test_the_india_example_peaks_after_each_harvest(sample, tmp_path):
    results = sg.run(
        EXAMPLE,
        year=2012,
        regions=sample("boundaries/gadm41_IND_1.json"),
        fires=sample("fires/other/modis_2012_India.csv.gz"),
        land_cover=sample("land-cover/glad_cropland_fraction_2015_0p25.tif"),
        species="PM25",
        figures="seasons",
        out=tmp_path,
    )
    assert set(results.inventory["region"]) == {"Punjab", "Haryana"}
    daily = xr.load_dataset(tmp_path / "emissions.nc")["PM25"].sum(["lat", "lon"]).to_series()
    assert daily["2012-08":].nlargest(5).index.to_series().between("2012-10-22", "2012-11-15").all()
    assert daily[:"2012-08"].idxmax().month == 5
    assert sg.check(tmp_path)["passed"].all()


def test_a_code_is_a_province_only_in_china():
    grown = table("region,wheat (t)\n13,100")
    for box, seasons in (
        ((-84, 31, -83, 32), {"year"}),
        ((115, 37, 116, 38), {"summer", "autumn"}),
    ):
        rates = table("region,burning_rate\n13,0.2")
        rows = sg.build_inventory(
            production=grown, burning_rates=rates, regions=regions(**{"13": box})
        )
        assert set(rows["season"]) == seasons
    with pytest.raises(sg.InputError, match="--burning-rates"):
        sg.build_inventory(production=grown, regions=regions(**{"13": (-84, 31, -83, 32)}))
