"""Another gridded inventory, as kilograms per square metre in a run's period."""

import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

import netCDF4
import numpy as np
import xarray as xr
from affine import Affine

from strawgrid.common.species import species_name
from strawgrid.common.units import kilograms_per
from strawgrid.errors import InputError, listing, warn
from strawgrid.geometry.grid import Grid, check_cell_count
from strawgrid.geometry.sphere import Floats
from strawgrid.readers.files.netcdf import is_netcdf, open_netcdf
from strawgrid.readers.rasters import cf_axes
from strawgrid.readers.rasters.pixels import opened_pixels

_M2 = {"m": 1.0, "km": 1e6}
_PER = {
    "s": "s",
    "h": "h",
    "hr": "h",
    "hour": "h",
    "d": "D",
    "day": "D",
    "month": "M",
    "yr": "Y",
    "year": "Y",
    "a": "Y",
}
_SECOND = np.timedelta64(1, "s")


@dataclass(frozen=True)
class Unit:
    """`m2` is None for a mass in each cell, and `per`, a numpy unit of time, for no rate."""

    kg: float
    m2: float | None
    per: str | None


def parse_unit(text: str, source: Path) -> Unit:
    """
    >>> parse_unit("kg m-2 s-1", Path()), parse_unit("t/km²/yr", Path())
    (Unit(kg=1.0, m2=1.0, per='s'), Unit(kg=1000.0, m2=1000000.0, per='Y'))
    """
    plain = unicodedata.normalize("NFKC", text).replace("−", "-").replace("^", "").replace("**", "")
    mass, *rest = re.split(r"\s*/\s*|\s+per\s+|[\s.*]+", plain.strip())
    areas = [word for word in rest if re.fullmatch(r"k?m-?2", word)]
    times = [word for word in rest if word.removesuffix("-1") in _PER]
    others = [word for word in rest if word not in (*areas, *times, "cell", "grid", "gridcell")]
    kg = kilograms_per(mass)
    if kg is None or others or len(areas) > 1 or len(times) > 1:
        raise InputError(
            f"The unit of {source} is {text!r}. "
            "Set --unit to one such as 'kg m-2 s-1', t/km2, or t for each cell."
        )
    return Unit(
        kg,
        _M2[areas[0].rstrip("-2")] if areas else None,
        _PER[times[0].removesuffix("-1")] if times else None,
    )


def read_other(
    path: Path, species: str, variable: str | None, unit: str | None, period: np.ndarray
) -> tuple[Grid, Floats]:
    """Its grid, and kg/m² between the period's two moments, with rows from the south."""
    if is_netcdf(path):
        grid, total, found = _from_netcdf(path, species, variable, unit, period)
    else:
        with opened_pixels(path) as pixels:
            check_cell_count(pixels.shape[0] * pixels.shape[1])
            values = pixels.read(slice(0, pixels.shape[0]), slice(0, pixels.shape[1])).astype(float)
            step, found = pixels.transform, parse_unit(unit or pixels.units, path)
            grid = Grid(
                pixels.shape,
                Affine(step.a, 0, step.c, 0, abs(step.e), pixels.extent[1]),
                pixels.crs,
            )
            values = _known(np.where(values == pixels.nodata, 0, values))[
                :: -1 if step.e < 0 else 1
            ]
        total = values * _timeless(found, period, path)
    return grid, total * found.kg / (found.m2 or grid.cell_area())


def _known(values: Floats) -> Floats:
    return np.where((values > 0) & (values < 1e30), values, 0)


def _timeless(unit: Unit, period: np.ndarray, path: Path) -> float:
    warn(
        f"{path} has no times, so it is taken to be "
        f"{'even through' if unit.per else 'the total of'} the run's period."
    )
    return _in_units(unit.per, period[0], period[1]) if unit.per else 1.0


