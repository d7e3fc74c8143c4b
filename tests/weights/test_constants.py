"""Each constant of the blend moves mass, so each has an answer that is worked out here."""

import numpy as np
import pandas as pd
import pytest
from cases import cube, fires, gridded, regions, totals

import strawgrid as sg
from strawgrid.countries.china.country import CHINA
from strawgrid.weights.evidence import gather_evidence, with_history
from strawgrid.weights.land_record import LandRecord

# A strip on the equator, so long that no spreading reaches from one end to the middle.
STRIP = regions(A=(0, -0.025, 20, 0.025))
CELLS = sg.Grid.from_bounds((0, -0.025, 20, 0.025), 0.05)
OPTIONS = {"fire_cover": "all", "fire_filter": sg.FireFilter(hot_spot_months=0)}


def at(lon, date, count):
    return fires(*[(lon + n * 1e-5, 0.001, date) for n in range(count)], acq_time=1200)


def test_the_cropland_counts_as_thirty_fires_and_a_third_of_a_fire_stays():
    shares = gridded(totals(A=1), STRIP, CELLS, fires=at(10.02, "2012-06-15", 70), **OPTIONS)
    distance = (np.arange(400) - 200) * 0.05
    expected = np.full(400, 0.3 / 400)
    expected[200] += 0.7 / 3
    # The wide Gaussian is centred on a node, which lies at a multiple of half its width.
    for sigma, offset in ((0.1, 0), (0.8, 0.025)):
        gap = (distance + offset) / sigma
        bell = np.exp(-0.5 * gap**2) * (abs(gap) <= 4 + 1e-6)
        expected += 0.7 / 3 * bell / bell.sum()
    np.testing.assert_allclose(shares.total("PM25")[0], expected, rtol=1e-6)


def test_the_fires_of_other_years_count_by_their_square_root():
    seen = pd.concat([at(3.02, "2012-06-15", 31), at(17.02, "2011-06-15", 100)])
    shares = gridded(totals(A=1), STRIP, CELLS, fires=seen, **OPTIONS).total("PM25")[0]
    earlier = 1.3 * 2 * 10  # 1.3 × (31 + 1) ** 0.2 × 100 ** 0.5
    assert shares[340] == pytest.approx((earlier + 30 / 400) / (31 + earlier + 30))


def test_a_fire_spreads_over_the_days_round_it():
    one_cell = sg.Grid.from_bounds((0, -0.025, 20, 0.025), (0.05, 20))
    seen = at(10.02, "2012-06-15", 70)
    days = cube(gridded(totals(A=1), STRIP, one_cell, fires=seen, step="day", **OPTIONS)).ravel()
    gap = np.arange(366) - 166

    def spread(mix):
        bells = {s: np.exp(-0.5 * (gap / max(s, 1e-9)) ** 2) * (abs(gap) <= 4 * s) for s in mix}
        return sum(share * bells[s] / bells[s].sum() for s, share in mix.items())

    stays = spread({0: 0.45, 1: 0.12, 3: 0.27, 10: 0.16})
    around = spread({0: 0.5, 1: 0.38, 3: 0.08, 10: 0.04})
    background = 0.05 / 366 + 0.95 * spread({3: 1})
    np.testing.assert_allclose(days, 0.7 * (stays + 2 * around) / 3 + 0.3 * background, rtol=1e-6)


def test_the_built_in_fires_of_other_years_count_in_full(provinces):
    evidence = gather_evidence(CHINA, provinces, None, LandRecord(), 2012, sg.FireFilter())
    history = with_history(evidence, [2012, 2016], CHINA, CHINA.reach).history
    listed = pd.read_csv(CHINA.fires.cells, comment="#")
    others = listed[listed["year"].isin(set(CHINA.fires.years) - {2012, 2016})]
    assert history.rows["count"].sum() == pytest.approx(others["count"].sum(), rel=1e-3)
