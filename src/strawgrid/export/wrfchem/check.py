"""WRF-Chem's files."""

from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import f90nml
import netCDF4
import numpy as np

from strawgrid.errors import warn
from strawgrid.export.balance import is_from_before, is_from_first_release, model_checks
from strawgrid.export.protocol import Check
from strawgrid.export.reading import Reading, band_areas, measured_areas, require, values_of
from strawgrid.export.wrfchem.namelist import GOCART
from strawgrid.geometry.grid import Grid
from strawgrid.geometry.projection import MODEL_RADIUS_M
from strawgrid.geometry.sphere import Floats
from strawgrid.readers.domains import wrf
from strawgrid.readers.files.netcdf import open_netcdf

_HOUR = np.timedelta64(1, "h")


def checks(folder: Path, record: dict[str, Any]) -> Iterator[Check]:
    return model_checks("wrfchem", _read_back, folder, record)


def _read_back(folder: Path, manifest: dict[str, Any], reading: Reading) -> None:
    names = [
        name
        for name in manifest["files"]
        if name in manifest["originals"] or name.startswith("wrf")
    ]
    namelist = f90nml.reads((folder / "namelist.txt").read_text(encoding="ascii"))
    rescales = np.all(namelist["chem"].get("scale_fire_emiss", False))
    for key, allowed in manifest.get("options", {}).items():
        found = np.atleast_1d(namelist["chem"].get(key, 0))
        require(
            np.isin(found, allowed).all(),
            f"namelist.txt has {key} = {found[0]}, and the files need {allowed[0]}",
        )
    start, end = (np.datetime64(manifest[key], "h") for key in ("start", "end"))
    hours, times, area = manifest["hours_per_record"], [], None
    for name in names:
        with ExitStack() as stack:
            file = stack.enter_context(open_netcdf(folder / name))
            original = None
            if name in manifest["originals"]:
                original = stack.enter_context(open_netcdf(Path(manifest["originals"][name])))
            else:
                _check_layout(file, name, manifest, bool(rescales))
            if area is None:
                area = _areas(file, folder / name, manifest, reading)
            for record, moment in enumerate(_times(file)[: manifest.get("frames")]):
                times.append(moment)
                if original is not None or moment < end:
                    _add_record(file, original, record, manifest, area * hours, reading)
    if is_from_first_release(manifest):
        _warn_of_known_faults(manifest, reading.kg)
    elif is_from_before(manifest, (0, 3)):
        _warn_of_missing_advice(manifest, reading.kg)
    if manifest["grid"]["GRID_ID"] == 1 and np.ndim(reading.cell_kg) == 2:
        mass = np.asarray(reading.cell_kg)
        if mass.sum() > 0 and (lost := 1 - mass[1:-1, 1:-1].sum() / mass.sum()) >= 0.005:
            warn(f"WRF-Chem drops the outermost row of cells, which has {lost:.1%} of this mass.")
    times.sort()
    last = end - hours * _HOUR if manifest["originals"] else end
    require(
        times
        and times[0] <= start
        and times[-1] >= last
        and (np.diff(times) == hours * _HOUR).all(),
        f"the files do not hold every hour from {start} to {last}",
    )


def _times(file: netCDF4.Dataset) -> list[np.datetime64]:
    texts = [np.asarray(row).tobytes().decode() for row in file["Times"][:]]
    return [np.datetime64(text.replace("_", "T")) for text in texts]


def _check_layout(
    file: netCDF4.Dataset, name: str, manifest: dict[str, Any], rescales: bool
) -> None:
    require(
        " V4." in getattr(file, "TITLE", "") and getattr(file, "MMINLU", ""),
        f"{name} lacks a V4 TITLE or MMINLU",
    )
    stamp = f"d{file.GRID_ID:02}_{_times(file)[0]}".replace("T", "_").replace(":", "_")
    require(
        file["Times"].shape == (1, 19) and name.replace(":", "_").endswith(stamp),
        f"{name} is not named for its domain and Times",
    )
    shape = tuple(
        file.getncattr(f"{axis}_GRID_DIMENSION") - 1 for axis in ("SOUTH-NORTH", "WEST-EAST")
    )
    for variable in manifest["g_per_mol"]:
        require(variable in file.variables, f"{variable} in {name} is missing")
        found = file[variable]
        is_read = (
            getattr(found, "FieldType", 0) == 104 and getattr(found, "MemoryOrder", "") == "XYZ"
        )
        require(is_read and found.shape[2:] == shape, f"WRF would not read {variable} in {name}")
    if name.startswith("wrffirechemi"):
        rises = sum(file[f"MEAN_FCT_AG{cover}"][0] for cover in ("TF", "EF", "SV", "GR")) > 0
        require(rescales or not np.any(rises), "plume rise would add mass without scale_fire_emiss")
        require(
            not np.any(rises & (file["ebu_in_co"][0, 0] == 0)),
            "a plume with no CO would lose its mass",
        )


