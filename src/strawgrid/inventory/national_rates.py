"""The burning rate of each province and crop of a nation, and the chain that has them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from strawgrid.countries.country import Country
from strawgrid.countries.world.crops import burning_likelihoods, crop_areas
from strawgrid.errors import InputError, NoFigures, choose, listing, warn
from strawgrid.geometry.sphere import Floats
from strawgrid.inventory.burning_rates import (
    BEST,
    CRITICAL,
    MEAN,
    REPORTED,
    SATELLITE,
    Rates,
    detail_weights,
    read_burning_rates,
)
from strawgrid.inventory.chain import STRAW_TERMS, Chain, Tables, weight_column, with_parameters
from strawgrid.inventory.national import (
    WHOLE_NATION,
    built_in_parameters,
    nearest_production,
    parameters_of,
)
from strawgrid.inventory.provincial import MONTHS, Ground, by_province, note_left_out, on_pieces
from strawgrid.inventory.seen import (
    burning_months,
    claimed_fires,
    filled,
    mean_by,
    reaching,
    seen_rates,
)
from strawgrid.inventory.shares_burnt import Estimate, estimates_of, shares_table
from strawgrid.readers.tables.delimited import source_label

NATIONAL_SCENARIOS = (BEST, SATELLITE, REPORTED, "FAO", "Smerald", "Jain", MEAN)
OWN_RATES = "your burning rates"
# Within a province the cropland counts as this many fires, as it does in the weights.
_CROPLAND_FIRES = 30
# With fewer fires in a mean year, a row's own trend is mostly chance.
_FEWEST_FIRES = 20
_KEYS = ["region", "season", "crop"]


@dataclass(frozen=True, eq=False)
class Straw:
    """Rows of a nation's straw, each with a `province`, `season`, `crop` and `burnable_kg`."""

    country: Country
    rows: pd.DataFrame

    @classmethod
    def of(cls, country: Country, rows: pd.DataFrame) -> Self:
        burnable = np.prod(rows[[*STRAW_TERMS, "burn_efficiency"]].to_numpy(dtype=float), axis=1)
        return cls(country, rows.assign(burnable_kg=burnable))

    @cached_property
    def kg(self) -> Floats:
        return self.rows["burnable_kg"].to_numpy()

    @cached_property
    def crops(self) -> list[str]:
        return list(self.rows["crop"].unique())

    @cached_property
    def crop(self) -> np.ndarray:
        return pd.factorize(self.rows["crop"])[0]

    @cached_property
    def kg_by_crop(self) -> Floats:
        return np.bincount(self.crop, self.kg).astype(float)

    @cached_property
    def province(self) -> np.ndarray:
        return self.rows["province"].to_numpy()

    @cached_property
    def claims(self) -> Floats:
        """Rows by months: the hectares that may burn, which are most just after the harvest."""
        likely = burning_likelihoods(self.country.iso3, self.province, self.rows["crop"])
        likely = likely * burning_months(self.province, self.rows["season"].to_numpy())
        return self.rows["hectares"].to_numpy()[:, None] * likely / likely.sum(axis=1)[:, None]

    def by_crop(self, rates: Floats) -> Floats:
        return mean_by(self.crop, rates, self.kg, len(self.crops))

    def fires(self, by_month: Floats) -> Floats:
        """Each row's part of its province's fires."""
        areas = crop_areas(self.country.iso3).drop(
            columns=["straw_part", *self.crops], errors="ignore"
        )
        return claimed_fires(self.province, self.claims, by_month, areas.to_numpy().sum(axis=1))

    def seen(self, by_month: Floats) -> Floats:
        return seen_rates(self.province, self.fires(by_month), self.rows["hectares"].to_numpy())


