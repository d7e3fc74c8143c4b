import gzip

import netCDF4
import numpy as np
import pandas as pd
import pytest
import rasterio
from cases import box_area, fires, gridded, raster, regions, totals
from pyproj import Transformer

import strawgrid as sg
from strawgrid.readers.rasters.crop_classes import guess_amount, guess_crop_map
from strawgrid.readers.rasters.land_cover import read_cropland

GRID = sg.Grid.from_bounds((-62, -31, -60, -29), 1)
LAND = regions(A=GRID.bounds)
# North row first, as in a GeoTIFF.
SHARES = np.array([[0.6, 0.2], [0, 0.2]])


def by_cropland(cover, classes=None):
    result = gridded(totals(A=1), LAND, GRID, land_cover=cover, crop_classes=classes)
    density = result.total("PM25")[::-1] / GRID.cell_area()[::-1]
    return density / density.sum()


def netcdf(path, lon, lat, values, axes=("time", "lat", "lon"), units="1"):
    with netCDF4.Dataset(path, "w") as file:
        for name, points in (("time", [0]), ("lat", lat), ("lon", lon)):
            file.createDimension(name, len(points))
            file.createVariable(name, "f4", (name,))[:] = points
        variable = file.createVariable("share", "f4", axes, fill_value=-1)
        variable[:], variable.units = np.ma.masked_equal(values, 0), units
    return path


def ascii_grid(path):
    header = "ncols 2\nnrows 2\nxllcorner -62\nyllcorner -31\ncellsize 1\nNODATA_value -9999\n"
    path.write_bytes(gzip.compress(f"{header}0.6 0.2\n-9999 0.2\n".encode()))
    return path


def tiles(folder):
    for (row, column), share in np.ndenumerate(SHARES):
        raster(
            folder / f"{row}{column}.tif",
            np.full((50, 50), share),
            column - 62,
            -29 - row,
            0.02,
            dtype="float32",
        )
    return folder


@pytest.mark.parametrize(
    "make",
    [
        lambda at: raster(at / "a.tif", SHARES, 298, -29, 1, dtype="float32"),
        lambda at: raster(
            at / "a.tif", np.kron(SHARES, np.ones((500, 500))), 298, -29, 0.002, dtype="float32"
        ),
        lambda at: raster(
            at / "a.tif", np.where(SHARES, SHARES, -3.4e38), -62, -29, 1, crs=None, dtype="float32"
        ),
        lambda at: netcdf(at / "a.nc", [-61.5, -60.5], [-29.5, -30.5], SHARES),
        lambda at: netcdf(at / "a.nc", [298.5, 299.5], [-30.5, -29.5], SHARES[::-1]),
        lambda at: netcdf(
            at / "a.nc", [-60.5, -61.5], [-29.5, -30.5], SHARES[:, ::-1].T, ("lon", "lat")
        ),
        lambda at: ascii_grid(at / "a.asc.gz"),
        tiles,
    ],
)
def test_every_layout_gives_the_same_cropland(make, tmp_path):
    np.testing.assert_allclose(by_cropland(make(tmp_path)), SHARES, atol=1e-6)


@pytest.mark.parametrize(
    ("preset", "values", "expected"),
    [
        ("IGBP", [12, 14, 10, 1], [1, 0.5, 0, 0]),
        ("esa-cci", [11, 30, 40, 12], [1, 0.75, 0.25, 0]),
        ("worldcover", [40, 30, 10, 40], [1, 0, 0, 1]),
        ("GlobeLand30", [10, 20, 40, 0], [1, 0, 0, 0]),
        ("clcd", [1, 2, 4, 1], [1, 0, 0, 1]),
    ],
)
def test_presets(preset, values, expected, tmp_path):
    cover = raster(tmp_path / "a.tif", np.reshape(values, (2, 2)), -62, -29, 1)
    np.testing.assert_allclose(
        by_cropland(cover, preset).ravel(), np.divide(expected, sum(expected))
    )


@pytest.mark.parametrize("metres", [60, 400, 5_000])
def test_projected_pixels_of_any_size_keep_their_area_and_place(metres, tmp_path):
    """A field of 40 by 30 km, on an equal-area plane."""
    crs = "+proj=laea +lat_0=-30 +lon_0=-61 +R=6371007.2"
    x, y = np.meshgrid(
        np.arange(-60e3 + metres / 2, 60e3, metres), np.arange(60e3 - metres / 2, -60e3, -metres)
    )
    field = (x > 0) & (x < 40e3) & (y > 0) & (y < 30e3)
    path = raster(tmp_path / "a.tif", field, -60e3, 60e3, metres, crs=crs)
    cropland = read_cropland(path, GRID.bounds, "clcd")
    area = np.nan_to_num(cropland.share) * cropland.grid.cell_area()
    assert area.sum() == pytest.approx(field.sum() * metres**2, rel=3e-3)
    centre = Transformer.from_crs(crs, 4326, always_xy=True).transform(
        x[field].mean(), y[field].mean()
    )
    assert [
        np.average(axis, weights=area) for axis in cropland.grid.cell_lonlat()
    ] == pytest.approx(centre, abs=1e-3)


TWO_CROPS = pd.concat([totals(A=30).assign(crop="wheat"), totals(A=600).assign(crop="rice")])
ROW = sg.Grid.from_bounds((110, 30, 113, 31), 1)


