"""Small made-up inputs, and answers worked without strawgrid."""

import io
import subprocess
import sys
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import rasterio
import shapely
from affine import Affine

import strawgrid as sg

RADIUS = 6_371_007.2
PARTS = ["gridded_kg", "outside_grid_kg", "outside_period_kg"]


NAMELIST = """\
&share
 max_dom = 2,
/
&geogrid
 parent_id = 0, 1, 2,  ! one column too many
 parent_grid_ratio = 1, 3, 3
 i_parent_start = 1, 5, 1
 j_parent_start = 1, 4, 1
 e_we = 17, 31, 10
 e_sn = 15, 25, 10
 dx = 30000, dy = 30000,
 map_proj = 'lambert', ref_lat = 32, ref_lon = 112,
 truelat1 = 40, truelat2 = 25, stand_lon = 105,
/
"""
GRIDDESC = """\
' '
'LAM'
 2, 25.0D0, 40.0, 110.0, 110.0, 34.0  trailing words
'POLE'
 6 1 45 -98 -98 90
'MERC'
 7 0 0 110 110 0
' '
'HARBIN'
'LAM' 1.26D6 1380000 10000 10000 8 6 1
'PLAIN'
'LAM' -30000 -450000 30000 30000
 16 15 1
'NORTH'
'POLE' -540000 -540000 108000 108000 10 10 1
'TROPIC'
'MERC' 0 3500000 25000 25000 18 20 1
' '
"""


def model_grid(folder, domain):
    """A nest of the namelist above by its number, or a grid of the GRIDDESC by its name."""
    path = folder / ("namelist.wps" if isinstance(domain, int) else "GRIDDESC")
    path.write_text(NAMELIST if isinstance(domain, int) else GRIDDESC)
    return sg.read_grid(path, domain=domain)


def species(season="year", **masses):
    """Several species of the one region A."""
    return pd.concat(totals(season, name, A=mass) for name, mass in masses.items())


def one_fire(inventory, grid, lon, lat, date, hours=(14,), **options):
    """All of region A's mass in one fire, evenly over some local solar hours of one day."""
    around = regions(A=(lon - 0.2, lat - 0.2, lon + 0.2, lat + 0.2))
    seen = fires((lon, lat, date), acq_time=int(12 - lon / 15) % 24 * 100)
    diurnal = [float(hour in hours) for hour in range(24)]
    options = {"start": date, "end": date, "year": int(date[:4]), "diurnal": diurnal} | options
    return gridded(inventory, around, grid, fires=seen, method="counts", **options)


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
    names = ("method", "crop_classes", "year", "fire_filter", "fire_cover")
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


def cf_report(path):
    checker = Path(sys.executable).with_name("compliance-checker")
    words = [checker, "--test", "cf:1.8", "--criteria", "strict", path]
    return subprocess.run(words, capture_output=True, text=True).stdout


def one_crop(rate=0.2, factor=10.0, sd=0.0, **tonnes):
    """Wheat whose burnable straw is 1.5 × 0.8 × 0.5 = 0.6 of its production."""
    names = list(tonnes)
    return {
        "production": pd.DataFrame({"region": names, "wheat (t)": list(tonnes.values())}),
        "burning_rates": pd.DataFrame({"region": names, "burning_rate": rate}),
        "crop_parameters": table(
            "crop,residue_ratio,dry_matter,burn_efficiency\nwheat,1.5,0.8,0.5"
        ),
        "factors": table(f"species,crop,factor,sd,unit\nPM25,wheat,{factor},{sd},g/kg"),
    }


def table(text):
    return pd.read_csv(io.StringIO(text), keep_default_na=False)