def national_chain(
    country: Country,
    year: int,
    scenario: str | None,
    tables: Tables,
    production: pd.DataFrame,
    ground: Ground,
    follows_trend: bool = False,
) -> Chain:
    """The chain of a country that has national figures. `production` may be by region too."""
    parameters = parameters_of(country, tables)
    if country.is_named_by(production["region"]):
        rows = by_province(production[production["production_kg"] > 0], country, year, ground)
        straw = Straw.of(country, with_parameters(rows, parameters, tables))
        rates, estimates, seen = _rates_by_evidence(straw, year, ground)
        names = country.divisions()["region"].to_numpy()
        straw.rows["region"] = names[straw.province]
    else:
        rows = with_parameters(production, parameters, tables)
        assert ground.provinces is not None
        straw = Straw.of(country, rows.assign(province=rows["region"].map(ground.provinces)))
        rates, estimates, seen = _rates_of_own_regions(straw, year, ground)

    base = _chosen(scenario, list(rates), country, is_required=tables.burning_rates is None)
    evidence = np.array(estimates[base].evidence, dtype=object)[straw.crop]
    if follows_trend and base != SATELLITE and "hectares" in straw.rows:
        trend = _trend(straw, ground)
        rates = {name: np.minimum(each * trend, 1) for name, each in rates.items()}
        evidence = evidence + ", scaled by your fires"
    if ground.pieces is not None:
        straw, rates, whole = _by_piece(straw, rates, ground.pieces)
        evidence = evidence[whole]
        seen = rates[SATELLITE]
    built_in = rates
    chosen = Rates(pd.DataFrame(), [], base, estimates=tuple(rates))
    if tables.burning_rates is not None:
        chosen, rates, is_own = _with_own_rates(
            straw, rates[base], seen, base, scenario, tables, year
        )
        evidence = np.where(is_own, OWN_RATES, evidence)

    used = rates[chosen.chosen]
    kinds = pd.Series(evidence).groupby(straw.crop).agg(lambda each: "; ".join(dict.fromkeys(each)))
    by_crop = straw.kg_by_crop
    if "hectares" not in straw.rows:  # the range is that of the user's regions
        estimates = {name: Estimate(straw.by_crop(each), []) for name, each in built_in.items()}
    shares = shares_table(
        chosen.chosen, Estimate(straw.by_crop(used), list(kinds)), estimates, straw.crops, by_crop
    )
    shares["basis"] = f"{country.name}'s straw"
    if "hectares" not in straw.rows:
        shares["basis"] = "the straw in your table"
    note_left_out(straw.rows, used * straw.kg, country.name)
    rows, table = _by_region(straw, rates, list(parameters), ground)
    chosen = Rates(table, chosen.members, chosen.chosen, estimates=chosen.estimates)
    return Chain(year, rows, chosen, tables.factors, shares_burnt=shares)


def _rates_by_evidence(
    straw: Straw, year: int, ground: Ground
) -> tuple[dict[str, Floats], dict[str, Estimate], Floats]:
    """Each row's rate under each scenario, the national estimates, and the rates that are seen."""
    seen = straw.seen(ground.fires)
    by_crop = straw.kg_by_crop
    estimates = estimates_of(straw.country, year, straw.crops, by_crop, straw.by_crop(seen))
    rates = {
        name: reaching(estimate.shares, straw.crop, seen, straw.kg)
        for name, estimate in estimates.items()
    }
    if ground.own_fires is not None:
        rates[SATELLITE] = straw.seen(ground.own_fires)
        estimates[SATELLITE] = estimates[SATELLITE]._replace(shares=straw.by_crop(rates[SATELLITE]))
    return rates, estimates, seen


def _rates_of_own_regions(
    straw: Straw, year: int, ground: Ground
) -> tuple[dict[str, Floats], dict[str, Estimate], Floats]:
    """The same for the user's regions, each of which takes the rates of its province."""
    country = straw.country
    usual = nearest_production(country, year)
    if usual is None:
        by_crop = straw.kg_by_crop
        estimates = estimates_of(country, year, straw.crops, by_crop, np.zeros(len(by_crop)))
        rates = {name: each.shares[straw.crop] for name, each in estimates.items()}
        return rates, estimates, rates[SATELLITE]
    rows = by_province(usual, country, year, ground)
    known = Straw.of(country, rows.join(built_in_parameters(country), on="crop"))
    known_rates, known_estimates, _ = _rates_by_evidence(known, year, ground)
    is_whole = (
        known.kg[np.isin(known.province, straw.province)].sum() >= WHOLE_NATION * known.kg.sum()
    )
    # A crop that we have no figures for takes the evidence of the largest that we have.
    largest = int(known.kg_by_crop.argmax())
    like = [known.crops.index(crop) if crop in known.crops else largest for crop in straw.crops]
    rates = {}
    estimates = {}
    seen = _looked_up(straw.rows, known, known_rates[SATELLITE])
    for name, estimate in known_estimates.items():
        shares = estimate.shares[like]
        estimates[name] = Estimate(shares, [estimate.evidence[number] for number in like])
        if is_whole and name != SATELLITE:
            rates[name] = reaching(shares, straw.crop, seen, straw.kg)
        elif name in (BEST, SATELLITE, REPORTED):
            rates[name] = _looked_up(straw.rows, known, known_rates[name])
        else:
            rates[name] = shares[straw.crop]  # one share for a part of the nation, as it is given
    return rates, estimates, seen


