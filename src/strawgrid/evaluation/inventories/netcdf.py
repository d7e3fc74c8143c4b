"""Inventories in NetCDF: GFED5, GFAS, FINN, QFED, EDGAR, CEDS, MEIC and any CF file."""

import re
from itertools import product
from pathlib import Path

import netCDF4
import numpy as np
from affine import Affine

from strawgrid.common.field_units import field_unit
from strawgrid.errors import InputError, listing, warn
from strawgrid.evaluation.inventories.layer import Choice, OtherLayer
from strawgrid.evaluation.inventories.names import (
    DRY_MATTER,
    chosen_sectors,
    chosen_variable,
    chosen_variables,
    species_in,
)
from strawgrid.evaluation.inventories.times import (
    decoded,
    is_time,
    plain_step,
    span_in_name,
    spans_of,
)
from strawgrid.geometry.grid import Grid
from strawgrid.readers.rasters import cf_axes

_NOT_EMISSIONS = re.compile(r"(?i)(grid_?)?(cell_?)?area|mask|^(lat|lon)")


def netcdf_layer(file: netCDF4.Dataset, path: Path, choice: Choice) -> OtherLayer:
    if {"x_range", "y_range", "dimension", "z"} <= set(file.variables):
        return _flat(file, path, choice)
    grid, (x, y) = cf_axes.grid_of(file, path), cf_axes.axes_of(file, path)
    maps = {
        n: v for n, v in file.variables.items() if {x.dimension, y.dimension} <= set(v.dimensions)
    }
    maps = {n: v for n, v in maps.items() if n == choice.variable or not _NOT_EMISSIONS.match(n)}
    held = {name: _species_of(variable) for name, variable in maps.items()}
    if not any(held.values()):
        held = dict.fromkeys(held, species_in([path.stem]))
    names, species = chosen_variables(path, held, choice)
    name = names[0]
    variable, spans, order, time = maps[name], None, [0], None
    if len({(maps[each].dimensions, getattr(maps[each], "units", "")) for each in names}) > 1:
        raise InputError(f"{listing(names)} in {path} differ in units or axes. Compare each alone.")
    sector = "not stated" if len(names) == 1 and choice.sector is None else listing(names)
    picks: dict[str, list] = {x.dimension: [slice(None)], y.dimension: [slice(None)]}
    for axis in (each for each in variable.dimensions if each not in picks):
        if is_time(file.variables.get(axis)):
            time = axis
        elif len(file.dimensions[axis]) == 1:
            picks[axis] = [0]
        elif re.search(r"(?i)time|year|month|day|date|hour", axis):
            raise InputError(
                f"The axis {axis} of {path} has no dates. Give it units such as 'days since "
                f"2012-01-01'."
            )
        else:
            labels = _labels(file, axis)
            picks[axis] = chosen_sectors(path, labels, choice.sector, f"along its axis {axis!r} ")
            sector = listing(list(labels.values())[number] for number in picks[axis])
    is_alone = list(held.values()).count(held[name]) == 1 or choice.variable is not None
    if choice.sector is not None and is_alone and variable.ndim - (time is not None) == 2:
        warn(f"--sector has no effect: {name} in {path} has no axis of sectors.")
        sector = "not stated"

    def at(index: int) -> np.ndarray:
        choices = ([index] if axis == time else picks[axis] for axis in variable.dimensions)
        parts = np.array(
            [
                np.ma.filled(maps[each][key].astype(float), np.nan)
                for key in product(*choices)
                for each in names
            ]
        )
        values = np.where(np.isnan(parts).all(axis=0), np.nan, np.nansum(parts, axis=0))
        is_turned = variable.dimensions.index(x.dimension) < variable.dimensions.index(y.dimension)
        return (values.T if is_turned else values)[
            :: -1 if y.descends else 1, :: -1 if x.descends else 1
        ]

    unit = str(getattr(variable, "units", ""))
    if time is not None:
        stamps = decoded(file[time][:], file[time], path)
        steps = np.diff(stamps).astype(float)
        if (steps < 0).any() and (steps > 0).any() and len(np.unique(stamps)) < len(stamps) - 1:
            raise InputError(
                f"The time stamps of {path} repeat and are out of order, from step "
                f"{np.argmax(steps <= 0) + 2}. The file may be damaged. Get it again."
            )
        distinct, first, place = np.unique(stamps, return_index=True, return_inverse=True)
        for index in np.flatnonzero(first[place] != np.arange(len(stamps))):
            if not np.allclose(at(int(index)), at(first[place[index]]), atol=0, equal_nan=True):
                raise InputError(
                    f"{path} has the repeated time stamp {stamps[index]}, with other values. "
                    f"Keep one."
                )
            warn(f"{path} has the repeated time stamp {stamps[index]}, which counts once.")
        order, spans = list(first), _spans(file, time, distinct, first, choice, unit, path)
    unit += " DM" * (held[name] == DRY_MATTER and "DM" not in unit and bool(unit))
    weight = getattr(variable, "molecular_weight", None)
    stated = str(getattr(variable, "year", file.__dict__.get("year", "")))
    return OtherLayer(
        path,
        grid,
        species,
        unit,
        spans,
        lambda step: at(order[step]),
        weight and float(weight),
        listing(names),
        sector,
        int(stated) if re.fullmatch(r"\d{4}", stated) else None,
    )


