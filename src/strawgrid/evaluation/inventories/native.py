"""Inventories in layouts of their own: GFED4's HDF5, FINN's text, and rasters."""

import gzip
import re
from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
from affine import Affine

from strawgrid.common.species import species_name
from strawgrid.errors import InputError, listing, warn
from strawgrid.evaluation.inventories.layer import Choice, OtherLayer
from strawgrid.evaluation.inventories.names import chosen_sectors, chosen_variable, species_in
from strawgrid.evaluation.inventories.times import less_releases, span_in_name
from strawgrid.geometry.grid import Grid, check_cell_count
from strawgrid.readers.files.archives import starts_with
from strawgrid.readers.rasters.pixels import opened_pixels

_FINN_SECTORS = {
    "1": "grassland",
    "2": "shrubs",
    "3": "tropical forest",
    "4": "temperate forest",
    "5": "boreal forest",
    "6": "evergreen forest",
    "9": "crops",
}
# FINN gives these in kg a day, since NCAR's table of factors has no molecular weight for them.
# It gives the other gases in moles.
_FINN_IN_KG = ("PM25", "PM10", "OC", "EC", "NMOC", "TPM", "TPC", "NMHC", "NOx_as_NO")
_FINN_GRID = Grid.from_bounds((-180, -90, 180, 90), 0.1)


def gfed4_layer(file: netCDF4.Dataset, path: Path, choice: Choice) -> OtherLayer:
    """Dry matter in a group for each month, with each sector's and each day's share of it."""
    species, named = choice.species[0], span_in_name(path)
    require_factor(path, species, choice)
    if named is None:
        raise InputError(
            f"{path} does not say its year. Name it as GFED does, as GFED4.1s_2012.hdf5."
        )
    lon, lat, months = (
        np.asarray(file["lon"][0]),
        np.asarray(file["lat"][:, 0]),
        file["emissions"].groups,
    )
    size = float(lon[1] - lon[0])
    grid = Grid(
        (len(lat), len(lon)),
        Affine(size, 0, float(lon[0]) - size / 2, 0, size, float(lat.min()) - size / 2),
    )
    split = next(iter(months.values())).groups.get("partitioning")
    sectors = [name for name in (split.variables if split else []) if name.startswith("DM_")]
    if sectors:
        sectors = [
            sectors[n]
            for n in chosen_sectors(path, {name[3:]: name[3:] for name in sectors}, choice.sector)
        ]
    else:
        warn(f"{path} has no sectors, so its fires of every kind are compared.")
    steps, spans = [], []
    for key, group in sorted(months.items()):
        month = named[0, 0].astype("datetime64[Y]").astype("datetime64[M]") + int(key) - 1
        days = np.arange(month, month + 1, dtype="datetime64[D]")
        is_daily = "daily_fraction" in group.groups
        steps += [(group, f"day_{n + 1}") for n in range(len(days))] if is_daily else [(group, "")]
        spans += [(day, day + 1) for day in days] if is_daily else [(days[0], days[-1] + 1)]

    def read(step: int) -> np.ndarray:
        group, day = steps[step]
        values = np.asarray(group["DM"][:], dtype=float) * (
            group["daily_fraction"][day][:] if day else 1
        )
        values = values * (
            sum(group["partitioning"][name][:] for name in sectors) if sectors else 1
        )
        return np.asarray(values)[:: -1 if lat[0] > lat[-1] else 1]

    return OtherLayer(
        path,
        grid,
        species,
        "kg DM m-2",
        np.array(spans, dtype="datetime64[s]"),
        read,
        variable="DM",
        sector=listing(sectors) or "all fires",
    )


def require_factor(path: Path, species: str, choice: Choice) -> float:
    """Kilograms of the species in one of dry matter."""
    if not (choice.factor and choice.factor > 0):
        raise InputError(
            f"{path} holds dry matter, and no species. Set --factor to its grams of {species} "
            f"per kg, "
            "as in the column AGRI of GFED4_Emission_Factors.txt."
        )
    return choice.factor / 1e3


def is_finn_text(path: Path) -> bool:
    with (gzip.open if starts_with(path, b"\x1f\x8b") else open)(path, "rb") as file:
        return b"GENVEG" in file.readline(2_000).upper()


def finn_layer(path: Path, choice: Choice) -> OtherLayer:
    """A row for each fire and day of the year."""
    year = re.search(r"(?<!\d)(20\d\d)", less_releases(path))
    if year is None:
        raise InputError(f"{path} does not say its year. Put it in the file's name.")
    names = [name.strip() for name in pd.read_csv(path, nrows=0).columns]
    places = ["DAY", "GENVEG", "LATI", "LONGI"]
    held = {name: species_name(name) for name in names if name.upper() not in places}
    column, species = chosen_variable(path, held, choice)
    try:
        rows = pd.read_csv(
            path, names=names, header=0, usecols=[*places, column], dtype=str, index_col=False
        )
        rows = rows.apply(lambda texts: texts.str.replace("D", "E")).astype(
            float
        )  # Fortran's exponent
    except ValueError as error:
        raise InputError(f"{path} is not a whole FINN file ({error}). Get it again.") from error
    days = np.arange(rows["DAY"].min(), rows["DAY"].max() + 1).astype(int)
    kinds = np.array(list(_FINN_SECTORS), dtype=float)[
        chosen_sectors(path, _FINN_SECTORS, choice.sector)
    ]
    rows = rows[rows["GENVEG"].isin(kinds)]
    cell = _FINN_GRID.cell_at(rows["LONGI"].to_numpy(), rows["LATI"].to_numpy())

    def read(step: int) -> np.ndarray:
        today = (rows["DAY"] == days[step]).to_numpy()
        return np.bincount(cell[today], rows[column][today], _FINN_GRID.size).reshape(
            _FINN_GRID.shape
        )

    starts = np.datetime64(f"{year[1]}-01-01") + days - 1
    spans = np.column_stack([starts, starts + 1]).astype("datetime64[s]")
    return OtherLayer(
        path,
        _FINN_GRID,
        species,
        "kg" if held[column] in _FINN_IN_KG else "mol",
        spans,
        read,
        variable=column,
        sector=listing(_FINN_SECTORS[f"{kind:g}"] for kind in kinds),
    )


def raster_layer(path: Path, choice: Choice) -> OtherLayer:
    with opened_pixels(path if choice.variable is None else f"{path}:{choice.variable}") as pixels:
        check_cell_count(pixels.shape[0] * pixels.shape[1])
        values = pixels.read(slice(0, pixels.shape[0]), slice(0, pixels.shape[1])).astype(float)
        step = pixels.transform
        grid = Grid(
            pixels.shape, Affine(step.a, 0, step.c, 0, abs(step.e), pixels.extent[1]), pixels.crs
        )
        values = np.where(values == pixels.nodata, np.nan, values)[:: -1 if step.e < 0 else 1]
    species = chosen_variable(
        path, {choice.variable or "the map": species_in([path.stem])}, choice
    )[1]
    return OtherLayer(path, grid, species, pixels.units, None, lambda _: values)
