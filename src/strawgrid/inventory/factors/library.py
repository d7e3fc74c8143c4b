"""The built-in sets of emission factors, and layering sets."""

from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from strawgrid.common.choices import FACTOR_SETS
from strawgrid.common.species import DEFAULT_SPECIES, select_species
from strawgrid.errors import InputError, listing, suggestion, warn
from strawgrid.inventory.crops import CROP, less_residue
from strawgrid.inventory.factors.table import (
    COLUMNS,
    DERIVED,
    G_PER_KG,
    NOT_MEASURED,
    OTHER,
    parse_factors,
)
from strawgrid.inventory.species_column import SPECIES, species_column
from strawgrid.readers.tables.delimited import TableSource, as_table, read_table, source_label

FactorSource: TypeAlias = TableSource | Sequence[TableSource]

_DATA = Path(__file__).with_name("data")
DEFAULT_SET, WORLD_SET = "default", "world"
_NITROGEN = {"NOx", "NOx_as_NO", "NOx_as_NO2", "NO", "NO2"}
STOVE_SETS = ("cao2008", "cui2015")

_CITED = {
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
        "li2017": "Particle emission factors: Li et al. 2017, doi:10.5194/acp-17-4957-2017.",
        "fang2017": "Gas emission factors: Fang et al. 2017, doi:10.5194/acp-17-14821-2017.",
        "ni2017": "Emission factors: Ni et al. 2017, doi:10.1016/j.atmosenv.2017.08.063.",
        "cao2008": "Stove emission factors: Cao et al. 2008, J. Environ. Sci. 20, 50.",
        "cui2015": "Stove emission factors: Cui et al. 2015, Atmos. Chem. Phys. Discuss. 15, 8983.",
        "finn25": "Generic crop-fire factors: FINN v2.5, Wiedinmyer et al. 2023.",
        "neiva": "Crop-residue factors: NEIVA v1.0, Binte Shahid et al. 2024, GMD 17, 7679.",
    }.items()
}
_PARTS_OF_DEFAULT = {
    "fang2017": ("CO2", "CO", "NOx", "NH3", "SO2", "OFP", "OA_aged_low", "OA_aged_high"),
    "finn25": ("CH4", "NMOC"),
}


def read_factors(source: FactorSource = DEFAULT_SET) -> pd.DataFrame:
    """A set of emission factors.

    Parameters
    ----------
    source
        A built-in set's name, a file or a DataFrame; or a list, in which later ones fill in what
        earlier ones lack.

    Returns
    -------
    DataFrame
        Columns `species`, `crop`, `factor`, `sd`, `unit`, `status` and `source`. Masses are in
        g per kg of dry matter burnt. Rows of the crop `other` serve any crop that has none.

    Examples
    --------
    >>> read_factors("ni2017").query("species == 'As' and crop == 'wheat'")["status"].item()
    'not detected'
    """
    rows = pd.DataFrame(columns=COLUMNS)
    for layer in layers_of(source):
        if is_set(layer):
            more = _built_in(str(layer))
        else:
            table = read_table(layer, (*SPECIES, *CROP), "factors")
            more = parse_factors(table, source_label(layer, "factors"))
        served = rows["species"][rows["crop"] == OTHER]
        more = more[~more["species"].isin(served)]
        rows = more if rows.empty else pd.concat([rows, more]).drop_duplicates(["species", "crop"])
    return rows.reset_index(drop=True)


def layers_of(source: FactorSource) -> list[TableSource]:
    layers: list[TableSource] = (
        list(source) if isinstance(source, list | tuple) else [as_table(source, "factors")]
    )
    if isinstance(source, str) and not Path(source).exists():
        layers = [name.strip() for name in source.split(",")]
    for layer in layers:
        if (
            isinstance(layer, str)
            and layer.casefold() not in FACTOR_SETS
            and not Path(layer).exists()
        ):
            raise InputError(
                f"--factors cannot be {layer!r}{suggestion(Path(layer).name, FACTOR_SETS)}. "
                f"Give a file, or some of {', '.join(FACTOR_SETS)}."
            )
    if not layers:
        raise InputError("--factors is empty. Name a set or a file.")
    return [
        layer.casefold() if isinstance(layer, str) and layer.casefold() in FACTOR_SETS else layer
        for layer in layers
    ]


def is_set(layer: TableSource) -> bool:
    return isinstance(layer, str) and layer in FACTOR_SETS


def factor_files(source: FactorSource) -> list[Path]:
    files: list[Path] = []
    for layer in layers_of(source):
        if is_set(layer):
            names = (
                ["li2017", *_PARTS_OF_DEFAULT]
                if layer in (DEFAULT_SET, WORLD_SET)
                else [str(layer)]
            )
            files += map(_file_of, names)
        elif not isinstance(layer, pd.DataFrame):
            files.append(Path(layer))
    return files


