"""Another inventory, as kilograms per square metre on the days that it shares with a run."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from strawgrid.common.field_units import FieldUnit, duration, field_unit
from strawgrid.common.seasons import same_day_in
from strawgrid.errors import InputError, listing, warn
from strawgrid.evaluation.inventories.layer import Choice, OtherLayer
from strawgrid.evaluation.inventories.names import DRY_MATTER
from strawgrid.evaluation.inventories.native import (
    finn_layer,
    gfed4_layer,
    is_finn_text,
    raster_layer,
    require_factor,
)
from strawgrid.evaluation.inventories.netcdf import netcdf_layer
from strawgrid.evaluation.inventories.times import less_releases, span_in_name
from strawgrid.geometry.grid import Grid
from strawgrid.geometry.sphere import Floats
from strawgrid.readers.files.netcdf import is_netcdf, open_netcdf, refuse_grib

_G_PER_MOL = {
    "CO": 28.01,
    "CO2": 44.01,
    "CH4": 16.04,
    "NH3": 17.03,
    "SO2": 64.07,
    "NO": 30.01,
    "NO2": 46.01,
}
# Files for CAM-chem count particles as molecules of carbon.
_PARTICLES, _CARBON = ("OC", "EC", "PM25", "PM10"), 12.01
_MEIC_NAME = re.compile(
    r"(?i)meic|^\d{4}_\d\d?_+(agriculture|industry|power|residential|transportation)"
)
_DAY = np.timedelta64(1, "D")


@dataclass(frozen=True, eq=False)
class OtherInventory:
    """`per_m2` is NaN where the file has no data. `days` is the part of each of the run's days that
    it covers."""

    grid: Grid
    species: str
    per_m2: Floats
    days: Floats
    description: str


def read_other(path: Path, choice: Choice, days: np.ndarray) -> OtherInventory:
    """`days` are the run's dates, in order."""
    with _opened(path, choice) as layer:
        unit = _unit(layer, choice)
        spans = _undated(layer, unit, days) if layer.spans is None else layer.spans
        total, covered = np.full(layer.grid.shape, np.nan), np.zeros(len(days))
        midnights = days.astype("datetime64[s]")
        for step, (start, end) in enumerate(spans):
            starts, ends = midnights.clip(start, end), (midnights + _DAY).clip(start, end)
            part = (ends - starts) / _DAY
            if not part.any():
                continue
            amount = (
                part.sum() * _DAY / (end - start)
                if unit.per is None
                else sum(
                    duration(unit.per, *pair)
                    for pair in zip(starts[part > 0], ends[part > 0], strict=True)
                )
            )
            values = layer.read(step)
            values = np.where((values >= -1e-30) & (values < 1e30), values * amount, np.nan)
            total = np.where(np.isnan(total), values, total + np.nan_to_num(values))
            covered += part
    if not covered.any():
        first, last = spans[[0, -1], [0, 1]].astype("datetime64[D]")
        raise InputError(f"{path} runs from {first} to {last}, which misses the run's period.")
    if covered.max() > 1.001:
        raise InputError(f"The steps of {path} overlap. Mend its time bounds, or set --step.")
    per_m2 = total * _kilograms(layer, unit, choice) / (unit.m2 or layer.grid.cell_area())
    first, last = days[covered > 0][[0, -1]]
    description = (
        f"variable {layer.variable}; sector {layer.sector}; unit "
        f"{choice.unit or layer.unit or 't'}; "
        f"from {first} to {last}"
    )
    return OtherInventory(layer.grid, layer.species, per_m2, covered.clip(max=1), description)


@contextmanager
def _opened(path: Path, choice: Choice) -> Iterator[OtherLayer]:
    refuse_grib(path)
    if is_netcdf(path):
        with open_netcdf(path) as file:
            yield (gfed4_layer if "emissions" in file.groups else netcdf_layer)(file, path, choice)
    else:
        yield (finn_layer if is_finn_text(path) else raster_layer)(path, choice)