def _in_units(per: str, start: np.datetime64, end: np.datetime64) -> float:
    """How many seconds, days, months or years lie between two moments."""

    def since_1970(moment: np.datetime64) -> float:
        whole = moment.astype(f"datetime64[{per}]")
        first, last = (edge.astype("datetime64[s]") for edge in (whole, whole + 1))
        return whole.astype(np.int64) + float((moment - first) / (last - first))

    return since_1970(end) - since_1970(start)


def _from_netcdf(
    path: Path, species: str, name: str | None, unit: str | None, period: np.ndarray
) -> tuple[Grid, Floats, Unit]:
    with open_netcdf(path) as file:
        grid, (x, y) = cf_axes.grid_of(file, path), cf_axes.axes_of(file, path)
        name = _variable(file, {x.dimension, y.dimension}, species, name, path)
    with xr.open_dataset(path) as data:
        layer = data[name].squeeze(
            [
                d
                for d in data[name].dims
                if data.sizes[d] == 1
                and data[d].dtype.kind != "M"
                and d not in (x.dimension, y.dimension)
            ]
        )
        found = parse_unit(unit or str(layer.attrs.get("units", "")), path)
        others = [d for d in layer.dims if d not in (x.dimension, y.dimension)]
        if len(others) > 1 or (others and data[others[0]].dtype.kind != "M"):
            raise InputError(
                f"{name} in {path} has the axes {listing(layer.dims)}. "
                "Give one with none but a standard time."
            )
        layer = layer.transpose(*others, y.dimension, x.dimension)
        if others:
            total = np.zeros(grid.shape)
            spans = _step_bounds(data, str(others[0]))
            overlaps = spans.clip(*period)
            if not (np.diff(overlaps) > 0 * _SECOND).any():
                raise InputError(
                    f"{path} runs from {spans[0, 0]} to {spans[-1, 1]}, which misses the run's "
                    "period."
                )
            if np.diff(overlaps).sum() < period[1] - period[0]:
                warn(f"{path} covers only a part of the run's period.")
            for step in np.flatnonzero(overlaps[:, 1] > overlaps[:, 0]):
                start, end = overlaps[step]
                amount = (
                    _in_units(found.per, start, end)
                    if found.per
                    else (end - start) / np.diff(spans[step])[0]
                )
                total += _known(layer[step].to_numpy().astype(float)) * amount
        else:
            total = _known(layer.to_numpy().astype(float)) * _timeless(found, period, path)
    return grid, total[:: -1 if y.descends else 1, :: -1 if x.descends else 1], found


def _variable(
    file: netCDF4.Dataset, axes: set[str], species: str, wanted: str | None, path: Path
) -> str:
    names = [name for name, v in file.variables.items() if axes <= set(v.dimensions)]
    fits = [
        name
        for name in names
        if name == wanted or (wanted is None and species_name(name) == species)
    ]
    if wanted is None and not fits and len(names) == 1:
        return names[0]
    if len(fits) != 1:
        raise InputError(
            f"{path} has the variables {listing(names, 30)}. "
            f"Set --variable to the one for {species}."
        )
    return fits[0]


def _step_bounds(data: xr.Dataset, axis: str) -> np.ndarray:
    """From the file's bounds; or else each stamp stands for its own year, month, day or hours."""
    bounds = data[axis].attrs.get("bounds") or data[axis].encoding.get("bounds")
    if bounds in data:
        return data[bounds].to_numpy().astype("datetime64[s]")
    stamps = data[axis].to_numpy().astype("datetime64[s]")
    gap = np.diff(stamps).min() if len(stamps) > 1 else np.timedelta64(365, "D")
    for days, unit in ((365, "Y"), (27, "M"), (1, "D")):
        if np.timedelta64(days, "D") <= gap <= np.timedelta64(round(days * 1.2), "D"):
            starts = stamps.astype(f"datetime64[{unit}]")
            return np.column_stack([starts, starts + 1]).astype("datetime64[s]")
    return np.column_stack([stamps, stamps + gap])
