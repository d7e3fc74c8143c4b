"""The daily box, against arithmetic done by hand on a field that emits evenly."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr

import strawgrid as sg
from strawgrid.readers.air.monitors import read_monitors
from strawgrid.readers.air.weather import read_weather

FORMATS = Path(__file__).parents[3] / "shared/samples/air/formats"
needs_samples = pytest.mark.skipif(not FORMATS.is_dir(), reason="the sample files are absent")
SITE = pd.DataFrame({"site": ["Middle"], "lon": -30.0, "lat": 0.0})
DATES = pd.date_range("2012-06-01", "2012-06-20")
# Each half is 5° by 10° at the equator, and emits 366,000 t evenly over the year.
HALF_M2 = 6_371_007**2 * np.radians(5) * 2 * np.sin(np.radians(5))
FLUX = 1e6 / 86_400 / HALF_M2


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    shapes = [shapely.box(-35, -5, -30, 5), shapely.box(-30, -5, -25, 5)]
    regions = gpd.GeoDataFrame({"region": ["West", "East"]}, geometry=shapes, crs=4326)
    totals = pd.DataFrame({"region": ["West", "East"], "PM2.5 (t)": [366_000, 3 * 366_000]})
    dates = {"start": "2012-06-01", "end": "2012-06-20", "step": "day", "grid": 0.5}
    plain = {"weights": "area", "fires": "none", "land_cover": "none", "write": "cf"}
    return sg.run(
        regions=regions, emissions=totals, out=tmp_path_factory.mktemp("run"), **dates, **plain
    )


def test_the_closed_box_of_a_site_a_region_and_the_series(run):
    closed = FLUX * 86_400 / 500 * 1e9
    box = sg.daily_box(run.out, SITE)
    assert box.sites["concentration_ug_m3"].to_numpy() == pytest.approx(2 * closed, rel=0.01)
    for rows in (box.regions, sg.open_run(run.out).series):
        west = rows.query("region == 'West'")["concentration_ug_m3"].to_numpy()
        assert west == pytest.approx(closed, rel=0.01)
    east = box.sources.query("region == 'East'")["share"].to_numpy()
    assert east == pytest.approx(0.75, abs=0.002)


def test_gridded_weather_ventilates_the_box_on_local_days(run):
    # At 30°W, the local 10 June runs from 02:00 UTC.
    hours = pd.date_range("2012-05-31", "2012-06-22", freq="h")
    is_windy = (hours >= "2012-06-10 02:00") & (hours < "2012-06-11 02:00")
    even = xr.DataArray(np.ones((3, 3)), {"latitude": [4, 0, -4], "longitude": [326, 330, 334]})
    scale = xr.DataArray(np.where(is_windy, 2, 1), {"valid_time": hours}) * even
    height = xr.DataArray(np.where(hours.hour == 16, 1_000, 100), {"valid_time": hours}) * even
    weather = xr.Dataset({"u10": 3 * scale, "v10": -4 * scale, "blh": height})
    found = sg.daily_box(run, SITE, weather=weather).sites["concentration_ug_m3"].to_numpy()
    expected = 2 * FLUX * 300e3 / (1.7 * np.where(DATES.day == 10, 10, 5) * 1_000) * 1e9
    assert found == pytest.approx(expected, rel=0.01)


def test_stations_gaps_and_scores(run):
    wind = np.random.default_rng(0).uniform(2, 20, len(DATES))
    weather = pd.DataFrame({"date": DATES, "wind_speed (km/h)": wind * 3.6})
    box = sg.daily_box(run, SITE, weather=weather).sites
    assert box["wind_m_s"].to_numpy() == pytest.approx(wind)
    observed = pd.DataFrame({"date": DATES, "PM2.5": 40 + 100 * box["concentration_ug_m3"]})
    assert sg.daily_box(run, SITE, weather=weather, observed=observed).scores["r"].item() > 0.99
    with pytest.warns(sg.StrawgridWarning, match="gaps"):
        sg.daily_box(run, SITE, weather=weather.drop([4, 5]))
    with pytest.raises(sg.InputError, match="lacks 10 of the run's days"):
        sg.daily_box(run, SITE, weather=weather[:10])


@needs_samples
@pytest.mark.parametrize(
    "name", ["era5_new*", "era5_old_cds_u10*", "MERRA2*", "GEOSFP*", "wrfout*"]
)
def test_real_weather_files_give_the_wind_that_xarray_reads(name):
    path = next(FORMATS.glob(name))
    with xr.open_dataset(path) as file:
        data = file.rename({key: key.lower().replace("10m", "10") for key in file.variables})
        speed = np.hypot(data["u10"], data["v10"])[:, 0, 0].to_numpy()
        lon, lat = (
            float(next(data[key] for key in keys if key in data.variables).to_numpy().flat[0])
            for keys in (("lon", "longitude", "xlong"), ("lat", "latitude", "xlat"))
        )
    places = pd.DataFrame({"site": ["Here"], "lon": (lon + 180) % 360 - 180, "lat": lat})
    wind = read_weather(path, places, 1)[0]["wind"]
    assert len(wind) and wind.dropna().between(speed.min(), speed.max()).all()


@needs_samples
def test_real_monitor_files():
    sites = pd.DataFrame(
        {"site": ["Bengaluru", "Toronto"], "lon": [77.6, -79.4], "lat": [13, 43.7]}
    )
    cpcb = read_monitors(FORMATS / "cpcb_portal_daily.xlsx", sites, "PM25")
    assert cpcb["Bengaluru"]["2019-01-02"] == 35.91
    rows = pd.read_csv(FORMATS / "openaq_explorer.csv").query("parameter == 'pm25'")
    hours = rows[rows["datetimeLocal"].between("2025-09-01T01", "2025-09-02T01")]
    openaq = read_monitors(FORMATS / "openaq_explorer.csv", sites, "PM25")
    assert openaq["Toronto"]["2025-09-01"] == pytest.approx(hours["value"].mean())
