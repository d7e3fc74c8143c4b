import numpy as np
import pandas as pd
import pytest
import xarray as xr
from cases import PARTS, gridded, one_fire, random_country, totals

import strawgrid as sg


def hours_of(lon, date, local_hours, **options):
    """The UTC hours in which a fire's 60 kg are emitted."""
    grid = sg.Grid.from_bounds((lon - 0.5, 30, lon + 0.5, 31), 1)
    result = one_fire(totals(A=60), grid, lon, 30.5, date, local_hours, step="hour", **options)
    series = result.to_xarray()["PM25"].squeeze().to_series()
    return {f"{time:%Y-%m-%d %H}": round(kg, 9) for time, kg in series.items() if kg}, result


def test_two_in_the_afternoon_in_beijing_is_six_utc():
    assert hours_of(120, "2012-06-10", [14])[0] == {"2012-06-10 06": 60}


def test_solar_time_shifts_by_parts_of_an_hour():
    assert hours_of(85, "2012-06-10", [14])[0] == {"2012-06-10 08": 40, "2012-06-10 09": 20}


@pytest.mark.parametrize(
    ("lon", "date", "hours", "expected"),
    [
        (120, "2012-06-01", [7, 8], ["2012-05-31 23", "2012-06-01 00"]),
        (120, "2012-03-01", [7, 8], ["2012-02-29 23", "2012-03-01 00"]),
        (120, "2019-03-01", [7, 8], ["2019-02-28 23", "2019-03-01 00"]),
        (120, "2012-01-01", [7, 8], ["2011-12-31 23", "2012-01-01 00"]),
        (-90, "2012-12-31", [17, 18], ["2012-12-31 23", "2013-01-01 00"]),
    ],
)
def test_mass_is_kept_across_midnight(lon, date, hours, expected):
    found, _ = hours_of(lon, date, hours, start=expected[0][:10], end=expected[1][:10])
    assert found == dict.fromkeys(expected, 30)
    _, one_day = hours_of(lon, date, hours)
    np.testing.assert_allclose(one_day.mass_balance[PARTS], [[30, 0, 30]])


def test_what_falls_in_another_utc_year_is_reported(tmp_path):
    grid = sg.Grid.from_bounds((119.5, 30, 120.5, 31), 1)
    with pytest.warns(sg.StrawgridWarning, match="50% of the PM25 falls in another year in UTC"):
        one_fire(
            totals(A=1), grid, 120, 30.5, "2012-01-01", [7, 8], step="hour", start=None, end=None
        )


def test_the_default_profile_peaks_at_one_and_the_file_says_utc(tmp_path):
    found, result = hours_of(120, "2012-06-10", [], diurnal="epa_500_agricultural")
    assert len(found) == 12
    assert found["2012-06-10 05"] == pytest.approx(10, rel=1e-3)
    with xr.open_dataset(sg.write_cf(result, tmp_path / "a.nc")) as file:
        assert file.time_basis == "UTC"
        assert (file["PM25"] * file["cell_area"]).sum() * 3600 == pytest.approx(60)


@pytest.mark.parametrize("profile", ["flat", "ncar_fire_emis", "geoschem_scale75", "epa_210_finn"])
def test_hours_add_up_to_the_local_season_in_every_cell(profile, tmp_path):
    inventory, shapes, evidence = random_country(3, tmp_path)
    inventory = inventory.query("season == 'summer'").assign(season="june")
    grid = sg.Grid.from_bounds((111, 31, 113, 33), 0.5)
    dates = {"start": "2012-05-31", "end": "2012-07-01"}
    hourly = gridded(inventory, shapes, grid, step="hour", diurnal=profile, **dates, **evidence)
    local = gridded(inventory, shapes, grid, **evidence)
    np.testing.assert_allclose(sum(field for *_, field in hourly.fields()), local.total("PM25"))
    np.testing.assert_allclose(hourly.mass_balance[PARTS], local.mass_balance[PARTS], atol=1e-6)


def test_a_profile_from_a_table_in_any_order():
    table = pd.DataFrame({"hour": range(24), "fraction": [0] * 14 + [75, 25] + [0] * 8})[::-1]
    found, _ = hours_of(120, "2012-06-10", [], diurnal=table)
    assert found == {"2012-06-10 06": 45, "2012-06-10 07": 15}
    for wrong, message in ((table[1:], "each hour from 0 to 23"), ("epa_500", "Give a file")):
        with pytest.raises(sg.InputError, match=message):
            hours_of(120, "2012-06-10", [], diurnal=wrong)
