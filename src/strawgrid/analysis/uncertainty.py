"""Monte Carlo draws of the whole chain."""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy import sparse

from strawgrid.analysis.distributions import Distribution
from strawgrid.common.species import DRY_MATTER
from strawgrid.errors import listing, warn
from strawgrid.geometry.sphere import Floats
from strawgrid.inventory.burning_rates import CRITICAL, MEAN
from strawgrid.inventory.carried_rates import CARRIED
from strawgrid.inventory.chain import Chain

ALL = "all"
PERCENTILES = (2.5, 97.5)

_Z_OF_95 = 1.959964
_MOST_VALUES = 50_000_000
_CROP_TERMS = ("residue_ratio", "dry_matter", "burn_efficiency")


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """What `estimate_uncertainty` returns.

    Attributes
    ----------
    ranges
        The 95 % range of each `region`, `season` and `species`, in kg and in percent of the
        central value. Rows with the region or season `all` are drawn as totals.
    variance
        Each `input`'s share of the variance of a species' total: that which it gives with the
        others held still, over the sum of such.
    """

    ranges: pd.DataFrame = field(repr=False)
    variance: pd.DataFrame = field(repr=False)


def most_draws(rows: int) -> int:
    return _MOST_VALUES // rows


class Sampler:
    """Every input has its own stream of numbers, so the same seed gives it the same draws
    whatever the species and the scenario. Arrays are draws by rows of the chain."""

    def __init__(
        self,
        chain: Chain,
        distributions: Mapping[str, Distribution],
        draws: int,
        seed: int,
        paper_ranges: bool,
    ) -> None:
        self.chain, self.distributions, self.draws, self.seed = chain, distributions, draws, seed
        rows = chain.rows
        self.crop, self.crops = pd.factorize(rows["crop"])
        self.region = chain.rates.table.index.get_indexer(rows["region"])
        regions = len(chain.rates.table)
        by_crop = [self._multipliers("production", crop, regions) for crop in self.crops]
        self.production = np.stack(by_crop, axis=2)[:, self.region, self.crop]
        self.crop_terms = {}
        for name in _CROP_TERMS:
            values = rows.groupby("crop", sort=False)[name].first().to_numpy()
            share = None if name == "residue_ratio" or paper_ranges else values
            drawn = self._multipliers(name, "", len(values), share)
            self.crop_terms[name] = (
                drawn if share is None else np.minimum(drawn, 1 / np.maximum(share, 1e-9))
            )

    def rates(self, scenario: str, held: str = "") -> Floats:
        """Draws by regions. `held` keeps the rates or the income shares still."""
        rates = self.chain.rates
        if rates.estimates and scenario != CRITICAL:
            return self._between_estimates(scenario, held)
        if scenario == MEAN and rates.members:
            return np.mean([self.rates(name, held) for name in rates.members], axis=0)
        value = rates.table[scenario].to_numpy()
        drawn = np.tile(value, (self.draws, 1))
        if scenario == CRITICAL:  # a rule, not an estimate
            return drawn
        start, then = CARRIED.get(scenario, (scenario, 0))
        if held != "burning_rate":
            drawn *= self._multipliers(
                "ndrc_rate" if scenario == "NDRC" else "burning_rate", start, len(value), value
            )
        if then and held != "income_share":
            before, now = (
                self._multipliers("income_share", str(year), len(value)) for year in (then, "now")
            )
            drawn *= before / np.maximum(now, 1e-9)
        return drawn.clip(max=1)

    def _between_estimates(self, scenario: str, held: str) -> Floats:
        """A nation's rates, whose errors go together, since one share sets them all.

        The lowest and the highest of its estimates are the 2.5th and the 97.5th percentile.
        """
        chain = self.chain
        table = chain.rates.table
        drawn = np.tile(table[scenario].to_numpy(), (self.draws, 1))
        if held == "burning_rate":
            return drawn
        burnt = {
            name: chain.burnable_under(name) @ table[name].to_numpy()[self.region]
            for name in chain.rates.estimates
        }
        central = max(burnt[scenario], 1e-300)
        z = np.random.default_rng([self.seed, 1]).standard_normal((self.draws, 1)) / _Z_OF_95
        below = np.maximum(1 + z * (1 - min(burnt.values()) / central), 0)
        above = 1 + z * (max(burnt.values()) / central - 1)
        # Each province's own error comes on top of the nation's.
        own = self._multipliers("burning_rate", scenario, drawn.shape[1], drawn[0])
        return (drawn * np.where(z < 0, below, above) * own).clip(max=1)

    def burnt(self, scenario: str) -> Floats:
        drawn = self.production * self.chain.burnable_under(scenario).to_numpy()
        drawn *= np.prod(list(self.crop_terms.values()), axis=0)[:, self.crop]
        drawn *= self.rates(scenario)[:, self.region]
        return drawn

    def factors(self, species: str) -> tuple[Floats, Floats]:
        """Each crop's kg per kg, and its multipliers."""
        rows = self.chain.factors.chosen([species], list(self.crops))
        value, spread = rows["factor"].to_numpy(dtype=float), self.distributions["factor"].spread
        if species == DRY_MATTER:
            spread = 0
        elif np.isnan(spread):
            spread = np.nan_to_num(rows["sd"].to_numpy(dtype=float)) / np.where(
                value > 0, value, np.inf
            )
            spread = spread * (np.sqrt(3) if self.distributions["factor"].kind == "uniform" else 1)
        return value / 1e3, self._multipliers("factor", species, len(value), spread=spread)

    def by_region(self, species: str, scenario: str) -> pd.DataFrame:
        """Draws by regions, in kg."""
        value, drawn = self.factors(species)
        masses = self.burnt(scenario) * (value * drawn)[:, self.crop]
        return pd.DataFrame(masses @ _summing(self.region), columns=self.chain.rates.table.index)

    def _multipliers(
        self,
        name: str,
        key: str,
        count: int,
        share: Floats | None = None,
        spread: Floats | float | None = None,
    ) -> Floats:
        distribution = self.distributions[name]
        random = np.random.default_rng([self.seed, zlib.crc32(f"{name} {key}".encode())])
        together, alone = (
            random.standard_normal((self.draws, 1)),
            random.standard_normal((self.draws, count)),
        )
        z = (
            np.sqrt(distribution.correlation) * together
            + np.sqrt(1 - distribution.correlation) * alone
        )
        return distribution.multipliers(
            z, np.asarray(distribution.spread if spread is None else spread), share
        )


