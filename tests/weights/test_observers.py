import numpy as np
import pandas as pd
import pytest

import strawgrid as sg


def fires(first, last, a_day, satellite, instrument="VIIRS", seed=0):
    random = np.random.default_rng(seed)
    dates = pd.date_range(first, last).repeat(a_day)
    place = {
        "latitude": random.uniform(32.5, 34, len(dates)),
        "longitude": random.uniform(116, 117.5, len(dates)),
    }
    names = {"satellite": satellite, "instrument": instrument}
    return pd.DataFrame(
        place | names | {"acq_date": dates.strftime("%Y-%m-%d"), "acq_time": "0530"}
    )


def by_month(tmp_path, given, **options):
    options = {"only": "Anhui", "year": 2023, "grid": 0.5, "write": "none"} | options
    sg.run(fires=given, out=tmp_path, **options)
    rows = pd.read_csv(tmp_path / "series.csv").query("species == 'PM25'")
    return rows.groupby(rows["start"].str[5:7])["mass_kg"].sum()


@pytest.mark.parametrize("second", [(37, "N21", "VIIRS"), (10, "Aqua", "MODIS")])
def test_a_second_satellite_for_one_month_draws_no_extra_mass(tmp_path, second):
    first = fires("2023-05-01", "2023-07-31", 37, "N20")
    both = [first, fires("2023-07-01", "2023-07-31", *second, seed=1)]
    alone, mixed = (by_month(tmp_path, given, fire_cover="all") for given in (first, both))
    assert mixed["07"] / mixed["05"] == pytest.approx(alone["07"] / alone["05"], rel=0.03)


def test_under_satellite_a_quarter_of_the_fires_give_a_quarter_of_the_mass(tmp_path):
    week = {"scenario": "satellite", "start": "2023-06-05", "end": "2023-06-11", "step": "day"}
    few, many, by_viirs = (
        by_month(tmp_path, fires("2023-06-05", "2023-06-11", *given), **week).sum()
        for given in ((20, "Aqua", "MODIS"), (80, "Aqua", "MODIS"), (296, "N20"))
    )
    assert few / many == pytest.approx(0.25, rel=0.2)
    assert by_viirs == pytest.approx(many, rel=0.1)


def test_china_runs_in_every_year_from_2000():
    def rice(year):
        rows = sg.build_inventory(year=year, species="CO")
        return rows.query("crop == 'rice' and region == 'Heilongjiang'")["mass_kg"].sum()

    # Heilongjiang's rice grew from 10 to 27 million tonnes.
    assert 2.4 < rice(2015) / rice(2000) < 2.8
    assert rice(2025) == rice(2024)
