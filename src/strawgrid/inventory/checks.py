"""Checking an inventory that a caller may have edited."""

import geopandas as gpd
import numpy as np
import pandas as pd

from strawgrid.common.seasons import months_of
from strawgrid.common.species import species_name
from strawgrid.errors import InputError, listing
from strawgrid.inventory.burning_rates import CUSTOM
from strawgrid.inventory.columns import IN_SEASON, TIMINGS
from strawgrid.inventory.crops import ALL_CROPS
from strawgrid.readers.regions.boundaries import region_codes
from strawgrid.readers.regions.gazetteer import Gazetteer

_REQUIRED = ["region", "season", "species", "mass_kg"]


def checked_inventory(
    inventory: pd.DataFrame, regions: gpd.GeoDataFrame, gazetteer: Gazetteer
) -> pd.DataFrame:
    """A copy with standard species names, a scenario, and its regions spelt as in `regions`."""
    cure = "Make it with build_inventory or read_emissions."
    missing = [name for name in _REQUIRED if name not in inventory]
    if missing or inventory.empty:
        problem = f"has no column {listing(missing)}" if missing else "is empty"
        raise InputError(f"The inventory {problem}. {cure}")
    rows = inventory.reset_index(drop=True)
    if "scenario" not in rows:
        rows["scenario"] = CUSTOM
    for column in rows.columns.intersection(["scenario", "year"]):  # blank in an appended row
        rows[column] = rows[column].mask(rows[column] == "").ffill().bfill()
    rows["scenario"] = rows["scenario"].fillna(CUSTOM)
    rows["timing"] = rows.get("timing", pd.Series(IN_SEASON, rows.index)).fillna(IN_SEASON)
    if "country" in rows and len(codes := set(rows["country"].dropna()) - {""}) > 1:
        raise InputError(
            f"The inventory has the countries {listing(sorted(codes))}, and the regions are those "
            "of one. Select its rows, or give strawgrid.run all the countries."
        )
    crops = rows["crop"].astype(object).fillna(ALL_CROPS) if "crop" in rows else ALL_CROPS
    for column in ("scenario", "year"):
        if column in rows and rows[column].nunique() > 1:
            raise InputError(
                f"The inventory has the {column}s {listing(rows[column].unique())}, which must "
                "not be added up. Select one."
            )

    mass = pd.to_numeric(rows["mass_kg"], errors="coerce").astype(float)
    species = rows["species"].map(
        {s: species_name(str(s)) for s in rows["species"].dropna().unique()}
    )
    for column, wrong, rule in (
        ("mass_kg", ~(np.isfinite(mass) & (mass >= 0)), "a number of 0 or more"),
        (
            "season",
            rows["season"].astype(object).map(months_of).map(len) == 0,
            "summer, autumn, year, a month's name, or months as Nov-Feb",
        ),
        ("timing", ~rows["timing"].isin(TIMINGS), f"one of {listing(TIMINGS)}"),
        ("species", species.isna(), "a name such as PM25"),
    ):
        if wrong.any():
            row = rows[wrong].iloc[0]
            raise InputError(
                f"The inventory has the {column} '{row[column]}' for {row['region']}. "
                f"It must be {rule}. {cure}"
            )
    names = rows["region"].astype(object)
    spelling = gazetteer.match(
        names,
        regions["region"],
        codes=region_codes(regions),
        source="The inventory",
        target="the regions",
        cure="Correct the names, or leave those rows out.",
    )
    return rows.assign(
        region=names.map(spelling),
        season=rows["season"].astype(object),
        species=species.astype(object),
        crop=crops,
        mass_kg=mass,
    )