def factors_for(
    source: FactorSource, species: str | Iterable[str] | None, crops: Sequence[str]
) -> pd.DataFrame:
    """A row in g/kg for each species and crop. With no `species`: the main ones of the built-in
    sets, and all of a user's own."""
    layers = layers_of(source)
    factors = read_factors(layers).loc[lambda rows: rows["unit"] == G_PER_KG]
    label = listing(layer if is_set(layer) else source_label(layer, "factors") for layer in layers)
    available, offered = list(factors["species"].unique()), offered_species(layers)
    if (
        species is not None
        and select_species(species, available, f"The factor set {label}") == available
    ):
        species = offered
    if species is None:
        own = [read_factors(layer)["species"] for layer in layers if not is_set(layer)]
        wanted = [name for main in DEFAULT_SPECIES for name in (main, f"{main}_as_NO")]
        species = [
            name
            for name in dict.fromkeys([*wanted, *(n for part in own for n in part)])
            if name in offered
        ]
    places = {
        key: row for row, key in enumerate(zip(factors["species"], factors["crop"], strict=True))
    }
    chosen = []
    for name in select_species(species, available, f"The factor set {label}"):
        for crop in crops:
            # A fuel's own row serves its technologies, and then the row for other crops.
            found = [places[name, key] for key in _serving(crop) if (name, key) in places]
            if not found:
                known = factors["crop"][factors["species"] == name]
                raise InputError(
                    f"The factor set {label} has no {name} for the crop "
                    f"{crop!r}{suggestion(crop, known)}. "
                    f"Add a row for it or for {OTHER!r}, or put another set behind, as --factors "
                    "FILE,default."
                )
            chosen.append((found[0], crop))
    used = factors.iloc[[row for row, _ in chosen]]
    _warn_of_unused(layers, used, crops)
    return used.assign(crop=[crop for _, crop in chosen])


def offered_species(source: FactorSource) -> list[str]:
    """Those that are masses. Of the names for nitrogen oxides, only the first set's that has
    any."""
    factors = read_factors(source).loc[lambda rows: rows["unit"] == G_PER_KG]
    names = list(factors["species"].unique())
    for layer in layers_of(source):
        own = set(read_factors(layer)["species"]) & _NITROGEN
        if own - {"NO", "NO2"} or own == {"NO", "NO2"}:
            return [name for name in names if name in own or name not in _NITROGEN]
    return names


def _serving(crop: str) -> list[str]:
    fuel, slash, technology = crop.partition("/")
    return [crop, less_residue(fuel) + slash + technology, fuel, less_residue(fuel), OTHER]


def _warn_of_unused(layers: list[TableSource], used: pd.DataFrame, crops: Sequence[str]) -> None:
    """Of a user's rows that another set hides, or whose crop is none of the inventory's."""
    wanted = {key for crop in crops for key in _serving(crop)}
    for layer in layers:
        if is_set(layer) or (len(layers) == 1 and not (used["crop"] == OTHER).any()):
            continue
        own, label = read_factors(layer), source_label(layer, "factors")
        own = own[own["species"].isin(used["species"])]
        mine = used[used["source"] == label]
        hidden = own["species"][own["crop"].isin(wanted) & ~own["species"].isin(mine["species"])]
        if len(hidden):
            warn(
                f"{label}: its {listing(hidden.unique())} is not used, since an earlier set has "
                "it. Put it first."
            )
        if strangers := sorted(set(own["crop"]) - wanted):
            warn(
                f"{label}: not used: the rows of {listing(strangers)}. The inventory's crops are "
                f"{listing(crops)}."
            )


def _file_of(name: str) -> Path:
    return _DATA / f"factors_{name}.csv"


@cache
def _built_in(name: str) -> pd.DataFrame:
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
    if name == "fang2017":
        rows.loc[rows["species"] == "OFP", "status"] = DERIVED
        rows = pd.concat([rows, *_aged_aerosol(rows)])
    if name in ("fang2017", "cao2008"):
        rows = pd.concat([rows, _mean_of_crops(rows)])
    return rows


def _default_set() -> pd.DataFrame:
    """Particles from Li, gases from Fang, and from FINN what neither measured."""
    li, finn = _built_in("li2017"), _built_in("finn25").set_index("species")["factor"]
    fine, ratio = li[li["species"] == "PM25"], finn["PM10"] / finn["PM25"]
    coarse = fine.assign(
        species="PM10",
        factor=fine["factor"] * ratio,
        sd=fine["sd"] * ratio,
        status=NOT_MEASURED,
        source="PM2.5 of Li et al. 2017 times the PM10/PM2.5 ratio of FINN v2.5",
    )
    others = [
        _built_in(name)[_built_in(name)["species"].isin(species)]
        for name, species in _PARTS_OF_DEFAULT.items()
    ]
    return pd.concat([li, coarse, *others])


def _world_set() -> pd.DataFrame:
    """What FINN lacks keeps the mean ratio to PM2.5 that it has in the measured crops."""
    default, finn = _built_in(DEFAULT_SET), _built_in("finn25")
    lacking = default[~default["species"].isin(default["species"][default["crop"] == OTHER])]
    fine = default[default["species"] == "PM25"].set_index("crop")["factor"]
    scale = finn.set_index("species")["factor"]["PM25"] / lacking["crop"].map(fine)
    rest = lacking.assign(factor=lacking["factor"] * scale, sd=lacking["sd"] * scale)
    rest = _mean_of_crops(rest[~rest["species"].isin(finn["species"])])
    rest["source"] += ", as a share of the PM2.5 of FINN v2.5"
    return pd.concat([default, finn[finn["species"].isin(lacking["species"])], rest])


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
