"""Countries that have national figures only."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from cases import fires, regions, table

import strawgrid as sg
from strawgrid.countries.catalogue import country_named, firms_country
from strawgrid.countries.world import DATA
from strawgrid.countries.world.country import listed_countries
from strawgrid.storage.download import firms_name
from strawgrid.study.inventories import study_of
from strawgrid.study.job import resolve

BURNT = table("species,factor,unit\nburnt,1000,g/kg")


def tonnes(m49, year):
    return pd.read_csv(DATA / "production.csv.gz", comment="#", index_col=["m49", "year"]).loc[
        m49, year
    ]


@pytest.fixture(scope="module")
def india(tmp_path_factory):
    return sg.run(country="IND", year=2023, write="cf", out=tmp_path_factory.mktemp("india"))


def test_the_earlier_scenarios_keep_each_crops_national_total():
    rows = sg.build_inventory(country="IND", year=2023, scenario="mean", factors="world")
    grown, share = tonnes(356, 2023), (0.1 + 0.0693 + 0.159) / 3
    fine = rows.query("species == 'PM25'").groupby("crop")["mass_kg"].sum()
    assert fine["rice"] == pytest.approx(grown["rice"] * 1.4 * 0.89 * 0.8 * share * 14.732)
    assert fine["sugarcane"] == pytest.approx(grown["sugarcane"] / 79.68 * 6.5 * share * 6.43)


def test_punjab_burns_in_november_and_says_what_the_share_rests_on(india):
    months = india.series.query("region == 'Punjab' and species == 'PM25'").set_index("start")[
        "mass_kg"
    ]
    assert months.idxmax().month == 11
    assert months.sum() > 0.1 * india.series.query("species == 'PM25'")["mass_kg"].sum()
    assert "range from 6.9 to 32 %" in xr.load_dataset(india.out / "emissions.nc").attrs["caveat"]
    assert "range from 6.9 to 32 %" in india.record["notes"][0]
    assert sg.check(india.out)["passed"].all()


def test_no_state_burns_more_than_it_grows():
    days = np.arange("2020-01-01", "2021-01-01", dtype="datetime64[D]")
    days = np.tile(days, 30)
    seen = fires(*((77.1 + n / 60_000, 28.75, day) for n, day in enumerate(days)))  # all in Delhi
    options = {
        "fires": seen,
        "fire_cover": "all",
        "hot_spot_months": 0,
        "scenario": "satellite",
    }
    chain = study_of(
        resolve("inventory", None, {"country": "India", "year": 2020, **options})
    ).chain
    rates = chain.rates.table["satellite"]
    assert rates["Delhi"] == pytest.approx(0.9) == rates.max()
    assert (chain.inventory("DM")["mass_kg"] <= chain.straw_kg * (1 + 1e-9)).all()


def test_a_nations_own_rows_replace_the_built_in_ones():
    rows = sg.build_inventory(
        country="Nepal",
        production=table("region,rice (t)\nNepal,1000"),
        burning_rates=pd.Series({"NPL": 0.05}),
        factors=BURNT,
    )
    assert rows["mass_kg"].sum() == pytest.approx(1e6 * 1.4 * 0.89 * 0.8 * 0.05)
    assert rows["region"].nunique() > 10


def test_other_borders_share_the_same_total():
    halves = regions(West=(80, 26, 84, 31), East=(84, 26, 89, 31))
    whole, both, west = (
        sg.build_inventory(country="Nepal", regions=each, species="CO")
        .groupby("region")["mass_kg"]
        .sum()
        for each in (None, halves, halves[:1])
    )
    assert both.sum() == pytest.approx(whole.sum())
    assert west["West"] == pytest.approx(both["West"], rel=0.02)


def test_a_country_with_few_fires_borrows_its_months(command):
    status, printed, _ = command(
        "run", "--country", "fiji", "--year", "2020", "--write", "cf,maps", "--figures", "emissions"
    )
    assert status == 0
    assert "Share of Fiji's straw burnt" in printed
    months = pd.read_csv("outputs/series.csv").groupby("start")["mass_kg"].sum()
    assert months.max() > 3 * months.min()
    ledger = pd.read_csv("outputs/mass_balance.csv")
    assert ledger["gridded_kg"].sum() == pytest.approx(ledger["input_kg"].sum())  # across 180°


@pytest.mark.parametrize(
    ("name", "year", "cause"),
    [
        ("Serbia and Montenegro", 2003, "no longer exists"),
        ("South Sudan", 2005, "2012 to 2023"),
        ("Indai", 2020, "did you mean India"),
    ],
)
def test_refusals(name, year, cause):
    with pytest.raises(sg.InputError, match=cause):
        sg.build_inventory(country=name, year=year)


def test_every_country_has_provinces_and_a_name_at_firms():
    rows = {row.name: row for row in listed_countries().values() if not row.followed_by}
    provinces = pd.read_csv(DATA / "production.csv.gz", comment="#", dtype=str)["m49"].nunique()
    assert len(rows) == provinces - 2
    assert all(
        row.firms_name and country_named(name).provinces()["region"].is_unique
        for name, row in rows.items()
    )
    assert all(
        len(set(map(c.gazetteer.standard, c.zones))) == len(c.zones)
        for c in map(country_named, rows)
    )
    assert {country_named(name).name for name in ("Türkiye", "TUR", "tr", "turkey")} == {"Turkey"}
    assert (
        firms_name(firms_country("Russia"), 2020, "NOAA-20")
        == "viirs-jpss1/2020/viirs-jpss1_2020_Russian_Federation.csv"
    )


def test_the_built_in_fires_foretell_a_year_that_they_lack(india, sample):
    seen = pd.read_csv(sample("fires/other/modis_2012_India.csv.gz"))
    seen = seen[seen["latitude"].between(29.5, 32) & seen["longitude"].between(74, 77)]
    theirs = (
        pd.to_datetime(seen["acq_date"]).dt.month.value_counts().reindex(range(1, 13), fill_value=0)
    )
    ours = india.to_xarray()["PM25"].sel(lat=slice(29.5, 32), lon=slice(74, 77)).sum(["lat", "lon"])
    assert np.corrcoef(theirs, ours)[0, 1] > 0.85
