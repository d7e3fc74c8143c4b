"""Adding emissions into copies of a user's own wrfchemi or wrffirechemi files."""

import re
import shutil
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import pairwise
from pathlib import Path

import netCDF4
import numpy as np

from strawgrid.emissions.emissions import Emissions
from strawgrid.emissions.steps import HOUR, Step
from strawgrid.errors import InputError, listing, warn
from strawgrid.export.layers import Layers
from strawgrid.export.mechanism import Mechanism
from strawgrid.export.wrfchem.layout import FIRE_SIZE_M2, PLUME_FIELDS, add_emission, flux_factors
from strawgrid.export.wrfchem.marks import MARK, marks_in, marks_of
from strawgrid.geometry.grid import Grid
from strawgrid.geometry.projection import centres_agree
from strawgrid.readers.domains import wrf
from strawgrid.readers.files.netcdf import open_netcdf
from strawgrid.storage.netcdf import new_netcdf

_PREFIXES = {"wrfchemi": "E_", "wrffirechemi": "ebu_in_"}


@dataclass(frozen=True, eq=False)
class Original:
    """WRF reads only the first `frames` of its `times`."""

    path: Path
    times: np.ndarray
    levels: int
    variables: list[str]
    frames: int
    marks: list[str]


def read_originals(
    paths: list[Path], stream: str, grid: Grid
) -> tuple[list[Original], np.timedelta64]:
    """The files in order of time, and the interval between their records."""
    originals = sorted((_read(path, stream, grid) for path in paths), key=lambda o: o.times[0])
    # Daily files often end with the next day's first hour.
    frames = [int((one.times < after.times[0]).sum()) for one, after in pairwise(originals)]
    frames.append(min([originals[-1].frames, *frames]))
    originals = [replace(one, frames=number) for one, number in zip(originals, frames, strict=True)]
    gaps = np.unique(np.diff(np.concatenate([one.times[: one.frames] for one in originals])))
    if (
        len(set(frames[:-1])) > 1
        or not all(frames)
        or len(gaps) > 1
        or (gaps < HOUR).any()
        or len({p.name for p in paths}) < len(paths)
    ):
        raise InputError(
            f"The times in {listing((p.name for p in paths), 4)} have gaps or repeats. "
            "Give one domain's files, of one length and with evenly spaced hours."
        )
    return originals, gaps[0] if len(gaps) else HOUR


def covered_period(originals: list[Original], interval: np.timedelta64, period: Step) -> np.ndarray:
    """The start and end of the hours that both the files and the run have."""
    first, last = originals[0].times[0], originals[-1].times[originals[-1].frames - 1] + interval
    if last <= period.start or first >= period.end:
        raise InputError(
            f"Your WRF files run from {first} to {last}, which misses the run's dates. "
            "Change --year, --start or --end."
        )
    if first > period.start or last < period.end:
        warn(f"Your WRF files run from {first} to {last} UTC, so only those hours are added.")
    return np.array([max(first, period.start), min(last, period.end)], dtype="datetime64[h]")


def add_into_copy(
    original: Original,
    target: Path,
    variables: Emissions,
    interval: np.timedelta64,
    covered: np.ndarray,
    mechanism: Mechanism,
    layers: Layers,
) -> None:
    """Each record gets the mean flux from its own time to the next record's."""
    shutil.copyfile(original.path, target)
    per_area, factors = flux_factors(variables.grid, mechanism)
    per_area = per_area * np.array(layers.fractions)[:, None, None] / (interval / HOUR)
    edges = np.append(original.times, original.times[-1] + interval).clip(*covered)
    emitted = variables.sources.masses.any()
    with new_netcdf(target, "NETCDF4", "r+") as file:
        file.set_auto_mask(False)
        file.setncattr(MARK, " ".join([*original.marks, *marks_of(variables)]))
        model = file[original.variables[0]]
        absent = [name for name in emitted.index[emitted] if name not in file.variables]
        if absent:
            warn(f"Your WRF files lack {listing(absent, 30)}, which their copies are given.")
        for name in absent:
            add_emission(file, name, model.dimensions, mechanism)
            for record in range(len(original.times)):
                file[name][record] = np.zeros(model.shape[1:], dtype=np.float32)
        for record, name, mass in variables.in_utc(edges).fields():
            if emitted[name]:
                file[name][record, : len(per_area)] += mass * per_area * factors[name]
            if name == "ebu_in_co" and layers.kind == "plume":
                _add_plumes(file, record, mass > 0)


def _add_plumes(file: netCDF4.Dataset, record: int, burns: np.ndarray) -> None:
    """A cell that has a plume already keeps it."""
    if not set(PLUME_FIELDS) <= set(file.variables):
        raise InputError("The wrffirechemi files have no plume fields. Leave out --layers plume.")
    # fire_emis fills MEAN_FCT wherever plants grow. Only FIRESIZE says where a fire is.
    is_new = burns & (sum(file[name][record] for name in PLUME_FIELDS if "SIZE" in name) == 0)
    values = {"MEAN_FCT_AGGR": 1, "FIRESIZE_AGGR": FIRE_SIZE_M2}
    for name in PLUME_FIELDS:
        file[name][record] = np.where(is_new, values.get(name, 0), file[name][record])


def _read(path: Path, stream: str, grid: Grid) -> Original:
    if re.search(r"wrfchemi_(00|12)z", path.name):
        raise InputError(
            f"{path} is reused every day (io_style_emissions = 1), which cannot carry fires. "
            "Give dated files, as for io_style_emissions = 2."
        )
    with open_netcdf(path) as file:
        names = [name for name in file.variables if name.startswith(_PREFIXES[stream])]
        shapes = {file[name].shape for name in names}
        if (
            "Times" not in file.variables
            or len(shapes) != 1
            or len(shape := shapes.pop()) != 4
            or not shape[0]
        ):
            raise InputError(
                f"{path} lacks Times, or variables {_PREFIXES[stream]}… of one shape. "
                f"Give a {stream} file."
            )
        marks = marks_in(file, path)
        _require_same_grid(file, path, shape[2:], grid)
        return Original(path, times := _times(file, path), shape[1], names, len(times), marks)


def _require_same_grid(
    file: netCDF4.Dataset, path: Path, shape: tuple[int, ...], grid: Grid
) -> None:
    centres = wrf.cell_centres(file)
    if centres is None and {"MAP_PROJ", "CEN_LAT", "DX", "WEST-EAST_GRID_DIMENSION"} <= set(
        file.ncattrs()
    ):
        centres = wrf.from_file(file, path).cell_lonlat()
    if shape != grid.shape or (centres is not None and not centres_agree(grid, *centres)):
        problem = f"has {shape[1]} by {shape[0]} cells" if shape != grid.shape else "lies elsewhere"
        raise InputError(
            f"{path} was made for another grid: it {problem}, and --grid has {grid.shape[1]} by "
            f"{grid.shape[0]}. Check --grid and --domain."
        )
    if centres is None:
        warn("Your WRF files do not say where they lie, so only their size could be checked.")


def _times(file: netCDF4.Dataset, path: Path) -> np.ndarray:
    file.set_auto_chartostring(False)
    texts = [np.asarray(row).tobytes().decode("ascii", "replace") for row in file["Times"][:]]
    try:
        times = np.array([datetime.strptime(text, "%Y-%m-%d_%H:00:00") for text in texts])
    except ValueError:
        raise InputError(
            f"{path} has the Times {listing(map(repr, texts), 3)}. Each must be a whole hour, "
            "as 2012-06-08_00:00:00."
        ) from None
    return times.astype("datetime64[h]")