def _looked_up(rows: pd.DataFrame, known: Straw, rates: Floats) -> Floats:
    """For each row, the mean rate of the `known` rows that are most like it."""
    masses = known.rows.assign(burnt_kg=rates * known.kg)
    found = pd.Series(np.nan, rows.index)
    for keys in (["province", "crop", "season"], ["province", "crop"], ["crop"], ["province"]):
        sums = masses.groupby(keys)[["burnt_kg", "burnable_kg"]].sum()
        means = (sums["burnt_kg"] / sums["burnable_kg"]).rename("rate")
        found = found.fillna(rows[keys].join(means, on=keys)["rate"])
    return found.fillna(rates @ known.kg / known.kg.sum()).to_numpy()


def _chosen(scenario: str | None, offered: list[str], country: Country, is_required: bool) -> str:
    """The built-in scenario that serves. Beside a user's rates it only fills their gaps."""
    names = {name.casefold(): name for name in offered}
    if scenario is None or scenario.upper() == CRITICAL:
        return BEST
    if scenario.casefold() in names:
        return names[scenario.casefold()]
    if not is_required:
        return BEST
    if scenario.casefold() in map(str.casefold, NATIONAL_SCENARIOS):
        raise NoFigures(
            f"--scenario cannot be {scenario!r}, since there is no such estimate for "
            f"{country.name}. Choose from {', '.join(offered)}."
        )
    return choose("--scenario", scenario, [*offered, CRITICAL])


def _trend(straw: Straw, ground: Ground) -> Floats:
    """Each row's fires in the user's files, over those of a mean year."""
    assert ground.own_fires is not None
    usual = straw.fires(ground.fires)
    own = straw.fires(ground.own_fires)
    in_province = np.bincount(straw.province, usual)[straw.province]
    overall = own.sum() / max(usual.sum(), 1e-300)
    return np.where((in_province >= _FEWEST_FIRES) & (usual > 0), own / usual.clip(1e-300), overall)


def _by_piece(
    straw: Straw, rates: dict[str, Floats], pieces: pd.DataFrame
) -> tuple[Straw, dict[str, Floats], np.ndarray]:
    """Each province's burnt mass shared among its pieces, by their fires and their cropland."""
    parts = Straw(straw.country, on_pieces(straw.rows.drop(columns="region"), pieces))
    whole = parts.rows["whole"].to_numpy()
    by_month = pieces[MONTHS].to_numpy(dtype=float)
    fires = claimed_fires(
        parts.rows["piece"].to_numpy(), parts.claims, by_month, np.zeros(len(pieces))
    )
    part_of_province = parts.kg / np.bincount(parts.province, parts.kg)[parts.province].clip(1e-300)
    weight = fires + _CROPLAND_FIRES * part_of_province
    weight /= np.bincount(whole, weight)[whole].clip(1e-300)
    shared = {
        name: filled(whole, (each * straw.kg)[whole] * weight, parts.kg, 1)
        for name, each in rates.items()
    }
    return parts, shared, whole


