"""A finished run, in memory or opened from its folder."""

import os
from dataclasses import dataclass, field, replace
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from strawgrid.analysis.box_model import boxed_series
from strawgrid.countries.naming import iso_code
from strawgrid.countries.regions import boundaries_in
from strawgrid.emissions.aggregate import cell_shares
from strawgrid.emissions.emissions import Emissions
from strawgrid.emissions.saved import SavedEmissions
from strawgrid.errors import InputError, listing, warn
from strawgrid.inventory.columns import AFTER_HARVEST, IN_SEASON, INVENTORY_COLUMNS
from strawgrid.inventory.totals import with_country
from strawgrid.readers.regions.boundaries import RegionSource
from strawgrid.storage.folder import TREND, folder_of, read_record
from strawgrid.storage.tables import read_result_table
from strawgrid.summary.scene import Scene
from strawgrid.summary.scene_file import SCENE_FILE, read_scene

if TYPE_CHECKING:
    import xarray as xr


@dataclass(frozen=True, eq=False)
class Results:
    """What `run` and `open_run` return. It goes wherever emissions are taken.

    Attributes
    ----------
    out
        The results folder.
    inventory, concentration
        As from `build_inventory` and `box_concentration`.
    emissions
        As from `allocate`, or read from the file. None where only the inventory was asked for, and
        for several years.
    record
        The content of `run.json`.
    """

    out: Path
    inventory: pd.DataFrame = field(repr=False)
    concentration: pd.DataFrame = field(repr=False)
    emissions: Emissions | SavedEmissions | None
    record: dict[str, Any] = field(repr=False)
    scene: Scene | None = field(default=None, repr=False)

    @property
    def mass_balance(self) -> pd.DataFrame:
        """For each region, season and species: the input in kg, and where it went."""
        return self._table("mass_balance.csv")

    @property
    def series(self) -> pd.DataFrame:
        """The gridded kg and the closed box of each region, step and species.

        A folder of 0.2.0 has no box, and one of 0.1.0 has only one step: its period.
        """
        if isinstance(self.emissions, Emissions) and self.scene is not None:
            rows = boxed_series(self.emissions, self.scene.mixing_height)
        elif "period" in self.record and "series.csv" not in self.record["files"]:
            sums = self.mass_balance.groupby(["region", "species"], sort=False)["gridded_kg"].sum()
            start, end = self.record["period"]
            rows = sums.reset_index(name="mass_kg").assign(start=start, end=end)
            rows = rows[["region", "start", "end", "species", "mass_kg"]]
        else:
            rows = self._table("series.csv")
        return rows.assign(start=pd.to_datetime(rows["start"]), end=pd.to_datetime(rows["end"]))

    @property
    def trend(self) -> pd.DataFrame:
        """Of several years: the gridded kg of each year, region and species."""
        return read_result_table(self.out / TREND)

    @property
    def years(self) -> dict[int, "Results"]:
        """Of several years: each one's run."""
        return {year: open_run(self.out / str(year)) for year in self.record.get("years", [])}

    def to_xarray(self, *, lazy: bool = False) -> "xr.Dataset":
        """As `Emissions.to_xarray`. Several years follow one another in time."""
        if self.emissions is not None:
            return self.emissions.to_xarray(lazy=lazy)
        if years := self.years:
            import xarray as xr

            return xr.concat(
                [each.to_xarray(lazy=lazy) for each in years.values()],
                "time",
                coords="minimal",
                compat="override",
                data_vars="all",
            )
        raise InputError(f"{self.out} has no emissions.nc. Run again with cf in --write.")

    def sum_over(self, polygons: RegionSource) -> gpd.GeoDataFrame:
        """A row for each polygon and step: its own fields, `start`, `end` and each species' kg.

        `polygons` is a file, a GeoDataFrame, or China's `prefectures` or `counties`. A cell that a
        border crosses is shared by area.
        """
        if years := self.years:
            return pd.concat([run.sum_over(polygons) for run in years.values()], ignore_index=True)
        if self.emissions is None or self.scene is None:
            raise InputError(f"{self.out} has no emissions.nc. Run again with cf in --write.")
        given = boundaries_in(self.scene.country, polygons, None)
        shapes = shapely.buffer(shapely.make_valid(given.shapes), 0)
        shares = cell_shares(shapes, self.scene.regions.geometry.to_numpy(), self.scene.grid)
        bounds, species = self.emissions.time_bounds, self.emissions.species
        kg, gridded = np.zeros((len(shapes), len(bounds), len(species))), 0.0
        for step, name, mass in self.emissions.fields():
            kg[:, step, species.index(name)] = shares @ mass.ravel()
            gridded += mass.sum() * (name == species[0])
        if abs((held := kg[:, :, 0].sum() / max(gridded, 1e-300)) - 1) > 1e-3 and gridded:
            warn(f"The polygons add up to {held:.1%} of the gridded {species[0]}.")
        rows = given.frame.iloc[np.repeat(np.arange(len(shapes)), len(bounds))]
        start, end = np.tile(bounds, (len(shapes), 1)).T
        sums = {f"{name}_kg": kg[:, :, number].ravel() for number, name in enumerate(species)}
        added = {"start": start, "end": end, **sums}
        rows = rows.rename(columns={name: f"own_{name}" for name in added})
        return rows.reset_index(drop=True).assign(**added)

    def _table(self, name: str) -> pd.DataFrame:
        if years := self.record.get("years"):
            tables = (read_result_table(self.out / str(y) / name).assign(year=y) for y in years)
            return pd.concat(tables, ignore_index=True)
        if name == "mass_balance.csv" and self.emissions is not None:
            return self.emissions.mass_balance
        return read_result_table(self.out / name)

    def _repr_html_(self) -> str:
        settings, years = self.record["settings"], self.inventory["year"].unique()
        title = f"{listing(years)}, scenario {settings['scenario']}, in {self.out}"
        totals = self.inventory.pivot_table("mass_kg", "year", "species", "sum", sort=False) / 1e6
        said = [*self.record["warnings"], *self.record.get("notes", [])]
        return (
            f"<b>{escape(title)}</b><br>Inventory of {self.inventory['region'].nunique()} "
            f"regions, in Gg"
            + totals.to_html(float_format="{:,.4g}".format, max_cols=12)
            + "".join(f"<small>{escape(text)}</small><br>" for text in said)
        )


