"""Whether two profiles of PM2.5 are alike, by the measures of Ni et al. 2017."""

from collections.abc import Mapping
from itertools import combinations

import numpy as np
import pandas as pd
from scipy import stats

from strawgrid.inventory.factors.table import NOT_MEASURED

# The carbon, ions and elements that a profile is made of.
_PARTS = (
    "OC", "EC", "NH4", "Na", "K_ion", "Mg", "Ca", "F", "Cl", "NO2_ion", "NO3", "SO4", "Al", "Si",
    "S", "K", "Ti", "V", "Cr", "Mn", "Fe", "Ni", "Cu", "Zn", "As", "Se", "Br", "Rb", "Sr", "Cd",
    "Ba", "Pb",
)  # fmt: skip
_RATIOS = {"OC/EC": ("OC", "EC"), "K+/EC": ("K_ion", "EC"), "K+/Cl-": ("K_ion", "Cl")}
_MEASURES = ["species", "divergence", "correlation", "t_test_p", "within_3_sd", "tests_passed"]


def similarities(sets: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Between the crops of each set, and between sets for each crop."""
    profiles = {
        (name, crop): profile
        for name, rows in sets.items()
        for crop, profile in _profiles(rows).items()
    }
    rows = [
        (" ".join(first), " ".join(second), *measures)
        for first, second in combinations(profiles, 2)
        if (first[0] == second[0] or first[1] == second[1])
        and (measures := _measures(profiles[first], profiles[second]))
    ]
    return pd.DataFrame(rows, columns=["first", "second", *_MEASURES])


def diagnostic_ratios(sets: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    parts = {}
    for name, rows in sets.items():
        factors = rows[rows["status"] != NOT_MEASURED].pivot(
            index="crop", columns="species", values="factor"
        )
        factors = factors.reindex(columns=["OC", "EC", "K_ion", "Cl"])
        ratios = {
            label: factors[above] / factors[below].replace(0, np.nan)
            for label, (above, below) in _RATIOS.items()
        }
        parts[name] = pd.DataFrame(ratios)
    return pd.concat(parts, names=["set"]).dropna(how="all").reset_index()


def _profiles(rows: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Each crop's mass fractions of PM2.5, and their SDs."""
    profiles = {}
    for crop, of_crop in rows[rows["status"] != NOT_MEASURED].groupby("crop", sort=False):
        values = of_crop.set_index("species")[["factor", "sd"]]
        if values["factor"].get("PM25", 0) > 0:
            profiles[crop] = values[values.index.isin(_PARTS)] / values["factor"]["PM25"]
    return profiles


def _measures(first: pd.DataFrame, second: pd.DataFrame) -> tuple | None:
    both = first.join(second.add_suffix("_2"), how="inner")
    x, sd_x, y, sd_y = both[both["factor"] + both["factor_2"] > 0].to_numpy(dtype=float).T
    if len(x) < 3:
        return None
    divergence = np.sqrt(np.mean(((x - y) / (x + y)) ** 2))
    p = 1.0 if np.allclose(x, y) else stats.ttest_rel(x, y).pvalue
    known = (sd_x > 0) & (sd_y > 0)
    correlation = within = np.nan
    if known.sum() >= 3:
        correlation = np.corrcoef(x[known] / sd_x[known], y[known] / sd_y[known])[0, 1]
        within = np.mean(np.abs(x - y)[known] <= 3 * np.hypot(sd_x, sd_y)[known])
    passed = sum(map(bool, [divergence < 0.3, correlation > 0.8, p > 0.05, within >= 0.8]))
    return len(x), divergence, correlation, p, within, passed
