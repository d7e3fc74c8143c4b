"""A country as a value, from its row in the table of countries."""

from functools import cache
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import shapely

from strawgrid.common.names import country_key
from strawgrid.common.seasons import SeasonNames, seasons_of_the_weather
from strawgrid.countries import DEFAULT_YEAR
from strawgrid.countries.country import Country, NationalFigures
from strawgrid.countries.shares import has_fields
from strawgrid.countries.world import DATA
from strawgrid.countries.world.crops import AREAS, HARVESTS
from strawgrid.countries.world.evidence import REPORTED, reported_shares
from strawgrid.countries.world.fires import WORLD_FIRES, MeanFires
from strawgrid.countries.world.provinces import (
    PROVINCES,
    countries_near,
    gazetteer_of,
    provinces_of,
)
from strawgrid.errors import InputError
from strawgrid.geometry.footprint import narrowest_bounds
from strawgrid.geometry.grid import Bounds

_PRODUCTION, _PARAMETERS, _TABLE = (
    DATA / name for name in ("production.csv.gz", "crop_parameters.csv", "countries.csv")
)
_FAO_SHARE = 0.1
_OTHER_SHARES = {"IND": {"Jain": 0.159}}  # Jain, Bhatia and Pathak 2014
_STATES = {"IND": DATA / "india_states.csv.gz"}
_RABI = "rabi (Mar-Jun)"
_KHARIF = "kharif (Sep-Dec)"
# India's statistics also divide rice into autumn, winter and summer crops.
_SEASONS = {
    "IND": SeasonNames(
        known={"rabi": _RABI, "kharif": _KHARIF},
        assumed={"summer": _RABI, "zaid": _RABI, "autumn": _KHARIF, "winter": _KHARIF},
    )
}
_SMALL_COUNTRY_DEGREES = 10
_CITATIONS = {
    _PRODUCTION: "Production: FAOSTAT, domain QCL. Rice is paddy, and cotton is seed cotton.",
    _PARAMETERS: "Residues: IPCC 2019 Refinement, vol. 4, tables 11.1a and 2.6, and for "
    "sugarcane the 2006 Guidelines, table 2.4; read at second hand.",
    _TABLE: "Burnt shares: FAOSTAT's 10 %, which is no observation; Smerald, Rahimi and Scheer "
    "2023, doi:10.35097/989, a model's result.",
    _STATES["IND"]: "States' shares of the crops: Directorate of Economics and Statistics, India. "
    "One estimate of India's burnt share: Jain, Bhatia and Pathak 2014, "
    "doi:10.4209/aaqr.2013.01.0031.",
    AREAS: "Crop areas by province: SPAM 2020 v1r0, IFPRI, doi:10.7910/DVN/SWPENT.",
    HARVESTS: "Harvest months: GEOGLAM Crop Monitor; GGCMI Phase 3, Jägermeyr et al. 2021, "
    "doi:10.5281/zenodo.5062513; WorldCereal, Franch et al. 2022, "
    "doi:10.1080/15481603.2022.2079273; Sacks et al. 2010, doi:10.1111/j.1466-8238.2010.00551.x.",
    REPORTED: "Reported burning: the country's greenhouse-gas inventory, through the UNFCCC.",
    WORLD_FIRES: "Fires: MODIS detections from NASA FIRMS.",
    PROVINCES: "Boundaries: Natural Earth, which shows de facto borders.",
}


@cache
def listed_countries() -> dict[str, Any]:
    """Each one's row, by every name and code that it has."""
    rows = list(pd.read_csv(_TABLE, comment="#", dtype=str, keep_default_na=False).itertuples())
    names = ((row, [row.name, row.iso3, row.iso2, *row.other_names.split("|")]) for row in rows)
    return {country_key(name): row for row, own in names for name in own if name}


def _usual_bounds(divisions: gpd.GeoDataFrame) -> Bounds:
    """The country's bounds. Those of a large one pass 180° only for the sake of fields."""
    west, south, east, north = narrowest_bounds(divisions)
    if east <= 180 or east - west < _SMALL_COUNTRY_DEGREES:
        return west, south, east, north
    eastern = (west, south, 180.0, north)
    western = (-180.0, south, east - 360, north)
    for kept, other in ((eastern, western), (western, eastern)):
        if not has_fields(shapely.intersection(divisions.geometry.to_numpy(), shapely.box(*other))):
            return kept
    return west, south, east, north


def _files_of(iso3: str) -> tuple[Path, ...]:
    files = [AREAS, HARVESTS, WORLD_FIRES]
    if reported_shares(iso3, DEFAULT_YEAR) is not None:
        files.append(REPORTED)
    if iso3 in _STATES:
        files.append(_STATES[iso3])
    return tuple(files)


@cache
def world_country(name: str) -> Country:
    row = listed_countries()[country_key(name)]
    if row.followed_by:
        raise InputError(
            f"{row.name} no longer exists, and has no provinces. Use {row.followed_by}."
        )
    divisions = provinces_of(row.iso3).drop(columns="other_names").assign(zone=row.name)
    shares = {"FAO": _FAO_SHARE} | (
        {"Smerald": float(row.smerald_share)} if row.smerald_share else {}
    )
    latitude = divisions.total_bounds[[1, 3]].mean()
    return Country(
        name=row.name,
        iso3=row.iso3,
        year=DEFAULT_YEAR,
        seasons=_SEASONS.get(row.iso3, SeasonNames(assumed=seasons_of_the_weather(latitude))),
        factor_set="andreae2019",
        gazetteer=gazetteer_of(row.iso3),
        zones=dict.fromkeys(divisions["region"], row.name),
        divisions=divisions.copy,
        neighbours=countries_near,
        bounds=_usual_bounds(divisions),
        reach=tuple(divisions.total_bounds + [-3, -3, 3, 3]),  # noqa: RUF005
        names_file=PROVINCES,
        production=_PRODUCTION,
        burning_rates=_TABLE,
        crop_parameters=_PARAMETERS,
        fires=MeanFires(row.iso3),
        citations=_CITATIONS,
        national=NationalFigures(
            row.m49,
            frozenset(key for key, other in listed_countries().items() if other.name == row.name),
            shares | _OTHER_SHARES.get(row.iso3, {}),
            float(row.sugarcane_t_ha) if row.sugarcane_t_ha else None,
            _STATES.get(row.iso3),
            _files_of(row.iso3),
        ),
    )