def _with_own_rates(
    straw: Straw,
    built_in: Floats,
    seen: Floats,
    base: str,
    scenario: str | None,
    tables: Tables,
    year: int,
) -> tuple[Rates, dict[str, Floats], np.ndarray]:
    """The user's rates where the table has any, and the `built_in` ones of `base` elsewhere.

    A row takes the rate of its own region, else of its province, and else of the nation.
    """
    country = straw.country
    assert tables.burning_rates is not None
    own = read_burning_rates(
        tables.burning_rates, scenario or MEAN, year, country.gazetteer, tables.seasons, base
    )
    listed = own.table.index
    provinces = np.append(country.divisions()["region"].to_numpy(), "")[straw.province]
    nation = next((name for name in listed if country.is_named_by([name])), None)
    names = [name for name in listed if name != nation]
    found = pd.DataFrame(np.nan, straw.rows.index, own.table.columns)
    matched = {nation}
    for places in (straw.rows["region"], pd.Series(provinces, straw.rows.index)):
        spelling = country.gazetteer.find(places.unique(), names)
        matched |= set(spelling.values())
        found = found.fillna(_rates_in(own, straw.rows, places.map(spelling)))
    national = _rates_in(own, straw.rows, pd.Series(nation, straw.rows.index))
    is_national = (found.isna() & national.notna()).any(axis=1).to_numpy()
    is_own = found.notna().any(axis=1).to_numpy() | is_national

    rates = {}
    for name in own.table:
        rates[name] = found[name].fillna(pd.Series(built_in, found.index)).to_numpy(copy=True)
        if is_national.any():
            groups = straw.rows[is_national].groupby(["crop", "season"]).ngroup().to_numpy()
            if own.detail is None or "season" not in own.detail:
                groups = straw.crop[is_national]
            kg = straw.kg[is_national]
            shares = mean_by(groups, national[name].to_numpy()[is_national], kg, groups.max() + 1)
            rates[name][is_national] = reaching(shares, groups, seen[is_national], kg)
    gaps = straw.rows[~is_own & (straw.kg > 0) & (straw.rows["region"] != "")]
    if len(gaps):
        unknown = [
            name for name in listed if name not in matched and not country.gazetteer.standard(name)
        ]
        _note_filled(
            gaps, straw, own, unknown, base, source_label(tables.burning_rates, "burning rates")
        )
    return own, rates, is_own


def _rates_in(own: Rates, rows: pd.DataFrame, places: pd.Series) -> pd.DataFrame:
    """The user's rates of each row, under the name of a place; NaN where there are none."""
    rates = own.table.reindex(places).set_axis(rows.index)
    if own.detail is None:
        return rates
    return rates.mul(detail_weights(rows.assign(region=places.fillna("")), own.detail), axis=0)


def _note_filled(
    gaps: pd.DataFrame, straw: Straw, own: Rates, unknown: list[str], base: str, label: str
) -> None:
    """Say what was filled in. A name that matches nothing may be meant for a gap, so it stops."""
    country = straw.country
    if unknown:
        known = [*straw.rows["region"].unique(), *country.divisions()["region"]]
        cure = "Correct the names."
        country.gazetteer.match(unknown, known, source=label, target=country.name, cure=cure)
    if own.detail is not None and "crop" in own.detail:
        strangers = set(own.detail["crop"]) - {*straw.crops, *crop_areas(country.iso3), "all"}
        if strangers:
            raise InputError(
                f"{label} has the crop {listing(sorted(strangers))}, and the production only "
                f"{listing(straw.crops)}. Correct it."
            )
    what = []
    regions = gaps["region"].unique()
    crops = gaps["crop"].unique()
    if len(crops) < len(straw.crops):
        what.append(listing(crops))
    if len(regions) < straw.rows["region"][straw.kg > 0].nunique() or not what:
        what.append(listing(regions, 5))
    warn(f"{label} has no rate for {' in '.join(what)}. The scenario {base} fills in there.")


def _by_region(
    straw: Straw, rates: dict[str, Floats], terms: list[str], ground: Ground
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The chain's rows, with a weight for each scenario; and each region's mean rates."""
    kept = (straw.rows["region"] != "").to_numpy()
    parts = straw.rows[kept]
    row = parts.groupby(_KEYS, sort=False).ngroup().to_numpy()
    rows = parts.drop_duplicates(_KEYS)[[*_KEYS, *terms]].reset_index(drop=True)
    rows.insert(3, "production_kg", np.bincount(row, parts["production_kg"]))
    # A region with none of these crops is still a region of the run.
    every = straw.country.divisions()["region"]
    if ground.pieces is not None:
        every = ground.pieces["region"][ground.pieces["region"] != ""]
    bare = list(dict.fromkeys(every[~every.isin(rows["region"])]))
    if bare and ground.provinces is None:
        more = straw.rows.iloc[[0] * len(bare)][list(rows)].assign(region=bare, production_kg=0.0)
        rows = pd.concat([rows, more], ignore_index=True)

    region, names = pd.factorize(rows["region"])
    kg = np.bincount(row, straw.kg[kept], len(rows)).astype(float)
    means = {}
    weights = {}
    for name, each in rates.items():
        by_row = mean_by(row, each[kept], straw.kg[kept], len(rows))
        means[name] = mean_by(region, by_row, kg, len(names))
        weights[weight_column(name)] = by_row / means[name][region].clip(1e-300)
    return pd.concat([rows, pd.DataFrame(weights)], axis=1), pd.DataFrame(means, names)
