"""Estimate China's production by province for 2000 to 2015, and test the method on later years.

    python scripts/make_china_production.py RICE.csv SOWN_AREA.csv.gz FAOSTAT.csv.gz

Rice is official. Each other crop starts from its provincial production of 2016, follows the
province's sown area where that is known, and is scaled to FAOSTAT's national total.
"""

import sys

import pandas as pd

from strawgrid.countries.china.country import CHINA

FIRST_OFFICIAL_YEAR, KEPT_YEAR = 2016, 2012
FAO_ITEMS = {"wheat": 15, "corn": 56, "soybean": 236, "cotton": 328}
MAINLAND = 41


def estimated(year, base, rice, sown, fao):
    rows = base.copy()
    for crop, item in FAO_ITEMS.items():
        national = fao[item, year] / 1e4
        if crop == "cotton":  # FAOSTAT has seed cotton, and the yearbook lint
            national = base[crop].sum() * fao[item, year] / fao[item, FIRST_OFFICIAL_YEAR]
            amounts = base[crop]
        else:
            areas = sown[crop.replace("corn", "maize")].unstack("year")
            change = (areas[year] / areas[FIRST_OFFICIAL_YEAR]).replace(float("inf"), None)
            change = change.astype(float).reindex(base.index)
            known = base[crop][change.notna()]
            amounts = base[crop] * change.fillna((known * change).sum() / known.sum())
        rows[crop] = amounts * national / amounts.sum()
    rows["rice"] = rice[year].reindex(base.index)
    rows["beans"] = base["beans"] - base["soybean"].fillna(0) + rows["soybean"].fillna(0)
    for part, crop in (("winter_wheat", "wheat"), ("early_rice", "rice")):
        rows[part] = rows[crop] * (base[part] / base[crop]).clip(upper=1).fillna(0)
    return rows.round(2).assign(year=year, status="estimate")


def main(rice_path, sown_path, fao_path):
    text = CHINA.production.read_text(encoding="utf-8")
    table = pd.read_csv(CHINA.production, comment="#").set_index("region")
    rice, sown = pd.read_csv(rice_path), pd.read_csv(sown_path)
    for rows in (rice, sown):
        rows["province"] = rows["province"].map(CHINA.gazetteer.standard)
    rice = rice.set_index(["year", "province"])["rice_1e4t"]
    sown = sown.set_index(["crop", "province", "year"])["sown_1e3ha"].sort_index()
    fao = pd.read_csv(fao_path).set_axis(
        ["area", "m49", "name", "item", "crop", "year", "t"], axis=1
    )
    fao = fao[fao["area"] == MAINLAND].set_index(["item", "year"])["t"]
    base = table[table["year"] == FIRST_OFFICIAL_YEAR]

    for year in (2017, 2021):
        guess, right = estimated(year, base, rice, sown, fao), table[table["year"] == year]
        errors = (guess[list(FAO_ITEMS)] - right[list(FAO_ITEMS)]).abs().sum()
        print(
            year,
            "left out, % error:",
            (100 * errors / right[list(FAO_ITEMS)].sum()).round(1).to_dict(),
        )

    years = [year for year in range(2000, FIRST_OFFICIAL_YEAR) if year != KEPT_YEAR]
    parts = [estimated(year, base, rice, sown, fao) for year in years]
    table = pd.concat([*parts, table[~table["year"].isin(years)]]).sort_values(
        "year", kind="stable"
    )
    lines = text.splitlines(keepends=True)
    comments = [line for line in lines if line.startswith("#")]
    columns = lines[len(comments)].strip().split(",")
    body = table.reset_index()[columns].to_csv(index=False, lineterminator="\n")
    CHINA.production.write_text("".join(comments) + body, encoding="utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