def _areas(file: netCDF4.Dataset, path: Path, manifest: dict[str, Any], reading: Reading) -> Floats:
    """From the file's own attributes; a user's file may have none, so from the manifest's then."""
    grid: Grid = (
        wrf.from_attributes(manifest["grid"], path)
        if manifest["originals"]
        else wrf.from_file(file, path)
    )
    reading.lonlat = grid.cell_lonlat()
    if grid.is_lonlat:
        return band_areas(grid.x_edges, grid.y_edges, MODEL_RADIUS_M)
    return measured_areas(grid.crs, grid.x, grid.y, grid.transform.a, grid.transform.e)


def _add_record(
    file: netCDF4.Dataset,
    original: netCDF4.Dataset | None,
    record: int,
    manifest: dict[str, Any],
    area_hours: Floats,
    reading: Reading,
) -> None:
    for name, g_per_mol in manifest["g_per_mol"].items():
        to_kg = area_hours * (3_600e-9 if g_per_mol is None else g_per_mol * 1e-9)
        if original is None:
            units = "ug m^-2 s^-1" if g_per_mol is None else "mol km^-2 hr^-1"
            flux = values_of(file, name, record, units)
        elif name in file.variables:
            flux = np.asarray(file[name][record], dtype=float)
            blur = 1e-7 * float((np.abs(flux).sum(axis=0) * to_kg).sum())
            reading.rounding[name] = reading.rounding.get(name, 0) + blur
            if name in original.variables:
                flux = flux - np.asarray(original[name][record], dtype=float)
        else:
            continue
        reading.add(name, flux.sum(axis=0) * to_kg)


def _warn_of_known_faults(manifest: dict[str, Any], kg: dict[str, float]) -> None:
    name, faults = manifest["mechanism"], ["namelist.txt sets neither chem_opt nor emiss_inpt_opt"]
    carbon = kg.get("ebu_in_oc", 0) + kg.get("E_OC", 0)
    if carbon and name in ("mozcart", "t1-mozcart"):
        fine = sum(kg.get(each, 0) for each in ("ebu_in_pm25", "ebu_in_bc", "E_PM_25", "E_BC"))
        faults.append(
            f"the model counts 1.8 x OC, and so gets {0.8 * carbon / (fine + carbon):.0%} too "
            "much PM2.5"
        )
    elif carbon and name == "mozart-mosaic":
        faults.append("the organic aerosol is 23% low")
    if name == "saprc99":
        faults.append("the model drops all the organic aerosol, which is in E_ORGJ")
    if "E_CO_BB" in kg:
        faults.append("chem_opt 201 gets no SOA precursor")
    if kg.get("E_CH3COOH") and name == "t1-mozcart":
        faults.append("the model gets 51% of the NMOC, and not 67%")
    if "ebu_in_co" in kg:
        faults.append("plumerisefire_frq = 30 makes the fires half an hour late")
    warn(f"These WRF-Chem files are from strawgrid 0.1.0: {'; '.join(faults)}. Run it again.")


def _warn_of_missing_advice(manifest: dict[str, Any], kg: dict[str, float]) -> None:
    chem_opts = set(manifest["options"].get("chem_opt", []))
    faults = ["namelist.txt does not say that time_step must divide an hour"]
    if chem_opts & GOCART:
        faults.append("it does not say that GOCART's ageing adds 43% to the PM2.5 in a day")
    if fatal := chem_opts & {12, 203}:
        faults.append(f"it offers chem_opt {min(fatal)}, which stops the model")
    if kg.get("E_CH4"):
        faults.append("E_CH4 reaches no tracer under chem_opt 2, 11, 41 or SAPRC-99")
    if manifest["originals"] and "ebu_in_co" in kg:
        faults.append("--layers plume did nothing in files from fire_emis")
    warn(f"These WRF-Chem files are from strawgrid 0.2.0: {'; '.join(faults)}. Write them again.")
