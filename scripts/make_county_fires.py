"""Make China's field fires for the years that are known only as counts by county and month.

    python scripts/make_county_fires.py modis_china_county_month_2010_2019.csv.gz

Those counts hold forest fires and industry too. The years that also have detections give the part
that is field fires, for each county and month, and the cells in which a county's fields burn.
"""

import sys

import numpy as np
import pandas as pd

from strawgrid.countries.china.country import CHINA
from strawgrid.countries.fire_summaries import CELL_DEGREES
from strawgrid.geometry.locating import region_at

# A county's own part counts as much as its province's when it has so many detections.
PRIOR_DETECTIONS = 5


def field_fires(counties, provinces):
    """The built-in fires of every year that has detections, by county, province and cell."""
    years = []
    for year in CHINA.fires.years:
        table = CHINA.fires.counts([year], year, CHINA.reach)
        row, column = np.divmod(table.rows["cell"].to_numpy(), table.grid.shape[1])
        x, y = table.grid.x[column], table.grid.y[row]
        rows = table.rows[["year", "month", "count"]].assign(
            county=region_at(x, y, counties),
            province=region_at(x, y, provinces),
            lon=(np.floor(x / CELL_DEGREES) + 0.5) * CELL_DEGREES,
            lat=(np.floor(y / CELL_DEGREES) + 0.5) * CELL_DEGREES,
        )
        years.append(rows.query("county >= 0 and province >= 0"))
    return pd.concat(years)


def corrected(wanted, counts, fields, years):
    """The field fires among the `wanted` counts, by the parts that some `years` show."""
    counts, fields = counts[counts["year"].isin(years)], fields[fields["year"].isin(years)]
    part = fields["count"].sum() / counts["detections"].sum()
    for keys in (["province", "month"], ["county", "month"]):
        index = pd.MultiIndex.from_frame(wanted[keys])
        field = fields.groupby(keys)["count"].sum().reindex(index, fill_value=0).to_numpy()
        seen = counts.groupby(keys)["detections"].sum().reindex(index, fill_value=0).to_numpy()
        part = (field + PRIOR_DETECTIONS * part) / (seen + PRIOR_DETECTIONS)
    return wanted.assign(count=wanted["detections"] * part)


def main(path):
    counties, provinces = CHINA.levels["counties"](), CHINA.divisions()
    counts = pd.read_csv(path).dropna(subset="latitude")
    lon, lat = counts["longitude"].to_numpy(), counts["latitude"].to_numpy()
    counts = counts.assign(
        county=region_at(lon, lat, counties), province=region_at(lon, lat, provinces)
    )
    counts = counts.query("county >= 0 and province >= 0")
    fields = field_fires(counties, provinces)
    both = sorted(set(counts["year"]) & set(CHINA.fires.years))
    for year in both:
        guess = corrected(counts[counts["year"] == year], counts, fields, set(both) - {year})
        found, right = (
            rows.groupby(["province", "month"])["count"].sum()
            for rows in (guess, fields[fields["year"] == year])
        )
        error = found.sub(right, fill_value=0).abs().sum() / right.sum()
        print(f"{year}, left out: total {found.sum() / right.sum():.2f}, misplaced {error:.0%}")

    rows = corrected(counts[counts["year"].isin(CHINA.fires.county_years)], counts, fields, both)
    cells = fields.groupby(["county", "province", "lon", "lat"], as_index=False)["count"].sum()
    cells["share"] = (
        cells.pop("count") / fields.groupby("county")["count"].sum()[cells["county"]].to_numpy()
    )
    rows = rows.drop(columns="province").merge(cells, on="county")
    rows = rows.assign(
        count=rows["count"] * rows["share"],
        cell_size=CELL_DEGREES,
        region=provinces["region"].to_numpy()[rows["province"]],
    )
    keys = ["year", "month", "lon", "lat", "cell_size", "region"]
    table = rows.groupby(keys, as_index=False)["count"].sum().round({"count": 2}).query("count > 0")
    table.to_csv(CHINA.fires.county_cells, index=False, compression={"method": "gzip", "mtime": 0})
    print(table.groupby("year")["count"].sum().round())


if __name__ == "__main__":
    main(sys.argv[1])
