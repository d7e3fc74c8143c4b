"""Small made-up inputs, and answers worked without strawgrid."""

import geopandas as gpd
import numpy as np
import pandas as pd
import rasterio
import shapely
from affine import Affine

import strawgrid as sg

RADIUS = 6_371_007.2
PARTS = ["gridded_kg", "outside_grid_kg", "outside_period_kg"]


def box_area(west, south, east, north, radius=RADIUS):
    return (
        radius**2
        * np.radians(east - west)
        * (np.sin(np.radians(north)) - np.sin(np.radians(south)))
    )


def regions(**shapes):
    """Regions from boxes or polygons."""
    geometry = [shapely.box(*s) if isinstance(s, tuple) else s for s in shapes.values()]
    return gpd.GeoDataFrame({"region": list(shapes)}, geometry=geometry, crs=4326)


def totals(season="year", species="PM25", **masses):
    rows = {"region": list(masses), "season": season, "species": species}
    return pd.DataFrame({**rows, "mass_kg": list(masses.values())})


def fires(*rows, **columns):
    """Detections from rows of longitude, latitude and date; at 04:00 UTC unless told."""
    frame = pd.DataFrame(rows, columns=["longitude", "latitude", "acq_date"])
    return frame.assign(**{"acq_time": 400, **columns})


def raster(path, values, west, north, size, crs="EPSG:4326", dtype="uint8", nodata=None):
    """A GeoTIFF; the first row is the north one."""
    values = np.array(values, dtype=dtype)
    layout = {"height": len(values), "width": values.shape[1], "count": 1, "dtype": dtype}
    transform = Affine(size, 0, west, 0, -size, north)
    with rasterio.open(path, "w", crs=crs, transform=transform, nodata=nodata, **layout) as file:
        file.write(values, 1)
    return path


def gridded(inventory, shapes, grid, *, fires=None, land_cover=None, **options):
    """Allocate with no built-in data."""
    names = ("method", "crop_classes", "year", "fire_filter")
    weighting = {name: options.pop(name) for name in names if name in options}
    weights = sg.make_weights(shapes, grid, fires=fires, land_cover=land_cover, **weighting)
    return sg.allocate(inventory, weights, **options)


def cube(emissions, species="PM25"):
    return emissions.to_xarray()[species].to_numpy()


def star(random, lon, lat, radius):
    """A random concave polygon."""
    angles = (np.arange(14) + random.uniform(0, 0.9, 14)) * 2 * np.pi / 14
    reach = random.uniform(0.35, 1, 14) * radius
    return shapely.Polygon(np.c_[lon + reach * np.cos(angles), lat + reach * np.sin(angles)])


def random_country(seed, folder):
    """Two concave neighbours near 112°E 32°N, with patchy cropland and fires all year."""
    random = np.random.default_rng(seed)
    first = star(random, 111.5, 32, 1.4)
    shapes = regions(A=first, B=star(random, 112.6, 32.2, 1.3) - first)
    classes = random.choice([0, 12, 14], (50, 60), p=[0.4, 0.4, 0.2])
    land_cover = raster(folder / "cover.tif", classes, 109.93, 33.87, 0.07)
    days = np.datetime64("2012-01-01") + random.integers(0, 366, 300)
    points = zip(random.uniform(110, 114, 300), random.uniform(30.5, 33.5, 300), days, strict=True)
    detections = fires(*points, frp=random.uniform(1, 50, 300))
    inventory = pd.concat(
        totals(season, A=random.uniform(1, 1e6), B=random.uniform(1, 1e6))
        for season in ("summer", "autumn")
    )
    return inventory, shapes, {"fires": detections, "land_cover": land_cover}


def write_small_case(folder):
    """A region of two by two degrees with 100 t of PM2.5. Gives the options that run it."""
    regions(Plain=(10, 40, 12, 42)).to_file(folder / "plain.geojson")
    (folder / "totals.csv").write_text("region,PM25 (t)\nPlain,100\n")
    return [
        *("--regions", folder / "plain.geojson", "--emissions", folder / "totals.csv"),
        *("--fires", "none", "--land-cover", "none", "--grid", "1", "--write", "cf"),
    ]
