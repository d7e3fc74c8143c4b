"""Outside China: where each crop grows, how much of it burns, and when."""

import numpy as np
import pandas as pd
import pytest
from cases import fires, raster, regions, table

import strawgrid as sg
from strawgrid.countries.catalogue import country_named
from strawgrid.countries.world.crops import crop_areas
from strawgrid.emissions.crop_months import month_factors
from strawgrid.inventory.seen import reaching

JAVA = ["Jawa Barat", "Jawa Tengah", "Jawa Timur", "Banten", "Yogyakarta", "Jakarta Raya"]


def dry_matter(country, by="region", **options):
    rows = sg.build_inventory(country=country, species="DM", **{"year": 2020} | options)
    return rows.groupby(by)["mass_kg"].sum()


@pytest.mark.parametrize(
    ("country", "crop", "leader"),
    [
        ("USA", "rice", "Arkansas"),
        ("USA", "sugarcane", "Florida"),
        ("BRA", "sugarcane", "São Paulo"),
    ],
)
def test_a_crop_burns_where_it_grows(country, crop, leader):
    assert dry_matter(country, ["crop", "region"], scenario="FAO")[crop].idxmax() == leader


def test_a_crop_map_shares_the_nations_crop(tmp_path):
    values = np.zeros((20, 50))
    values[13:15, 11:19] = 0.5  # Java
    path = raster(tmp_path / "rice.tif", values, 94, 7, 1, dtype="float32")
    usual, mapped = (
        dry_matter("IDN", ["crop", "region"], scenario="FAO", crop_map=each)["rice"]
        for each in (None, {"rice": path})
    )
    assert 0.35 < usual[JAVA].sum() / usual.sum() < 0.65
    assert mapped.reindex(JAVA).sum() > 0.95 * mapped.sum()
    assert mapped.sum() == pytest.approx(usual.sum())


@pytest.mark.parametrize(
    ("country", "year", "party"), [("USA", 2020, "United States"), ("IND", 2016, "India")]
)
def test_the_reported_share_gives_back_the_reported_methane(country, year, party, sample):
    reports = pd.read_csv(sample("../figures/burning/unfccc_field_burning.csv.gz"))
    own = reports[reports["party"].str.startswith(party)]
    methane = own.query("year == @year and gas == 'CH4' and crop == 'all'")["Gg"].item()
    burnt = dry_matter(country, year=year, scenario="reported").sum()
    assert burnt * 2.7 / 1e9 == pytest.approx(methane, rel=1e-3)


def test_a_fire_stands_for_175_hectares():
    """Iowa's corn and soybean share its fires, and 1 kg of straw lies on each hectare."""
    usa, areas = country_named("USA"), crop_areas("USA")
    crops = list(areas.columns[:9])
    ones = pd.DataFrame({"crop": crops, "residue_ratio": 1, "dry_matter": 1, "burn_efficiency": 1})
    production = pd.DataFrame(
        {"region": "USA", "crop": crops, "production (kg)": areas[crops].sum()}
    )
    burnt = dry_matter(
        "USA",
        production=production.reset_index(drop=True),
        crop_parameters=ones,
        scenario="satellite",
    )
    seen = usa.fires.by_month[areas.index.get_loc("Iowa")].sum()
    assert burnt["Iowa"] == pytest.approx(175 * seen, rel=0.04)  # oats take the rest


def test_best_takes_the_strongest_evidence_and_is_never_below_what_is_seen():
    for country, scenario in (
        ("India", "reported"),
        ("Russia", "satellite"),
        ("Germany", "satellite"),
    ):
        assert dry_matter(country).sum() == pytest.approx(
            dry_matter(country, scenario=scenario).sum()
        )
    best, mean, whole = (dry_matter("Brazil", "crop", scenario=s) for s in ("best", "mean", "FAO"))
    assert best["sugarcane"] == pytest.approx(whole["sugarcane"] * 0.98)
    assert best.drop("sugarcane").sum() == pytest.approx(mean.drop("sugarcane").sum())


@pytest.mark.parametrize("seed", range(5))
def test_any_share_is_reached_with_no_rate_above_one(seed):
    random = np.random.default_rng(seed)
    crops, seen, straw = np.arange(40) % 4, random.uniform(0, 0.9, 40), random.lognormal(size=40)
    shares = random.uniform(0, 1, 4)
    rates = reaching(shares, crops, seen, straw)
    np.testing.assert_allclose(
        np.bincount(crops, rates * straw), shares * np.bincount(crops, straw)
    )
    assert 0 <= rates.min() <= rates.max() <= 1


def test_a_years_fires_move_no_mass_between_provinces():
    days = np.arange("2020-01-01", "2021-01-01", dtype="datetime64[D]")
    seen = fires(*((75 + n / 400, 30.5, day) for n, day in enumerate(days)))
    own = {"fires": seen, "fire_cover": "all", "hot_spot_months": 0}
    pd.testing.assert_series_equal(dry_matter("India", **own), dry_matter("India"))
    assert dry_matter("India", scenario="satellite", **own).drop("Punjab").sum() == 0


