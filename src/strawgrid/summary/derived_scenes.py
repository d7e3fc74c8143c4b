"""Scenes that no single run has: the mean of several years, and a user's own field."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from affine import Affine

from strawgrid.common.seasons import WHOLE_YEAR, month_numbers
from strawgrid.countries.catalogue import country_named
from strawgrid.countries.several import as_one, countries_with_fields
from strawgrid.errors import InputError
from strawgrid.geometry.footprint import footprint
from strawgrid.geometry.grid import Grid
from strawgrid.geometry.sphere import Floats
from strawgrid.summary.scene import Scene, Unavailable, with_local_names

if TYPE_CHECKING:
    import xarray as xr


def mean_of(scenes: Sequence[Scene]) -> Scene:
    """Masses are the mean of the runs. The fires and the days are those of all of them."""
    first = scenes[0]
    if any(scene.grid != first.grid for scene in scenes):
        raise Unavailable("The runs are on different grids. Give them one --grid and --bounds.")

    def mean(table: str, *keys: str) -> pd.DataFrame:
        rows = pd.concat(getattr(scene, table) for scene in scenes)
        if rows.empty:
            return rows
        sums = rows.groupby(list(keys), sort=False).sum(numeric_only=True)
        return (sums / len(scenes)).reset_index()

    def field(species: str, days: np.ndarray | None) -> Floats:
        months = None if days is None else np.unique(month_numbers(days)).tolist()
        parts = (scene.field(species, months and scene.days_in(months)) for scene in scenes)
        return np.sum(list(parts), axis=0) / len(scenes)

    fires = pd.concat(scene.fires for scene in scenes)
    has_mean_fires = any(scene.has_mean_fires for scene in scenes)
    return replace(
        first,
        field=field,
        totals=mean("totals", "scenario", "region", "season", "species"),
        gridded=mean("gridded", "region", "season", "zone"),
        gridded_days=None,
        composition=mean("composition", "crop", "species"),
        straw=mean("straw", "crop", "season"),
        by_day=pd.concat(scene.by_day for scene in scenes),
        fires=fires.assign(count=fires["count"] / (len(scenes) if has_mean_fires else 1)),
        has_mean_fires=has_mean_fires,
        estimated=any(scene.estimated for scene in scenes),
        caveat=first.caveat if len({scene.caveat for scene in scenes}) == 1 else "",
        spans=tuple(scene.dates for scene in scenes),
    )


def scene_around(array: "xr.DataArray") -> tuple[Scene, Floats]:
    """The provinces under a map by longitude and latitude, and its values from the south."""
    array = array.squeeze(drop=True)
    axes = {str(name)[:3].lower(): name for name in array.dims}
    if set(axes) != {"lat", "lon"}:
        raise InputError(
            f"The DataArray has the dimensions {array.dims}, and a map needs only lat and lon. "
            'Choose one time, or take a mean with .mean("time").'
        )
    array = array.transpose(axes["lat"], axes["lon"]).sortby([axes["lat"], axes["lon"]])
    lat, lon = (array[name].to_numpy().astype(float) for name in array.dims)
    up, across = (float(np.median(np.diff(axis))) for axis in (lat, lon))
    if not np.allclose(np.diff(lon), across, rtol=1e-3) or not np.allclose(
        np.diff(lat)[1:-1], up, rtol=1e-3
    ):
        raise InputError("The DataArray's cells are not evenly spaced. Regrid it first.")
    south = lat[1] - 1.5 * up
    grid = Grid((len(lat), len(lon)), Affine(across, 0, lon[0] - across / 2, 0, up, south))
    names = countries_with_fields(footprint(grid))[0]
    if not names:
        raise InputError("The DataArray covers no country's fields. Check its lon and lat.")
    country = as_one([country_named(name) for name in names])
    regions = with_local_names(country.divisions())
    regions = regions[regions.intersects(footprint(grid))]
    values, nothing = np.nan_to_num(array.to_numpy().astype(float)), pd.DataFrame()
    day = np.datetime64(f"{country.year}-01-01")
    scene = Scene(
        country,
        grid,
        regions,
        ["value"],
        country.year,
        "",
        (day, day),
        1,
        1,
        totals=regions[["region"]].assign(
            scenario="", season=WHOLE_YEAR, species="value", mass_kg=1.0
        ),
        by_day=nothing,
        fires=nothing,
        cropland=None,
        composition=nothing,
        straw=nothing,
        estimated=False,
        bounds=[],
        field=lambda *_: values,
        gridded=pd.DataFrame({"region": regions["region"], "season": WHOLE_YEAR, "value": 1.0}),
        gridded_days=None,
    )
    return scene, values
