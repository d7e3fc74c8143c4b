"""The burning rates of a year other than the one that they were measured for."""

from dataclasses import replace

import numpy as np
import pandas as pd

from strawgrid.errors import collected_warnings, warn
from strawgrid.inventory.burning_rates import MEAN, SATELLITE
from strawgrid.inventory.carried_rates import scaled_by_fires
from strawgrid.inventory.chain import Chain, Tables, read_chain, weight_column
from strawgrid.inventory.production import production_years
from strawgrid.inventory.seen import burning_months, claimed_fires, filled
from strawgrid.study.study import Study
from strawgrid.weights.counting import fires_by_region
from strawgrid.weights.regional import built_in_by_month, with_own_fires


def with_rates_of_its_year(study: Study) -> Study:
    """The study with the built-in rates kept, or scaled by the year's fires."""
    country = study.country
    has_built_in_rates = (
        study.chain is not None and study.job.table("burning_rates", country) is None
    )
    if country.national is None and has_built_in_rates and study.job.is_satellite:
        note = f"burning rates of {country.year} scaled by fire counts"
        return replace(study, source=_as_seen(study), rates_note=note)
    if country.national is not None or not has_built_in_rates or study.year == country.year:
        return study
    if study.settings.rate_trend == "keep":
        warn(
            f"There are no built-in burning rates for {study.year} in {country.name}, so those of "
            f"{country.year} are kept. Later burning bans are not reflected; use --rate-trend "
            "fires, or give --burning-rates."
        )
        return replace(study, rates_note=f"burning rates of {country.year} kept")
    note = f"burning rates of {country.year} scaled by fire counts"
    chain = _following_fires(study)
    warn(f"These are the {note}. Cloud and the satellites' drift change the counts too.")
    return replace(study, source=chain, rates_note=note)


def _as_seen(study: Study) -> Chain:
    """The scenario `satellite`: each harvest's mass follows the fires of its own months."""
    country, fires = study.country, study.job.inputs.fires
    chain = _following_fires(study)
    by_month = built_in_by_month(country, study.regions, study.year)
    if fires.is_own:
        by_month = with_own_fires(by_month, country, study.regions, fires, study.year)
    rows = chain.rows
    place = pd.Index(study.regions["region"]).get_indexer(rows["region"])
    burnable = chain.burnable_under(MEAN).to_numpy()
    months = burning_months(place, rows["season"].to_numpy())
    claimed = claimed_fires(place, months * burnable[:, None], by_month, np.zeros(len(by_month)))
    rate = rows["region"].map(chain.rates.table[MEAN]).to_numpy()
    burnt = np.bincount(place, rate * burnable, len(by_month))[place]
    all_claimed = np.bincount(place, claimed, len(by_month))[place]
    own = np.where(all_claimed > 0, burnt * claimed / all_claimed.clip(1e-300), rate * burnable)
    weight = np.divide(filled(place, own, burnable, 1), rate, np.ones(len(rate)), where=rate > 0)
    table = chain.rates.table.assign(**{SATELLITE: chain.rates.table[MEAN]})
    return replace(
        chain,
        rows=rows.assign(**{weight_column(SATELLITE): weight}),
        rates=replace(chain.rates, table=table, chosen=SATELLITE),
    )


def _following_fires(study: Study) -> Chain:
    country = study.country
    chain = study.require_chain("--rate-trend fires")
    has_own_production = study.job.table("production", country) is not None
    tables = Tables(chain.factors, country.seasons)
    if not has_own_production:
        tables = tables._replace(crop_parameters=study.job.inputs.table("crop_parameters"))
    with collected_warnings():  # they are of another year
        base = read_chain(country, country.year, MEAN, tables)
    provinces = country.gazetteer.match(
        study.regions["region"],
        base.rates.table.index,
        source="The inventory",
        target=f"{country.name}'s provinces",
        cure=f"The built-in fires of {country.year} are by province.",
    )
    spelling = {province: name for name, province in provinces.items()}
    now, then = fires_by_region(
        country, study.regions, study.job.inputs.fires, study.year, study.job.is_satellite
    )

    whole = chain
    if has_own_production:
        # The fires are those of all crops, so the trend is that of the built-in production.
        years = production_years(country)
        nearest = min(years, key=lambda year: abs(year - study.year))
        built_in = read_chain(country, nearest, MEAN, tables).renamed(spelling)
        whole = replace(built_in, rates=chain.rates)
        if study.year not in years:
            whole = _with_other_crops(chain, whole)
    return replace(chain, rates=scaled_by_fires(whole, base.renamed(spelling), now, then).rates)


def _with_other_crops(chain: Chain, built_in: Chain) -> Chain:
    """The user's chain, with the built-in rows of the crops that it leaves out."""
    own = pd.MultiIndex.from_frame(chain.rows[["region", "crop"]])
    is_given = pd.MultiIndex.from_frame(built_in.rows[["region", "crop"]]).isin(own)
    return replace(chain, rows=pd.concat([chain.rows, built_in.rows[~is_given]], ignore_index=True))