def open_run(folder: str | os.PathLike[str]) -> Results:
    """Open the results folder of a run of one year or of several, from any release.

    Examples
    --------
    >>> run = sg.open_run(example.out)
    >>> run.series["region"].unique().tolist()
    ['Anhui', 'Henan']
    >>> run.to_xarray()["PM25"].dims
    ('time', 'lat', 'lon')
    """
    out = folder_of(folder)
    record = read_record(out)
    homes = {year: out / str(year) for year in record.get("years", [])} or {
        record["settings"]["year"]: out
    }
    inventory, concentration = (
        pd.concat(
            [read_result_table(home / name, year) for year, home in homes.items()],
            ignore_index=True,
        )
        for name in ("inventory.csv", "concentration.csv")
    )
    inventory = _with_new_columns(inventory, record["settings"])
    if len(homes) == 1 and concentration["year"].nunique() == 1:
        concentration = concentration.drop(columns="year")
    results = Results(out, inventory[INVENTORY_COLUMNS], concentration, None, record)
    if SCENE_FILE not in record["files"]:
        return results
    scene = read_scene(out)
    stored = (
        SavedEmissions(out.resolve() / "emissions.nc", scene.grid, scene.species)
        if "emissions.nc" in record["files"]
        else None
    )
    return replace(results, emissions=stored, scene=scene)


def _with_new_columns(inventory: pd.DataFrame, settings: dict[str, Any]) -> pd.DataFrame:
    """An inventory of 0.1.0 or 0.2.0 gets its country and its timing from the run's record."""
    if "timing" in inventory:
        return inventory
    timing = settings.get("timing")
    if timing is None:
        timing = AFTER_HARVEST
        if settings.get("emissions") or settings.get("activity"):
            timing = IN_SEASON
    if settings.get("country") is None:
        return with_country(inventory.assign(timing=timing))
    return inventory.assign(country=iso_code(settings["country"]), timing=timing)
