"""How uncertain each input is."""

from dataclasses import dataclass, replace

import numpy as np

from strawgrid.errors import InputError
from strawgrid.geometry.sphere import Floats
from strawgrid.readers.tables.delimited import TableSource, read_table
from strawgrid.readers.tables.leftovers import PLACES, account_for

KINDS = ("normal", "lognormal", "uniform", "beta")


@dataclass(frozen=True)
class Distribution:
    """`spread` is the coefficient of variation, or a uniform one's half-width over its mean;
    NaN stands for each factor's measured SD. `correlation` is that between regions."""

    kind: str
    spread: float
    correlation: float = 0

    def multipliers(self, z: Floats, spread: Floats, share: Floats | None) -> Floats:
        """What the values are multiplied by, from standard normal draws.

        `share` is the values, if they cannot pass 1. A uniform range that would is narrowed on
        both sides, since a cap would lower the mean.
        """
        from scipy import special  # slow to load, and most runs never need it

        if self.kind == "normal":
            return np.maximum(1 + spread * z, 0)
        if self.kind == "lognormal":
            sigma = np.sqrt(np.log1p(spread**2))
            return np.exp(sigma * z - sigma**2 / 2)
        if self.kind == "uniform":
            if share is not None:
                spread = np.minimum(spread, 1 / np.maximum(share, 1e-9) - 1)
            return np.maximum(1 + spread * (2 * special.ndtr(z) - 1), 0)
        # A beta runs from 0 to 1 for a share, and to twice the mean for anything else.
        mean = np.clip(0.5 if share is None else share, 1e-9, 1 - 1e-9)
        size = np.maximum((1 - mean) / (mean * np.maximum(spread, 1e-4) ** 2) - 1, 1e-3)
        return special.betaincinv(mean * size, (1 - mean) * size, special.ndtr(z)) / mean


# Li et al. 2017.
DEFAULTS = {
    "production": Distribution("normal", 0.3),
    "burning_rate": Distribution("normal", 0.5),
    "ndrc_rate": Distribution("normal", 0.3),
    "income_share": Distribution("normal", 0.3),
    "residue_ratio": Distribution("uniform", 0.3),
    "dry_matter": Distribution("uniform", 0.3),
    "burn_efficiency": Distribution("uniform", 0.3),
    "factor": Distribution("normal", np.nan),
}
_OF_RATES = ("burning_rate", "ndrc_rate", "income_share")


def read_distributions(source: TableSource | None, correlation: float) -> dict[str, Distribution]:
    """The defaults, with `correlation` for the rates, and then a table's rows."""
    if not 0 <= correlation <= 1:
        raise InputError(f"--correlation cannot be {correlation}. Give a number from 0 to 1.")
    chosen = DEFAULTS | {
        name: replace(DEFAULTS[name], correlation=correlation) for name in _OF_RATES
    }
    if source is None:
        return chosen
    table = read_table(source, ["input"], "distributions")

    def words(column: str, known: tuple[str, ...]) -> list[str]:
        names = table.cells[table.require(column)].str.lower().str.replace(" ", "_")
        table.refuse(~names.isin(known), table.require(column), f"Use {', '.join(known)}.")
        return list(names)

    names, kinds = words("input", tuple(DEFAULTS)), words("distribution", KINDS)
    table.refuse_repeats(
        table.cells[[table.require("input")]].assign(**{table.require("input"): names}),
        table.require("input"),
    )
    spreads = table.ratios(spread_column := table.require("spread", "cv"), blank=np.nan)
    table.refuse(spreads > 5, spread_column, "It must lie from 0 to 5. Write 30 % as 0.3 or 30%.")
    correlations = np.full(len(table), np.nan)
    if (column := table.find("correlation")) is not None:
        correlations = table.shares(column, blank=np.nan)
        shared = ~np.isin(names, ["production", *_OF_RATES]) & (correlations < 1)
        table.refuse(shared, column, "That input is drawn once for all regions. Leave it blank.")
    account_for(table, ("crop", "species", *PLACES))
    for name, kind, spread, between in zip(names, kinds, spreads, correlations, strict=True):
        old = chosen[name]
        chosen[name] = Distribution(
            kind,
            old.spread if np.isnan(spread) else spread,
            old.correlation if np.isnan(between) else between,
        )
    return chosen
