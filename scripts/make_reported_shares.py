"""Rebuild the table of the shares burnt that the countries' reports to the UNFCCC imply.

    python scripts/make_reported_shares.py unfccc_field_burning.csv.gz

A report's methane, over IPCC's factor, is the dry matter burnt. The share is that mass over what
our nine crops would burn at a rate of 1.
"""

import sys

import numpy as np
import pandas as pd
from world_ground import CROPS, write_table

from strawgrid.common.names import country_key
from strawgrid.countries.catalogue import country_named
from strawgrid.countries.world.country import listed_countries
from strawgrid.countries.world.evidence import REPORTED
from strawgrid.inventory.national import built_in_parameters, faostat_production

METHANE_G_PER_KG = 2.7  # IPCC 2006 Guidelines, vol. 4, table 2.5
# Our crops in each of a report's own. The rest of the report is of the remaining crops.
GROUPS = {
    "wheat": ["wheat"],
    "barley": ["barley"],
    "maize": ["corn"],
    "other cereals": ["rice", "sorghum"],
    "sugar cane": ["sugarcane"],
}


def burnable_kg(country, year):
    """By crop. A report from before the first year of statistics takes that year's."""
    tonnes = faostat_production(country)
    tonnes = tonnes.loc[np.clip(year, tonnes.index.min(), tonnes.index.max())].fillna(0)
    terms = built_in_parameters(country)[["residue_ratio", "dry_matter", "burn_efficiency"]]
    return (tonnes * 1e3 * terms.prod(axis=1))[list(CROPS)]


def by_crop(burnt, burnable):
    """Each crop's share. What a crop cannot have burnt is spread over all that is left."""
    masses = pd.Series(0.0, burnable.index)
    named = [group for group in GROUPS if group in burnt]
    parts = [(GROUPS[group], burnt[group]) for group in named]
    others = [crop for crop in CROPS if not any(crop in crops for crops, _ in parts)]
    parts.append((others, max(burnt["all"] - sum(kg for _, kg in parts), 0)))
    for crops, kg in parts:
        if burnable[crops].sum() > 0:
            masses[crops] = burnable[crops] * min(kg / burnable[crops].sum(), 1)
    left = burnable - masses
    if masses.sum() > burnt["all"]:
        masses *= burnt["all"] / masses.sum()
    elif left.sum() > 0:
        masses += left * (burnt["all"] - masses.sum()) / left.sum()
    return (masses / burnable).fillna(burnt["all"] / burnable.sum())


def main():
    reports = pd.read_csv(sys.argv[1], keep_default_na=False).query("gas == 'CH4'")
    gigagrams = pd.to_numeric(reports["Gg"])
    # NO is "not occurring". Every other key, and a bare zero, says nothing.
    is_none = reports["key"].str.contains("NO") & ~reports["key"].str.contains("NE")
    gigagrams = gigagrams.where(gigagrams > 0).mask(is_none, 0)
    reports = reports.assign(kg=gigagrams * 1e9 / METHANE_G_PER_KG).dropna(subset="kg")
    rows = []
    unknown = set()
    for (party, annex, year), own in reports.groupby(["party", "annex", "year"]):
        names = (party, party.partition(" (")[0], party.partition(" of ")[0])
        listed = next(filter(None, (listed_countries().get(country_key(n)) for n in names)), None)
        if listed is None or listed.followed_by:
            unknown.add(party)
            continue
        burnt = own.set_index("crop")["kg"]
        country = country_named(listed.name)
        if country.national is None or "all" not in burnt or (annex == "I" and year < 2000):
            continue
        if faostat_production(country).empty:
            continue
        burnable = burnable_kg(country, year)
        if burnt["all"] <= burnable.sum():  # a share over 100 % is no evidence
            rows.append({"country": listed.iso3, "year": year, **by_crop(burnt, burnable)})
    write_table(
        pd.DataFrame(rows).sort_values(["country", "year"]),
        REPORTED,
        "The share of each crop's straw that is burnt, as the methane in the country's report to "
        "the UNFCCC implies. Self-reported; the parties use their own factors, ratios and crops.",
    )
    print("Not matched:", *sorted(unknown), sep="\n  ")


if __name__ == "__main__":
    main()
