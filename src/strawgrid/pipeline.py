"""The whole job, step by step."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from strawgrid.allocation.allocate import TIMINGS, allocate
from strawgrid.allocation.emissions import Emissions
from strawgrid.allocation.steps import make_steps
from strawgrid.allocation.weights import make_weights
from strawgrid.config import Settings, load_settings
from strawgrid.errors import choose, listing, warn
from strawgrid.impacts.box_model import box_concentration
from strawgrid.preparation import fire_filter_of, grid_of, inventory_of, matched, regions_of
from strawgrid.record import collected_warnings, input_files, write_record
from strawgrid.writers.cf import write_cf
from strawgrid.writers.folder import RECORD, check_folder, earlier_files, files_in, staged_results
from strawgrid.writers.tables import write_table

_PRODUCTS = ("cf", "maps", "none")


@dataclass(frozen=True, eq=False)
class Results:
    """What `run` returns.

    Attributes
    ----------
    out
        The results folder.
    inventory, concentration
        As from `build_inventory` and `box_concentration`.
    emissions
        As from `allocate`; None where only the inventory was asked for.
    record
        The content of `run.json`.
    """

    out: Path
    inventory: pd.DataFrame = field(repr=False)
    concentration: pd.DataFrame = field(repr=False)
    emissions: Emissions | None
    record: dict[str, Any] = field(repr=False)


def run(config: str | os.PathLike[str] | None = None, **options: Any) -> Results:
    """Do what `strawgrid run` does, and write its results folder.

    Parameters
    ----------
    config
        A TOML file of settings.
    **options
        The command's options, with underscores for hyphens. They win over the file.
    """
    results = execute(load_settings(config, options), gridded=True)
    for message in results.record["warnings"]:
        warn(message)
    return results


def execute(settings: Settings, *, gridded: bool) -> Results:
    out = Path(settings["out"])
    products = {choose("--write", name, _PRODUCTS) for name in settings["write"] if gridded}
    with collected_warnings() as messages:
        inventory, regions = matched(inventory_of(settings), regions_of(settings), settings)
        species = list(inventory["species"].unique())
        mapped = "PM25" if "PM25" in species else species[0]
        inputs = input_files(settings, gridded)
        check_folder(out, _file_names(products, gridded, mapped), [path for _, path in inputs])

        concentration = box_concentration(inventory, regions)
        emissions = _gridded(inventory, regions, settings) if gridded else None

        with staged_results(out) as folder:
            write_table(inventory.drop(columns="year"), folder / "inventory.csv")
            write_table(concentration, folder / "concentration.csv")
            if emissions is not None:
                _write_gridded(emissions, products, mapped, folder)
            stale = sorted(set(earlier_files(out)) - {*files_in(folder), RECORD})
            if stale:
                warn(f"Removed from {out}, as they were of an earlier run: {listing(stale)}.")
            used = settings | {"scenario": inventory["scenario"].iloc[0], "species": species}
            record = write_record(folder, used, inputs, emissions, messages)
    return Results(out, inventory, concentration, emissions, record)


def _file_names(products: set[str], gridded: bool, mapped: str) -> list[str]:
    return [
        *("inventory.csv", "concentration.csv", RECORD),
        *["mass_balance.csv"] * gridded,
        *["emissions.nc"] * ("cf" in products),
        *[f"maps/{mapped}.png", f"maps/{mapped}.pdf"] * ("maps" in products),
    ]


def _gridded(inventory: pd.DataFrame, regions: gpd.GeoDataFrame, settings: Settings) -> Emissions:
    period = {name: settings[name] for name in ("step", "start", "end")}
    # Refuse wrong dates and words before the long work.
    make_steps(year=settings["year"], **period)
    timing = choose("--timing", settings["timing"], TIMINGS)
    weights = make_weights(
        regions,
        grid_of(settings, regions),
        fires=settings["fires"],
        land_cover=settings["land_cover"],
        crop_classes=settings["crop_classes"],
        method=settings["weights"],
        year=settings["year"],
        fire_filter=fire_filter_of(settings),
    )
    return allocate(inventory, weights, timing=timing, **period)


def _write_gridded(emissions: Emissions, products: set[str], mapped: str, folder: Path) -> None:
    write_table(emissions.mass_balance, folder / "mass_balance.csv")
    if "cf" in products:
        write_cf(emissions, folder / "emissions.nc")
    if "maps" in products:
        from strawgrid.figures.emission_map import save_emission_map  # matplotlib is slow to load

        save_emission_map(emissions, mapped, folder / "maps" / mapped)
