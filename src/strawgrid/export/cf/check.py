"""emissions.nc."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from pyproj import CRS, Proj

from strawgrid.export.balance import compared, read_ledger
from strawgrid.export.protocol import Check
from strawgrid.export.reading import (
    HEMCO_RADIUS_M,
    Reading,
    band_areas,
    measured_areas,
    require,
    values_of,
)
from strawgrid.geometry.grid import sphere_radius
from strawgrid.readers.files.netcdf import open_netcdf


def checks(folder: Path, record: dict[str, Any]) -> Iterator[Check]:
    if "years" in record:  # each year's folder has a record of its own
        return
    for name in record["files"]:
        if Path(name).name == "emissions.nc":
            yield name, partial(_checked, folder / name, record, name)


def _checked(path: Path, record: dict[str, Any], name: str) -> str:
    centre, ledger = record["centres"][name], read_ledger(path.parent)
    reading = Reading(centre and centre["species"])
    _read_back(path, list(ledger["species"].unique()), record["period"], reading)
    return compared(reading, ledger, centre)


def _read_back(path: Path, species: list[str], period: list[str], reading: Reading) -> None:
    with open_netcdf(path) as file:
        file.set_auto_mask(False)
        crs = CRS.from_cf(file["crs"].__dict__)
        axes = ("lat", "lon") if crs.is_geographic else ("y", "x")
        y, x = (file[axis][:] for axis in axes)
        y_edges, x_edges = (
            np.append(file[f"{a}_bnds"][:, 0], file[f"{a}_bnds"][-1, 1]) for a in axes
        )
        for middles, edges in ((x, x_edges), (y, y_edges)):
            require(
                ((edges[:-1] <= middles) & (middles <= edges[1:])).all(),
                "an axis does not ascend within its bounds",
            )
        if crs.is_geographic:
            area = band_areas(x_edges, y_edges, sphere_radius(crs) or HEMCO_RADIUS_M)
            reading.lonlat = x[None, :], (y_edges[1:, None] + y_edges[:-1, None]) / 2
        else:
            area = measured_areas(crs, x, y, x_edges[1] - x_edges[0], y_edges[1] - y_edges[0])
            across, up = np.meshgrid(x, y)
            reading.lonlat = Proj(crs)(across, up, inverse=True)
        require(
            np.allclose(file["cell_area"][:], area, rtol=1e-5), "cell_area is not the true area"
        )

        unit, _, origin = file["time"].units.partition(" since ")
        hours = file["time_bnds"][:]
        require(
            unit == "hours" and (file["time"][:] == hours[:, 0]).all(),
            "a stamp is not its step's start",
        )
        ends = np.datetime64(origin) + (hours[[0, -1], [0, 1]] * 3_600).astype("timedelta64[s]")
        require(
            list(ends.astype(str)) == period,
            f"its steps do not run from {period[0]} to {period[1]}",
        )
        for name in species:
            for step, length in enumerate(hours[:, 1] - hours[:, 0]):
                reading.add(
                    name, values_of(file, name, step, "kg m-2 s-1") * area * (length * 3_600)
                )
