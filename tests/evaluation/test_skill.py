import numpy as np
import pandas as pd
import pytest
from cases import fires, regions

import strawgrid as sg


def test_scores_worked_by_hand():
    """Four cells. Odd days burn 3, 1, 0 and 0 times in them, and even days 1, 1, 1 and 0."""
    odd = [(10.01, 0.05), (10.04, 0.05), (10.07, 0.05), (10.15, 0.05)]
    even = [(10.05, 0.02), (10.15, 0.02), (10.25, 0.02)]
    seen = pd.concat(
        [
            fires(*((*place, "2012-06-01") for place in odd), type=0),  # day 153
            fires(*((*place, "2012-06-02") for place in even), type=0),
            fires((10.255, 0.02, "2012-01-05"), type=2),
        ]
    )
    table = sg.evaluate_skill(fires=seen, regions=regions(A=(10, 0, 10.4, 0.1)), land_cover="none")
    counts = table.set_index("weights").loc["counts"]
    bits = np.log2([0.999 * 3 + 0.001, 1, 0.001])
    assert counts[["fires", "bits", "missed"]].tolist() == pytest.approx([3, bits.mean(), 1 / 3])
    assert counts["bits_off_static_sites"] == pytest.approx(bits[:2].mean())


def test_2012_gives_the_scores_of_a_separate_calculation(sample):
    table = sg.evaluate_skill(
        fires=sample("fires/china/modis_2012_China.csv"),
        hot_spot_months=0,
        land_cover="built-in-mask",
    )
    bits = table.set_index("weights")["bits"]
    expected = {"area": 0, "counts": -1.65, "cropland": 0.93, "one kernel": 1.55}
    assert bits[list(expected)].to_dict() == pytest.approx(expected, abs=0.015)
    assert bits["blend"] > bits["one kernel"] + 0.04


def test_another_year_adds_skill_off_static_sites_too(sample, command):
    years = [("--fires", sample(f"fires/china/modis_{year}_China.csv.gz")) for year in (2022, 2023)]
    status, printed, _ = command("evaluate", "skill", *years[0], *years[1], "--year", 2023)
    bits = pd.read_csv("outputs/skill.csv", index_col="weights")["bits_off_static_sites"]
    assert status == 0
    assert "misses small and evening fires" in printed
    assert bits["blend with other years"] > bits["one kernel"] + 0.1


def test_monthly_counts_cannot_be_scored(command):
    status, _, error = command("evaluate", "skill")
    assert status == 2
    assert "needs detections" in error


def test_a_day_score_worked_by_hand():
    """Two cells. Aqua sees one fire, and Terra one in the same cell and day and one a day later."""
    seen = pd.concat(
        [
            fires((0.11, 0.1, "2012-06-01"), acq_time=1330),
            fires((0.12, 0.1, "2012-06-01"), (0.13, 0.1, "2012-06-02"), acq_time=1030),
        ]
    )
    table = sg.evaluate_skill(fires=seen, regions=regions(A=(0, 0, 0.5, 0.25)), land_cover="none")
    counts = table.set_index("weights").loc["counts"]
    assert counts["day_bits_aqua_to_terra"] == pytest.approx(
        np.log2([0.999 * 732 + 0.001, 0.001]).mean()
    )
    assert counts["day_bits_terra_to_aqua"] == pytest.approx(np.log2(0.999 * 366 + 0.001))
