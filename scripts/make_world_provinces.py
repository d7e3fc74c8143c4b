"""Rebuild the world's provinces from Natural Earth's 1:10m shapefiles.

python scripts/make_world_provinces.py FOLDER
"""

import sqlite3
import sys
import unicodedata
from contextlib import closing
from pathlib import Path

import geopandas as gpd
import shapely

from strawgrid.countries.world.provinces import PROVINCES

TOLERANCE_DEGREES = 0.02
# Where Natural Earth's codes are not ISO's, or FAOSTAT counts the land with another country.
AS_ISO = {"PSX": "PSE", "SDS": "SSD", "SOL": "SOM", "KAB": "KAZ", "ALD": "FIN"}
OVERSEAS = ("GUF", "GLP", "MTQ", "REU", "MYT", "NSV", "BVT", "TKL")


def other_names(row):
    names = [
        row["name_en"],
        row["gn_name"],
        *row["name_alt"].split("|"),
        *row["name_local"].split("|"),
    ]
    plain = unicodedata.normalize("NFKD", row["region"]).encode("ascii", "ignore").decode()
    return "|".join(
        dict.fromkeys(name for name in [plain, *names] if name and name != row["region"])
    )


def main():
    source = gpd.read_file(Path(sys.argv[1], "ne_10m_admin_1_states_provinces_lakes.shp"))
    source = source[(source["adm0_a3"] != "ATA") & source["name"].notna()].reset_index(drop=True)
    texts = ["name_en", "gn_name", "name_alt", "name_local", "iso_3166_2", "type_en"]
    source[texts] = source[texts].fillna("")
    rows = source.assign(
        country=source["gu_a3"].where(
            source["gu_a3"].isin(OVERSEAS), source["adm0_a3"].replace(AS_ISO)
        ),
        region=source["name"].str.replace(",", ""),
        code=source["iso_3166_2"].mask(source["iso_3166_2"].str.contains("~"), ""),
        local_name=source["name_local"].str.split("|").str[0],
    )
    for column in ("code", "adm1_code"):
        namesakes = rows.duplicated(["country", "region"], keep=False)
        rows["region"] = rows["region"].mask(
            namesakes, (rows["region"] + " " + rows[column]).str.strip()
        )
    rows["other_names"] = rows.apply(other_names, axis=1)
    shapes = shapely.make_valid(rows.geometry.to_numpy(), method="structure", keep_collapsed=False)
    shapes = shapely.coverage_simplify(shapes, TOLERANCE_DEGREES)
    # On a binary lattice of about 100 m the coordinates end in zeros, which compress well.
    shapes = shapely.make_valid(shapes, method="structure", keep_collapsed=False)
    rows = rows.set_geometry(shapely.set_precision(shapes, 2**-10), crs=4326)
    rows = rows[~rows.is_empty].sort_values(["country", "region"])
    PROVINCES.unlink(missing_ok=True)
    columns = ["country", "region", "code", "local_name", "other_names", "geometry"]
    rows[columns].to_file(PROVINCES, layer="provinces", dataset_options={"VERSION": "1.2"})
    with closing(sqlite3.connect(PROVINCES)) as database:
        database.execute("VACUUM")


if __name__ == "__main__":
    main()