@pytest.mark.parametrize("kind", ["cropland", "detections", "counts"])
def test_wheat_and_rice_land_in_their_own_places(kind, tmp_path):
    maps = {
        "Wheat": raster(tmp_path / "wheat.tif", [[200.5, 100.25, 0]], 110, 31, 1, dtype="float32"),
        "rice": f"{raster(tmp_path / 'rice.tif', [[0, 100, 100]], 110, 31, 1)}=hectares",
    }
    seen = fires(*((lon, 30.5, "2012-06-10") for lon in (110.5, 111.5, 112.5)))
    counts = seen.iloc[:, :2].assign(cell_size=1, month=6, count=1)
    weights = sg.make_weights(
        regions(A=ROW.bounds),
        ROW,
        fires={"detections": seen, "counts": counts}.get(kind),
        land_cover=None,
        crop_maps=maps,
        method="counts",
    )
    parts = sg.allocate(TWO_CROPS, weights).split("crop")
    # The middle fire is half wheat and half rice.
    np.testing.assert_allclose(parts["wheat"].total("PM25"), [[20, 10, 0]], rtol=1e-3)
    np.testing.assert_allclose(
        parts["rice"].total("PM25"),
        [[0, 300, 300] if kind == "cropland" else [0, 200, 400]],
        rtol=1e-3,
    )


def test_a_crop_map_that_misses_its_crop_or_the_inventory_says_so(tmp_path):
    empty = raster(tmp_path / "a.tif", [[0, 0, 0]], 110, 31, 1)
    with pytest.warns(sg.StrawgridWarning, match="has no rice in A"):
        weights = sg.make_weights(
            regions(A=ROW.bounds), ROW, fires=None, land_cover=None, crop_maps={"rice": empty}
        )
    np.testing.assert_allclose(sg.allocate(TWO_CROPS, weights).total("PM25"), [[210] * 3])
    with pytest.raises(sg.InputError, match="--crop-map has rice"):
        sg.allocate(totals(A=1), weights)


def test_a_proxy_is_a_count_or_a_density(tmp_path):
    grid = sg.Grid.from_bounds((0, 0, 60, 60), 30)
    north = box_area(0, 30, 1, 60) / box_area(0, 0, 1, 60)
    for units, expected in (("people", 0.5), ("persons per km2", north)):
        path = netcdf(tmp_path / "a.nc", [15, 45], [15, 45], np.full((2, 2), 7), units=units)
        result = sg.allocate(totals(A=1), sg.make_weights(regions(A=grid.bounds), grid, proxy=path))
        assert result.total("PM25")[1].sum() == pytest.approx(expected)
        assert result.mass_balance["method"][0] == "proxy"


def amount_in(path, box, **options):
    cropland = read_cropland(path, box, **options)
    lon, lat = cropland.grid.cell_lonlat()
    inside = (lon > box[0]) & (lon < box[2]) & (lat > box[1]) & (lat < box[3])
    return (np.nan_to_num(cropland.share) * cropland.grid.cell_area())[inside].sum()


@pytest.mark.parametrize(
    ("name", "prefix", "options", "scale"),
    [
        ("crops/spam2010_RICE_harvested_ha.tif", "", {"guess": guess_crop_map}, 1e4),
        ("crops/spam2010_SOYB_harvested_ha.tif", "", {"guess": guess_crop_map}, 1e4),
        (
            "crops/spam2005v3r2_harvested-area_wheat_total.tiff.zip",
            "/vsizip/",
            {"guess": guess_crop_map},
            1e4,
        ),
        (
            "crops/annual_area_harvested_rfc_crop02_ha_30mn.asc.gz",
            "/vsigzip/",
            {"guess": guess_crop_map},
            1e4,
        ),
        ("population/landscan2015_approx_count_0p25.tif", "", {"guess": guess_amount}, 1),
    ],
)
def test_real_rasters_of_amounts_keep_their_sums(name, prefix, options, scale, sample):
    box = (110.01, 28.01, 120.01, 36.01)
    with (
        rasterio.Env(CPL_VSIL_GZIP_WRITE_PROPERTIES="NO"),
        rasterio.open(prefix + str(sample(name))) as file,
    ):
        values = file.read(1)
        step = file.transform
        lon, lat = np.meshgrid(
            step.c + step.a * (np.arange(file.width) + 0.5),
            step.f + step.e * (np.arange(file.height) + 0.5),
        )
    inside = (lon > box[0]) & (lon < box[2]) & (lat > box[1]) & (lat < box[3]) & (values > 0)
    assert amount_in(sample(name), box, **options) == pytest.approx(
        values[inside].sum() * scale, rel=1e-4
    )


def test_real_land_cover_and_population_density(sample):
    path = sample("land-cover/Cropland_2018_180.tif")
    with rasterio.open(path) as file:
        expected = (file.read(1) == 1).sum() * abs(file.transform.a * file.transform.e)
    assert amount_in(path, (114, 29, 120, 35)) == pytest.approx(expected, rel=5e-3)
    for name in ("MCD12Q1_2010_006_20_full.tif", "glad_cropland_fraction_2015_0p25.tif"):
        cropland = read_cropland(sample(f"land-cover/{name}"), (73, 18, 136, 54))
        henan, desert = cropland.share_at(np.array([114.8, 83]), np.array([33.9, 39]))
        assert (henan > 0.6, desert) == (True, 0)
    path = sample("population/pop2000.nc")
    with netCDF4.Dataset(path) as file:
        per_km2 = file["pop"][file["latitude"][:] == 33.25, file["longitude"][:] == 114.25].item()
    people = amount_in(path, (114, 33, 114.5, 33.5), guess=guess_amount)
    assert people == pytest.approx(per_km2 * box_area(114, 33, 114.5, 33.5) / 1e6, rel=1e-6)