def _unit(layer: OtherLayer, choice: Choice) -> FieldUnit:
    own, text = field_unit(layer.unit), choice.unit or layer.unit
    if not text and _MEIC_NAME.search(layer.path.name):
        warn(f"{layer.path} has no unit, and is read as MEIC's tonnes in each cell.")
        text = "t"
    if (unit := field_unit(text)) is None:
        raise InputError(
            f"The unit of {layer.path} is {text!r}. "
            "Set --unit to one such as 'kg m-2 s-1', t/km2, or t for each cell."
        )
    if own is not None and replace(own, of=None) != replace(unit, of=None):
        is_fuller = own.per is None and replace(own, of=None, per=unit.per) == replace(
            unit, of=None
        )
        if not is_fuller:
            raise InputError(
                f"--unit {text} contradicts the unit of {layer.path}, {layer.unit!r}. Leave it out."
            )
    return replace(unit, of=unit.of or (own.of if own else None))


def _kilograms(layer: OtherLayer, unit: FieldUnit, choice: Choice) -> float:
    """Of the species, in one of the unit."""
    path, species = layer.path, layer.species
    if species.startswith("NOx"):
        warn(
            f"{path} may weigh NOx as NO or as NO2, which differ by half. The masses are "
            f"compared as they are."
        )
    if unit.kg is not None:
        if unit.of == DRY_MATTER:
            return unit.kg * require_factor(path, species, choice)
        if choice.factor is not None:
            warn(f"--factor has no effect: {path} does not hold dry matter.")
        if unit.of in ("C", "N") and species not in ("OC", "EC"):
            if species not in _G_PER_MOL:
                raise InputError(
                    f"{path} weighs {species} as {unit.of}. Give a file of its whole mass."
                )
            return unit.kg * _G_PER_MOL[species] / (_CARBON if unit.of == "C" else 14.01)
        return unit.kg
    weight = layer.g_per_mol or _G_PER_MOL.get("NO" if species.startswith("NOx") else species)
    if weight is None and species in _PARTICLES:
        warn(
            f"{path} counts {species} in molecules, which are taken as 12 g/mol, as CAM-chem's are."
        )
    elif weight is None:
        raise InputError(
            f"{path} counts {species} in moles, and its molar mass is not known. Give a file in kg."
        )
    return (unit.moles or 0) * (weight or _CARBON) / 1e3


def _undated(layer: OtherLayer, unit: FieldUnit, days: np.ndarray) -> np.ndarray:
    """The period in its name, or else the run's."""
    period, path = np.array([[days[0], days[-1] + _DAY]], dtype="datetime64[s]"), layer.path
    named = span_in_name(path)
    if layer.year is not None and (named is None or named[0, 0].item().year != layer.year):
        named = np.array([[str(layer.year), str(layer.year + 1)]], dtype="datetime64[s]")
    years = set(re.findall(r"(?<!\d)(?:19[7-9]|20\d)\d(?!\d)", less_releases(path)))
    if named is None and len(years) > 1 and unit.per is None:
        raise InputError(
            f"{path} has no times, and its name has the years {listing(sorted(years))}. Which "
            "period do its totals cover? Name the file with only that year, or year and month."
        )
    if named is None:
        how = "even through" if unit.per else "the total of"
        warn(f"{path} has no times, so it is taken to be {how} the run's period.")
        return period
    first, last = (named[0] - np.array([0, 1]) * _DAY).astype("datetime64[D]")
    warn(
        f"{path} has no times, so by its name or its attributes it is taken to be even from "
        f"{first} to {last}."
    )
    year = days[0].item().year
    if named[0, 0] >= period[0, 1] or named[0, 1] <= period[0, 0]:
        warn(f"{path} is set beside the same dates of {year}.")
        return same_day_in(year, np.array([[first, last]])) + np.array([0, 1]) * _DAY
    return named
