"""Tables, boundaries and rasters as people save them."""

import numpy as np
import pytest
import shapely
from cases import gridded, raster, regions, totals
from pyproj import Transformer

import strawgrid as sg

CLEAN = "region,PM25 (t)\n黑龙江省,1234.5\n安徽省,20\n"
ROW = sg.Grid.from_bounds((110, 30, 113, 31), 1)
STRIP = regions(A=ROW.bounds)


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(code) for code in ("utf-8", "utf-8-sig", "gbk", "utf-16", "utf-16-le")),
        CLEAN.replace("\n", "\r\n").encode(),
        CLEAN.replace(",", "\t").encode(),
        CLEAN.replace(",", ";").replace(".", ",").encode(),
        CLEAN.replace("1234.5", '"1,234.5"').encode(),
        CLEAN.replace(",", " , ").upper().encode(),
        f"Emissions in 2012,\n\n{CLEAN},\nTotal,1254.5\nSource: a yearbook\n".encode(),
        ",region,PM25 (t)\n0,黑龙江省,1234.5\n1,安徽省,20\n".encode(),
    ],
)
def test_a_table_gives_the_same_values_however_it_was_saved(content, tmp_path):
    (tmp_path / "table.csv").write_bytes(content)
    rows = sg.read_emissions(tmp_path / "table.csv")
    assert rows[["region", "mass_kg"]].to_numpy().tolist() == [
        ["黑龙江省", 1234500],
        ["安徽省", 2e4],
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"region,CO (t)\n", "no rows"),
        (b"place,CO (t)\nA,1\n", "a column 'region'"),
        (b"region;CO (t)\nA;1,234\n", "decimal mark or a thousands separator"),
        (b"region,CO (t)\nA,1,234\n", "line 2 has 3 cells"),
        (b"region,CO (t)\nA,n/a\n", "line 2: CO .t. is 'n/a'"),
        (b"PK\x03\x04", "cut short"),
        (b"\x1f\x8b\x08\x00", "cut short"),
    ],
)
def test_a_doubtful_table_is_refused(content, message, tmp_path):
    (tmp_path / "table.csv").write_bytes(content)
    with pytest.raises(sg.InputError, match=message):
        sg.read_emissions(tmp_path / "table.csv")


@pytest.mark.parametrize("encoding", ["gbk", "utf-8"])
def test_a_shapefile_with_no_code_page_keeps_its_names(encoding, tmp_path):
    regions(黑龙江省=(125, 45, 126, 46)).to_file(tmp_path / "a.shp", encoding=encoding)
    (tmp_path / "a.cpg").unlink()
    for path in (tmp_path / "a.shp", tmp_path):
        assert list(sg.read_regions(path)["region"]) == ["黑龙江省"]


def test_a_bow_tie_keeps_both_halves():
    tie = shapely.Polygon([(100, 30), (102, 32), (102, 30), (100, 32)])
    with pytest.warns(sg.StrawgridWarning, match="repaired invalid polygons of A"):
        assert sg.read_regions(regions(A=tie)).geometry[0].area == pytest.approx(2)


def test_projected_pieces_are_merged_by_name(tmp_path):
    pieces = regions(a=(110, 30, 111, 31), b=(112, 30, 113, 31)).assign(region="A")
    pieces.to_crs(3857).to_file(tmp_path / "pieces.gpkg")
    field = gridded(totals(A=2), tmp_path / "pieces.gpkg", ROW).total("PM25")
    np.testing.assert_allclose(field, [[1, 0, 1]], atol=1e-9)


def test_unusable_boundaries_are_refused(tmp_path):
    two_fields = STRIP.rename(columns={"region": "label"}).assign(land="Land")
    with pytest.raises(sg.InputError, match=r"--region-field to one of label \('A'\)"):
        sg.read_regions(two_fields)
    with pytest.raises(sg.InputError, match="not longitude and latitude"):
        sg.read_regions(STRIP.to_crs(3857).set_crs(None, allow_override=True))
    with pytest.raises(sg.InputError, match="must be polygons"):
        sg.read_regions(regions(A=shapely.Point(1, 1)))
    (tmp_path / "cut.geojson").write_text('{"type": "FeatureCollection", "features": [{')
    with pytest.raises(sg.InputError, match="cannot be read as boundaries"):
        sg.read_regions(tmp_path / "cut.geojson")