@pytest.mark.parametrize(
    ("text", "by", "names"),
    [
        ("state,rate\nPunjab,1\nHaryana,1", "region", ["Haryana", "Punjab"]),
        ("crop,rate\nsugarcane,1", "crop", ["sugarcane"]),
    ],
)
def test_rates_for_a_part_replace_just_that_part(text, by, names):
    with pytest.warns(sg.StrawgridWarning, match="The scenario best fills in"):
        mixed = dry_matter("India", by, burning_rates=table(text))
    usual = dry_matter("India", by)
    everything = dry_matter("India", by, burning_rates=table("region,rate\nIndia,1"))
    pd.testing.assert_series_equal(mixed.drop(names), usual.drop(names))
    pd.testing.assert_series_equal(mixed[names], everything[names])


def test_a_misspelt_state_is_not_filled_in_silence():
    with pytest.raises(sg.InputError, match="did you mean Haryana"):
        dry_matter("India", burning_rates=table("state,rate\nPunjab,0.8\nHaryanna,0.5"))


def test_the_uncertainty_holds_the_range_of_the_estimates():
    ranges = sg.estimate_uncertainty(country="Indonesia", year=2020, species="DM", draws=300).ranges
    whole = ranges.query("region == 'all' and season == 'all'").iloc[0]
    assert whole["lower_kg"] <= dry_matter("Indonesia", scenario="satellite").sum() * (1 + 1e-9)
    assert whole["upper_kg"] > dry_matter("Indonesia", scenario="reported").sum()


def test_pakistans_crops_burn_after_their_harvests_and_the_months_stay_the_fires(tmp_path):
    options = {"country": "Pakistan", "year": 2019, "grid": 1, "species": "PM25", "write": "none"}
    run = sg.run(**options, out=tmp_path)
    months = {
        crop: part.to_xarray()["PM25"].sum(["lat", "lon"]).to_numpy()
        for crop, part in run.emissions.split("crop").items()
    }
    assert months["rice"][8:].sum() > 0.6 * months["rice"].sum()
    assert months["wheat"][3:7].sum() > 0.5 * months["wheat"].sum()
    mixed = sg.allocate(run.inventory, run.emissions.weights, timing="year")
    np.testing.assert_allclose(sum(months.values()), mixed.to_xarray()["PM25"].sum(["lat", "lon"]))


@pytest.mark.parametrize("seed", range(5))
def test_the_fitting_keeps_every_month_and_every_crop(seed):
    random = np.random.default_rng(seed)
    pools, masses = np.arange(12) % 3, random.lognormal(size=12)
    months = random.dirichlet(np.full(12, 0.3), 3)
    factors = month_factors(pools, masses, random.uniform(0.03, 1, (12, 12)), months)
    kg = masses[:, None] * factors * months[pools]
    np.testing.assert_allclose(kg.sum(axis=1), masses)
    np.testing.assert_allclose(
        kg[pools == 1].sum(axis=0), months[1] * masses[pools == 1].sum(), atol=1e-9
    )


def test_russia_does_not_burn_in_midwinter_and_names_its_stand_in(tmp_path):
    run = sg.run(country="Russia", year=2020, grid=2, species="DM", write="none", out=tmp_path)
    months = run.series.groupby("start")["mass_kg"].sum().to_numpy()
    assert months[[0, 1, 11]].sum() < 0.04 * months.sum()
    assert any("burnt area" in text for text in run.record["notes"])


def test_the_default_factors_abroad_are_andreaes():
    kg = (
        sg.build_inventory(country="Nepal", species="all")
        .groupby(["crop", "species"])["mass_kg"]
        .sum()["rice"]
    )
    per_kg = kg / kg["DM"] * 1e3
    assert per_kg[["PM25", "EC", "OC", "CO"]].tolist() == pytest.approx([8.2, 0.42, 4.9, 76])
    assert per_kg["NOx"] * (0.84 / 30.006 + 0.16 / 46.006) == pytest.approx(2.4 / 30.006)
    li = sg.read_factors("li2017").query("crop == 'rice'").set_index("species")["factor"]
    assert per_kg["Cl"] / per_kg["PM25"] == pytest.approx(li["Cl"] / li["PM25"])


@pytest.mark.parametrize(
    ("crop", "kt", "cause"), [("rice", 116e3, "milled"), ("cotton", 4.8e3, "lint")]
)
def test_a_strange_national_total_gets_its_likely_cause(crop, kt, cause):
    with pytest.warns(sg.StrawgridWarning, match=cause):
        dry_matter("India", year=2018, production=table(f"region,{crop} (kt)\nIndia,{kt}"))


def test_ground_in_two_polygons_counts_once():
    halves = regions(West=(80, 26, 84, 31), East=(84, 26, 89, 31))
    nested = pd.concat([regions(All=(80, 26, 89, 31)), halves])
    with pytest.warns(sg.StrawgridWarning, match="Nothing is left of All"):
        both = dry_matter("Nepal", regions=nested)
    pd.testing.assert_series_equal(both, dry_matter("Nepal", regions=halves))


def test_districts_are_not_merged_into_their_provinces():
    shapes = regions(A=(80, 26, 82, 31), B=(82, 26, 84, 31), C=(84, 26, 89, 31))
    shapes = shapes.rename(columns={"region": "NAME_2"}).assign(
        NAME_1=["Bheri", "Bheri", "Bagmati"]
    )
    assert list(dry_matter("Nepal", regions=shapes).index) == ["A", "B", "C"]
