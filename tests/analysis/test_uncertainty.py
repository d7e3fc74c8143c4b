import numpy as np
import pandas as pd
import pytest
import xarray as xr
from cases import one_crop, table

import strawgrid as sg

INPUTS = ["production", "burning_rate", "residue_ratio", "dry_matter", "burn_efficiency", "factor"]


def only(kind, **spreads):
    """Every other input is held still."""
    values = [spreads.get(name, 0) for name in INPUTS]
    return pd.DataFrame({"input": INPUTS, "distribution": kind, "spread": values})


def whole(result):
    return result.ranges.query("region == 'all' and season == 'all'").squeeze()


def test_a_product_of_lognormals_has_its_closed_form():
    spreads = {"production": 0.3, "residue_ratio": 0.2, "factor": 0.4}
    result = sg.estimate_uncertainty(
        distributions=only("lognormal", **spreads), draws=200_000, **one_crop(A=1000)
    )
    sigma = np.sqrt(sum(np.log(1 + cv**2) for cv in spreads.values()))
    expected = 1200 * np.exp(-(sigma**2) / 2 + np.array([-1.96, 1.96]) * sigma)
    assert whole(result)["central_kg"] == pytest.approx(1200)
    assert whole(result)[["lower_kg", "upper_kg"]].tolist() == pytest.approx(expected, rel=0.01)
    shares = {"factor, wheat": 16 / 29, "production": 9 / 29, "residue_ratio, wheat": 4 / 29}
    assert list(result.variance["input"]) == list(shares)
    assert result.variance["share"].tolist() == pytest.approx(list(shares.values()), abs=0.01)


@pytest.mark.parametrize("correlation", [0, 0.5, 1])
def test_correlated_regions_widen_the_total_as_theory_says(correlation):
    result = sg.estimate_uncertainty(
        distributions=only("normal", burning_rate=0.2),
        correlation=correlation,
        draws=100_000,
        **one_crop(A=1, B=1, C=1, D=1),
    )
    half = 196 * 0.2 * np.sqrt((1 + 3 * correlation) / 4)
    assert whole(result)["upper_percent"] == pytest.approx(half, rel=0.02)
    assert result.ranges.query("region == 'B'")["lower_percent"].to_numpy() == pytest.approx(
        -196 * 0.2, rel=0.02
    )


def test_a_factor_is_drawn_once_for_all_regions_with_its_measured_sd():
    still = only("normal").query("input != 'factor'")
    result = sg.estimate_uncertainty(distributions=still, **one_crop(sd=1, A=1, B=1, C=1))
    assert whole(result)["upper_percent"] == pytest.approx(19.6, rel=0.04)


@pytest.mark.parametrize(("paper_ranges", "half"), [(False, 25), (True, 30)])
def test_dry_matter_ends_at_1_unless_the_papers_range_is_asked_for(paper_ranges, half):
    result = sg.estimate_uncertainty(
        distributions=only("uniform", dry_matter=0.3), paper_ranges=paper_ranges, **one_crop(A=1)
    )
    ends = whole(result)[["lower_percent", "upper_percent"]].tolist()
    assert ends == pytest.approx([-0.95 * half, 0.95 * half], abs=0.4)


def test_a_beta_with_a_uniforms_spread_is_uniform():
    result = sg.estimate_uncertainty(
        distributions=only("beta", burning_rate=3**-0.5), **one_crop(rate=0.5, A=1)
    )
    assert whole(result)[["lower_percent", "upper_percent"]].tolist() == pytest.approx(
        [-95, 95], abs=1.5
    )


@pytest.mark.parametrize(("correlation", "expected"), [(0, [-40, 55]), (1, [-98, 117])])
def test_china_matches_a_separate_simulation(correlation, expected):
    result = sg.estimate_uncertainty(
        scenario="BAU-I", species="PM25", paper_ranges=True, correlation=correlation
    )
    ends = whole(result)[["lower_percent", "upper_percent"]].tolist()
    assert ends == pytest.approx(expected, abs=4)


def test_the_seed_alone_decides_the_draws():
    def upper(**options):
        ranges = sg.estimate_uncertainty(draws=500, **options).ranges
        return ranges.query("species == 'CO'")["upper_kg"].tolist()

    assert upper(species="CO") == upper(species="PM25,CO") != upper(species="CO", seed=1)


def test_the_command_gives_every_level_and_a_chart(command, tmp_path):
    assert command("uncertainty", "--species", "PM25,EC", "--draws", "200")[0] == 0
    ranges = pd.read_csv("outputs/uncertainty.csv")
    assert len(ranges.query("region == 'Anhui'")) == 2 * 3
    assert (tmp_path / "outputs" / "uncertainty_variance.png").stat().st_size > 10_000


def test_a_run_grids_the_range_and_the_scenarios(tmp_path):
    options = {"species": "PM25", "draws": 500}
    results = sg.run(out=tmp_path, uncertainty=True, write="cf,maps", figures="range", **options)
    ranges = sg.estimate_uncertainty(**options).ranges.query("region != 'all' and season != 'all'")
    with xr.open_dataset(tmp_path / "emissions.nc") as file:
        seconds = file["time_bnds"].diff("bnds").squeeze().dt.total_seconds()
        kg = (file[[n for n in file if "PM25" in n]] * file["cell_area"] * seconds).sum("time")
        assert "placement" in str(file["PM25_lower"].attrs)
    for end in ("lower", "upper"):
        assert kg[f"PM25_{end}"].sum() == pytest.approx(ranges[f"{end}_kg"].sum(), rel=1e-4)
    # Heilongjiang's lowest rate is BAU-II's 0.12, and its highest EM-I's 0.50.
    harbin = kg.sel(lon=127.1, lat=46.6, method="nearest")
    assert harbin["PM25_scenario_max"] / harbin["PM25_scenario_min"] == pytest.approx(0.5 / 0.12)
    assert list((tmp_path / "maps").glob("*range*.png"))
    assert list(results.inventory["species"].unique()) == ["PM25"]
    assert sg.check(tmp_path)["passed"].all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"correlation": 2}, "from 0 to 1"),
        ({"draws": 10**9}, "draws for this inventory"),
        ({"distributions": table("input,distribution,spread\nproduction,normal,30")}, "as 0.3"),
        ({"distributions": table("input,distribution,spread\nproduction,gamma,1")}, "lognormal"),
        ({"emissions": table("region,PM25 (t)\nA,1")}, "needs crop production"),
    ],
)
def test_bad_settings_are_refused(options, message):
    with pytest.raises(sg.InputError, match=message):
        sg.estimate_uncertainty(**options)