def summarise(sampler: Sampler, species: list[str]) -> Uncertainty:
    chain = sampler.chain
    scenario, rows = chain.rates.chosen, chain.rows
    keys = pd.concat(
        [
            rows[["region", "season"]].assign(**whole)
            for whole in ({"region": ALL, "season": ALL}, {"region": ALL}, {"season": ALL}, {})
        ]
    )
    group, labels = pd.MultiIndex.from_frame(keys).factorize()
    summing = sparse.csr_array((np.ones(len(group)), (np.tile(np.arange(len(rows)), 4), group)))
    burnt = sampler.burnt(scenario)
    central = (chain.burnable_kg * rows["region"].map(chain.rates.table[scenario])).to_numpy()
    alone = _burnt_with_one_varying(sampler, central)
    ranges, variances, fixed = [], [], []
    for name in species:
        value, drawn = sampler.factors(name)
        is_still = name != DRY_MATTER and not np.ptp(drawn, axis=0).any()
        if is_still and np.isnan(sampler.distributions["factor"].spread):
            fixed.append(name)
        lower, upper = np.percentile(
            (burnt * (value * drawn)[:, sampler.crop]) @ summing, PERCENTILES, axis=0
        )
        middle = (central * value[sampler.crop]) @ summing
        for estimate in chain.rates.estimates:  # the range holds every one of them
            kg = chain.burnable_under(estimate) * rows["region"].map(chain.rates.table[estimate])
            other = (kg.to_numpy() * value[sampler.crop]) @ summing
            lower = np.minimum(lower, other)
            upper = np.maximum(upper, other)
        table = pd.DataFrame(list(labels), columns=["region", "season"])
        ranges.append(table.assign(species=name, central_kg=middle, lower_kg=lower, upper_kg=upper))
        by_crop = np.bincount(sampler.crop, central) * value
        parts = {input_name: np.var(masses @ value) for input_name, masses in alone.items()}
        for term, multipliers in (sampler.crop_terms | {"factor": drawn}).items():
            parts |= {
                f"{term}, {crop}": v
                for crop, v in zip(sampler.crops, multipliers.var(axis=0) * by_crop**2, strict=True)
            }
        shares = (pd.Series(parts) / max(sum(parts.values()), 1e-300)).sort_values(ascending=False)
        variances.append(
            pd.DataFrame({"species": name, "input": shares.index, "share": shares.to_numpy()})
        )
    if fixed:
        warn(
            f"The factors of {listing(fixed)} have no SD and are held still, so their ranges are "
            "too narrow."
        )
    table = pd.concat(ranges, ignore_index=True)
    table.insert(0, "scenario", scenario)
    for end in ("lower", "upper"):
        table[f"{end}_percent"] = (
            table[f"{end}_kg"] / table["central_kg"].replace(0, np.nan) - 1
        ) * 100
    variance = pd.concat(variances, ignore_index=True)
    return Uncertainty(table, variance[variance["share"] > 1e-12].reset_index(drop=True))


def _burnt_with_one_varying(sampler: Sampler, central: Floats) -> dict[str, Floats]:
    """Draws by crops, for each input that differs among the regions."""
    by_crop, burnable = _summing(sampler.crop), sampler.chain.burnable_kg.to_numpy()
    masses = {"production": (sampler.production * central) @ by_crop}
    for name, held in (("burning_rate", "income_share"), ("income_share", "burning_rate")):
        masses[name] = (
            sampler.rates(sampler.chain.rates.chosen, held)[:, sampler.region] * burnable
        ) @ by_crop
    return masses


def _summing(group: np.ndarray) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(group)), (np.arange(len(group)), group)))


def bounding_rows(chain: Chain, result: Uncertainty, species: list[str]) -> pd.DataFrame:
    """An inventory of species such as PM25_lower, to be gridded beside the others."""
    central = chain.inventory(species)
    ranges = central[["region", "season", "species"]].merge(result.ranges, how="left")
    masses = {
        end: central["mass_kg"] * (ranges[f"{end}_kg"] / ranges["central_kg"]).fillna(0)
        for end in ("lower", "upper")
    }
    if rivals := chain.rates.estimates or chain.rates.members:
        each = pd.concat([chain.inventory(species, name)["mass_kg"] for name in rivals], axis=1)
        masses |= {"scenario_min": each.min(axis=1), "scenario_max": each.max(axis=1)}
    return pd.concat(
        central.assign(species=central["species"] + f"_{end}", mass_kg=kg)
        for end, kg in masses.items()
    )