def _species_of(variable: netCDF4.Variable) -> str | None:
    keys = ("substance", "long_name", "standard_name", "units")
    return species_in([variable.name, *(str(getattr(variable, key, "")) for key in keys)])


def _spans(
    file: netCDF4.Dataset,
    axis: str,
    stamps: np.ndarray,
    rows: np.ndarray,
    choice: Choice,
    unit: str,
    path: Path,
) -> np.ndarray:
    time = file[axis]
    bounds = file.variables.get(getattr(time, "bounds", f"{axis}_bnds"))
    if bounds is not None and choice.step is None and np.ptp(bounds[:], axis=1).all():
        return decoded(bounds[:][rows], time, path)
    # GEOS writes the length of a step as HHMMSS.
    said = {240_000: "day", 10_000: "hour"}.get(int(getattr(time, "time_increment", 0)))
    if plain_step(time) in ("year", "month"):
        return spans_of(stamps, choice.step or plain_step(time), None, path)
    if len(stamps) == 1 and str(file.__dict__.get("title", path.name)).upper().startswith(
        ("QFED", "GFAS")
    ):
        named = span_in_name(path)
        said = said or ("day" if named is not None and np.diff(named).item().days == 1 else None)
    known = field_unit(choice.unit or unit)
    return spans_of(
        stamps,
        choice.step or (said if len(stamps) == 1 else None),
        known.per if known else None,
        path,
    )


def _labels(file: netCDF4.Dataset, axis: str) -> dict[str, str]:
    variable = file.variables.get(axis)
    if variable is None:
        return {str(n): str(n) for n in range(len(file.dimensions[axis]))}
    values = variable[:]
    values = netCDF4.chartostring(values) if values.ndim == 2 else values
    keys = [f"{value:g}" if isinstance(value, np.number) else str(value) for value in values]
    texts = dict(re.findall(r"(\d+)\s*[:=]\s*([^;]+)", str(getattr(variable, "ids", ""))))
    meanings = str(getattr(variable, "flag_meanings", "")).split()
    texts |= dict(zip(keys, meanings, strict=False))
    return {key: texts.get(key, key).strip() for key in keys}


def _flat(file: netCDF4.Dataset, path: Path, choice: Choice) -> OtherLayer:
    """GMT's classic layout, in which MEIC comes."""
    (columns, rows), (across, up) = (
        np.asarray(file[name][:]).tolist() for name in ("dimension", "spacing")
    )
    on_nodes = not getattr(file["z"], "node_offset", 0)
    west, south = file["x_range"][0] - on_nodes * across / 2, file["y_range"][0] - on_nodes * up / 2
    if file["z"].size != rows * columns:
        raise InputError(
            f"{path} has {file['z'].size} values for {listing([columns, rows])} cells. Get it "
            f"again."
        )
    values = np.ma.filled(file["z"][:].astype(float), np.nan).reshape(rows, columns)[::-1]
    species = chosen_variable(path, {"z": species_in([path.stem])}, choice)[1]
    grid = Grid((rows, columns), Affine(across, 0, float(west), 0, up, float(south)))
    return OtherLayer(
        path, grid, species, str(getattr(file["z"], "units", "")), None, lambda _: values
    )