@pytest.mark.parametrize(
    ("name", "field"),
    [
        ("gadm36_CHN_1.json", "NAME_1"),
        ("100000_full.json", None),
        ("bou2_4p_gbk_noprj", None),
        ("lambert_beijing1954", None),
    ],
)
def test_real_boundaries_of_china_match_the_built_in_ones(name, field, sample, provinces):
    theirs = sg.read_regions(sample(f"boundaries/{name}"), region_field=field)
    inventory = totals(
        **dict.fromkeys(
            provinces["region"].drop(provinces.index[provinces["region"] == "Hainan"]), 1
        )
    )
    areas = [sg.box_concentration(inventory, shapes)["area_km2"] for shapes in (theirs, provinces)]
    assert np.median(abs(areas[0] / areas[1] - 1)) < 0.01


def by_cropland(cover, **options):
    return gridded(totals(A=100), STRIP, ROW, land_cover=cover, method="cropland", **options)


@pytest.mark.parametrize(
    ("values", "dtype", "classes"),
    [
        ([0.6, 0.2, np.nan], "float32", None),
        ([60, 20, 0], "uint8", "percent"),
        ([40, 30, 10], "uint8", "40:0.75,30:0.25"),
        ([40, 30, 10], "uint8", {40: 0.75, 30: 0.25}),
    ],
)
def test_land_cover_as_fractions_or_classes(values, dtype, classes, tmp_path):
    cover = raster(tmp_path / "cover.tif", [values], 110, 31, 1, dtype=dtype)
    field = by_cropland(cover, crop_classes=classes).total("PM25")
    np.testing.assert_allclose(field, [[75, 25, 0]], rtol=1e-6)


def test_a_projected_raster_lands_in_its_place(tmp_path):
    x, y = np.meshgrid(380_250 + 500 * np.arange(660), 3_449_750 - 500 * np.arange(280))
    lon, lat = Transformer.from_crs(32649, 4326, always_xy=True).transform(x, y)
    classes = np.where((lon < 111.5) & (lat > 30.5), 40, 10)
    cover = raster(tmp_path / "utm.tif", classes, 380_000, 3_450_000, 500, crs="EPSG:32649")
    grid = sg.Grid.from_bounds(ROW.bounds, (0.5, 1))
    result = gridded(totals(A=90), STRIP, grid, land_cover=cover, crop_classes="40")
    np.testing.assert_allclose(result.total("PM25"), [[0, 0, 0], [60, 30, 0]], atol=0.4)


def test_unusable_land_cover_is_refused(tmp_path):
    with pytest.raises(sg.InputError, match="Say what is cropland with --crop-classes"):
        by_cropland(raster(tmp_path / "a.tif", [[40, 30, 10]], 110, 31, 1))
    with pytest.raises(sg.InputError, match="misses every region"):
        by_cropland(raster(tmp_path / "b.tif", [[12]], 10, 31, 1))
    (tmp_path / "c.tif").write_text("not a raster")
    with pytest.raises(sg.InputError, match="cannot be read as a raster"):
        by_cropland(tmp_path / "c.tif")


def test_a_raster_of_one_corner_does_not_draw_in_the_whole_region(tmp_path):
    with pytest.warns(sg.StrawgridWarning, match="Most or all of A lies beyond"):
        result = by_cropland(raster(tmp_path / "corner.tif", [[12]], 110, 31, 1))
    np.testing.assert_allclose(result.total("PM25"), [[100 / 3] * 3])


def test_one_stray_byte_does_not_garble_a_utf8_table(tmp_path):
    path = tmp_path / "totals.csv"
    path.write_bytes("region,PM25 (t),Remarks\n黑龙江,1,\n吉林,2,".encode() + b"\x92\n")
    with pytest.raises(sg.InputError, match="line 3 has a byte"):
        sg.read_emissions(path)
    path.write_bytes(path.read_bytes().replace(b"\x92", b"checked"))
    assert list(sg.read_emissions(path)["region"]) == ["黑龙江", "吉林"]
