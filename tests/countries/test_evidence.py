"""The built-in cropland and fires, beside maps and detections that did not make them."""

import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from affine import Affine
from cases import fires, regions, totals
from rasterio.features import rasterize
from rasterio.warp import Resampling, reproject

import strawgrid as sg
from strawgrid.countries.china.country import CHINA

GRID = sg.Grid.from_bounds((73, 18, 136, 54), 0.25)
PIXELS = Affine(0.05, 0, 73, 0, -0.05, 54)


def on_pixels(path, resampling=Resampling.average):
    values = np.zeros((720, 1260), dtype=np.float32)
    with rasterio.open(path) as source:
        place = {"dst_transform": PIXELS, "dst_crs": "EPSG:4326"}
        reproject(rasterio.band(source, 1), values, resampling=resampling, **place)
    return values


def by_cell(values):
    return values.reshape(144, 5, 252, 5).sum(axis=(1, 3))[::-1]


def by_province(provinces, **options):
    weights = sg.make_weights(provinces, GRID, **options)
    parts = sg.allocate(totals(**dict.fromkeys(provinces["region"], 1)), weights).split("region")
    return {name: part.total("PM25") for name, part in parts.items()}


@pytest.fixture(scope="module")
def blended(provinces):
    return by_province(provinces)


def test_the_cropland_holds_the_rice(sample, provinces):
    rice = on_pixels(sample("crops/spam2010_rice_harvested_ha_5min.tif"))
    shares, total, empty, overlap = by_province(provinces, method="cropland"), 0, 0, 0
    for name, shape in zip(provinces["region"], provinces.geometry, strict=True):
        own = by_cell(rice * rasterize([shape], rice.shape, transform=PIXELS))
        total, empty = total + own.sum(), empty + own[shares[name] == 0].sum()
        overlap += np.minimum(own, shares[name] * own.sum()).sum()
    assert empty / total < 0.02
    assert overlap / total > 0.62


def test_the_plateau_burns_where_it_is_farmed(sample, blended):
    names = ("glad_cropland_2015_percent_0p25", "hyde32_cropland_2016_percent_5min")
    farmed = sum(by_cell(on_pixels(sample(f"land-cover/{name}.tif"))) for name in names) > 0
    shares = [blended[name][farmed].sum() for name in ("Tibet", "Qinghai")]
    assert min(shares) > 0.75


def test_forest_fires_do_not_draw_the_straw(sample, blended):
    """Yunnan's wooded cells have many of its fires, and few of its fields."""
    classes = on_pixels(sample("land-cover/MCD12Q1_2010_006_20_full.tif"), Resampling.nearest)
    wooded = by_cell(np.isin(classes, [1, 2, 3, 4, 5, 8])) >= 20
    seen = pd.read_csv(sample("fires/china/modis_2012_China.csv"))
    cells = GRID.cell_at(seen["longitude"].to_numpy(), seen["latitude"].to_numpy())
    burns = np.bincount(cells[cells >= 0], minlength=GRID.size).reshape(GRID.shape)
    burns *= blended["Yunnan"] > 0
    assert blended["Yunnan"][wooded].sum() < 0.6 * burns[wooded].sum() / burns.sum()

    lon, lat = GRID.cell_lonlat()
    khingan = (lat > 50.5) & (lon > 121) & (lon < 126)
    assert blended["Heilongjiang"][khingan].sum() < 0.005
    assert blended["Inner Mongolia"][khingan].sum() < 0.03


def test_a_fire_counts_by_its_chance_of_being_in_a_field():
    seen = fires((114.82, 33.92, "2012-06-10"), (122.5, 52.5, "2012-06-10"), (83, 39, "2012-06-10"))
    shape = regions(A=(82, 33, 123, 53))
    counted = {
        cover: sg.allocate(
            totals(A=1), sg.make_weights(shape, GRID, fires=seen, land_cover=cover, method="counts")
        )
        for cover in ("built-in", "none")
    }
    assert counted["none"].fire_tally["used"] == 3
    assert counted["built-in"].fire_tally["used"] == pytest.approx(1, abs=0.001)


def test_2020_has_the_northeasts_april_with_no_file(sample, provinces):
    north = provinces.query("region == 'Heilongjiang'")
    inventory = sg.build_inventory(year=2020, species="PM25").query("region == 'Heilongjiang'")
    weights = sg.make_weights(north, sg.Grid.from_bounds((120, 42, 136, 54), 2), year=2020)
    daily = sg.allocate(inventory, weights, step="day").to_xarray()["PM25"].sum(["lat", "lon"])
    seen = pd.read_csv(sample("fires/china/modis_2020_China.csv.gz"))
    seen = seen[shapely.contains_xy(north.geometry.iloc[0], seen["longitude"], seen["latitude"])]
    share = float(daily[:152].sum() / daily.sum())
    assert share == pytest.approx(0.93, abs=0.03)
    assert str(daily.idxmax().to_numpy())[:10] == seen["acq_date"].mode()[0]
    assert daily.all()


def test_the_trend_needs_no_file_and_is_1_in_2012(china_inventory):
    pd.testing.assert_frame_equal(sg.build_inventory(rate_trend="fires"), china_inventory)
    kept, scaled = (
        sg.build_inventory(year=2020, rate_trend=trend).query("region == 'Anhui'")["mass_kg"].sum()
        for trend in ("keep", "fires")
    )
    assert scaled < 0.2 * kept
    with pytest.raises(sg.InputError, match="FIRMS file of 2009"):
        sg.build_inventory(year=2009, rate_trend="fires")


def test_the_built_in_fires_are_small():
    assert sum(path.stat().st_size for path in CHINA.fires.files) < 3e6
