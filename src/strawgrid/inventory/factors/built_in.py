"""The built-in sets of emission factors."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from strawgrid.common.species import NOX_G_PER_MOL
from strawgrid.inventory.factors.table import (
    COLUMNS,
    DERIVED,
    G_PER_KG,
    NOT_MEASURED,
    OTHER,
    parse_factors,
)
from strawgrid.inventory.species_column import SPECIES, species_column
from strawgrid.readers.tables.delimited import read_table

_DATA = Path(__file__).with_name("data")
DEFAULT_SET, WORLD_SET = "default", "world"
ANDREAE_SET = "andreae2019"
STOVE_SETS = ("cao2008", "cui2015")

_CITED = {
    "andreae2019": "Andreae 2019",
    "li2017": "Li et al. 2017",
    "ni2017": "Ni et al. 2017",
    "fang2017": "Fang et al. 2017",
    "finn25": "FINN v2.5",
    "neiva": "NEIVA v1.0",
    "cao2008": "Cao et al. 2008, stoves",
    "cui2015": "Cui et al. 2015, stoves",
}
CITATIONS = {
    _DATA / f"factors_{name}.csv": text
    for name, text in {
        "andreae2019": "Emission factors: Andreae 2019, doi:10.5194/acp-19-8523-2019.",
        "li2017": "Particle emission factors: Li et al. 2017, doi:10.5194/acp-17-4957-2017.",
        "fang2017": "Gas emission factors: Fang et al. 2017, doi:10.5194/acp-17-14821-2017.",
        "ni2017": "Emission factors: Ni et al. 2017, doi:10.1016/j.atmosenv.2017.08.063.",
        "cao2008": "Stove emission factors: Cao et al. 2008, J. Environ. Sci. 20, 50.",
        "cui2015": "Stove emission factors: Cui et al. 2015, Atmos. Chem. Phys. Discuss. 15, 8983.",
        "finn25": "Generic crop-fire factors: FINN v2.5, Wiedinmyer et al. 2023.",
        "neiva": "Crop-residue factors: NEIVA v1.0, Binte Shahid et al. 2024, GMD 17, 7679.",
    }.items()
}
# What a paragraph of methods calls each set.
SHORT_NAMES = {
    "default": "Li et al. (2017) for particles, Fang et al. (2017) for the main gases, and "
    "published compilations for the rest",
    "andreae2019": "Andreae (2019)",
    "li2017": "Li et al. (2017)",
    "fang2017": "Fang et al. (2017)",
    "ni2017": "Ni et al. (2017)",
    "cao2008": "Cao et al. (2008)",
    "cui2015": "Cui et al. (2015)",
    "finn25": "FINN v2.5",
    "neiva": "NEIVA v1.0",
}
_PARTS_OF_DEFAULT = {
    "fang2017": ("CO2", "CO", "NOx", "NH3", "SO2", "OFP", "OA_aged_low", "OA_aged_high"),
    "finn25": ("CH4", "NMOC"),
}


def files_of(name: str) -> list[Path]:
    """The files that a set is made from."""
    if name in (DEFAULT_SET, WORLD_SET):
        return [_file_of(part) for part in ("li2017", *_PARTS_OF_DEFAULT)]
    if name == ANDREAE_SET:
        return [_file_of(name), *files_of(WORLD_SET)]
    return [_file_of(name)]


def _file_of(name: str) -> Path:
    return _DATA / f"factors_{name}.csv"


@cache
def built_in_set(name: str) -> pd.DataFrame:
    if name == DEFAULT_SET:
        return _default_set()
    if name == WORLD_SET:
        return _world_set()
    table = read_table(_file_of(name), SPECIES, "factors")
    species = species_column(table)
    if name == "li2017":
        species = species.mask(
            (table.cells["size"] == "PM1") & (species != "PM1"), "PM1_" + species
        )
    rows = parse_factors(table, _CITED[name], species)
    if name == ANDREAE_SET:
        return _completed(rows)
    if name == "fang2017":
        rows.loc[rows["species"] == "OFP", "status"] = DERIVED
        rows = pd.concat([rows, *_aged_aerosol(rows)])
    if name in ("fang2017", "cao2008"):
        rows = pd.concat([rows, _mean_of_crops(rows)])
    return rows


def _default_set() -> pd.DataFrame:
    """Particles from Li, gases from Fang, and from FINN what neither measured."""
    li, finn = built_in_set("li2017"), built_in_set("finn25").set_index("species")["factor"]
    fine, ratio = li[li["species"] == "PM25"], finn["PM10"] / finn["PM25"]
    coarse = fine.assign(
        species="PM10",
        factor=fine["factor"] * ratio,
        sd=fine["sd"] * ratio,
        status=NOT_MEASURED,
        source="PM2.5 of Li et al. 2017 times the PM10/PM2.5 ratio of FINN v2.5",
    )
    others = [
        built_in_set(name)[built_in_set(name)["species"].isin(species)]
        for name, species in _PARTS_OF_DEFAULT.items()
    ]
    return pd.concat([li, coarse, *others])


def _world_set() -> pd.DataFrame:
    """What FINN lacks keeps the mean ratio to PM2.5 that it has in the measured crops."""
    default, finn = built_in_set(DEFAULT_SET), built_in_set("finn25")
    lacking = default[~default["species"].isin(default["species"][default["crop"] == OTHER])]
    fine = default[default["species"] == "PM25"].set_index("crop")["factor"]
    scale = finn.set_index("species")["factor"]["PM25"] / lacking["crop"].map(fine)
    rest = lacking.assign(factor=lacking["factor"] * scale, sd=lacking["sd"] * scale)
    rest = _mean_of_crops(rest[~rest["species"].isin(finn["species"])])
    rest["source"] += ", as a share of the PM2.5 of FINN v2.5"
    return pd.concat([default, finn[finn["species"].isin(lacking["species"])], rest])


def _completed(andreae: pd.DataFrame) -> pd.DataFrame:
    """Andreae's factors, with what they lack from the set `world`.

    The other particles keep the ratio to PM2.5 that they have there, crop by crop.
    """
    as_no = andreae[andreae["species"] == "NOx_as_NO"]
    heavier = NOX_G_PER_MOL["NOx"] / NOX_G_PER_MOL["NOx_as_NO"]
    nox = as_no.assign(species="NOx", factor=as_no["factor"] * heavier, sd=as_no["sd"] * heavier)
    own = pd.concat([andreae, nox.assign(status=DERIVED)])

    world = built_in_set(WORLD_SET)
    rest = world[~world["species"].isin(own["species"])]
    is_particle = rest["species"].isin([*built_in_set("li2017")["species"], "PM10"])
    is_particle &= rest["unit"] == G_PER_KG
    fine = world[world["species"] == "PM25"].set_index("crop")["factor"]
    scale = own.set_index("species")["factor"]["PM25"] / rest["crop"].map(fine)
    particles = rest.assign(
        factor=rest["factor"] * scale,
        sd=rest["sd"] * scale,
        status=NOT_MEASURED,
        source=rest["source"] + ", scaled to the PM2.5 of Andreae 2019",
    )
    return pd.concat([own, particles[is_particle], rest[~is_particle]])


def _aged_aerosol(fang: pd.DataFrame) -> list[pd.DataFrame]:
    fresh = fang[fang["species"] == "POA"]
    ageing = pd.read_csv(_DATA / "ageing_fang2017.csv", comment="#", index_col="crop").loc[
        fresh["crop"]
    ]
    return [
        fresh.assign(
            species=f"OA_aged_{end}",
            **{column: fresh[column] * ageing[end].to_numpy() for column in ("factor", "sd")},
            status=DERIVED,
        )
        for end in ageing
    ]


def _mean_of_crops(rows: pd.DataFrame) -> pd.DataFrame:
    """Its SD holds both the spread among the crops and that within each."""
    by_species = rows.assign(variance=rows["sd"].fillna(0) ** 2).groupby("species", sort=False)
    return pd.DataFrame(
        {
            "crop": OTHER,
            "factor": by_species["factor"].mean(),
            "sd": np.sqrt(by_species["variance"].mean() + by_species["factor"].var(ddof=0)),
            "unit": by_species["unit"].first(),
            "status": NOT_MEASURED,
            "source": "The mean of the crops of " + by_species["source"].first(),
        }
    ).reset_index()[COLUMNS]
