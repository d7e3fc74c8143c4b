"""The whole job, step by step."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from strawgrid.allocation.allocate import TIMINGS, allocate
from strawgrid.allocation.emissions import SPLITS, Emissions
from strawgrid.allocation.steps import make_timeline
from strawgrid.config import Settings, load_settings
from strawgrid.errors import choose, listing, warn
from strawgrid.figures.scene import Scene
from strawgrid.figures.scene_file import write_scene
from strawgrid.impacts.box_model import box_concentration
from strawgrid.inputs.diurnal import read_diurnal
from strawgrid.models.choice import model_writers
from strawgrid.models.manifest import ModelWriter
from strawgrid.workflow.preparation import (
    grid_of,
    inventory_of,
    matched,
    regions_of,
    scene_of,
    weights_of,
    with_species,
)
from strawgrid.workflow.products import only, write_gridded
from strawgrid.workflow.record import collected_warnings, input_files, write_record
from strawgrid.writers.folder import (
    RECORD,
    check_folder,
    claimed,
    earlier_files,
    files_in,
    require_space,
    staged_results,
)
from strawgrid.writers.tables import write_table

_PRODUCTS = ("cf", "gis", "maps", "report", "hemco", "wrfchem", "cmaq", "none")
_TABLES = ("inventory.csv", "concentration.csv", RECORD)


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
    _scene: Scene | None = field(default=None, repr=False)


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
    with claimed(Path(settings["out"])), collected_warnings() as messages:
        inventory = inventory_of(settings)
        inventory, regions = matched(
            inventory, regions_of(settings, inventory["region"].unique()), settings
        )
        if gridded:
            return _whole_job(settings, inventory, regions, messages)
        if settings["scale"] is not None:
            warn("scale has no effect here, since its dates need the fires. Use strawgrid run.")
        out, inputs = Path(settings["out"]), input_files(settings, gridded=False)
        check_folder(out, _TABLES, [path for _, path in inputs])
        concentration = box_concentration(inventory, regions)
        with staged_results(out) as folder:
            _write_tables(inventory, concentration, folder)
            record = _close(folder, settings, inventory, inputs, None, messages)
        return Results(out, inventory, concentration, None, record)


def _whole_job(
    settings: Settings, inventory: pd.DataFrame, regions: gpd.GeoDataFrame, messages: list[str]
) -> Results:
    # All that can be refused is, before the long work.
    out, species = Path(settings["out"]), list(inventory["species"].unique())
    products = {choose("--write", name, _PRODUCTS) for name in settings["write"]}
    timing = {name: settings[name] for name in ("step", "start", "end")}
    timeline = make_timeline(
        year=settings["year"],
        diurnal=read_diurnal(settings["diurnal"]),
        seasons=inventory["season"].unique(),
        **timing,
    )
    timing |= {name: settings[name] for name in ("diurnal", "scale")}
    timing["timing"] = choose("--timing", settings["timing"], TIMINGS)
    split = settings["split"] and choose("--split", settings["split"], SPLITS)
    grid = grid_of(settings, regions)
    writers = model_writers(settings, products, grid)
    presentation = None
    if products & {"gis", "maps", "report"} or settings["aggregate"] is not None:
        from strawgrid.workflow.presentation import Presentation  # matplotlib is slow to load

        presentation = Presentation(settings, products, regions, grid)
    inputs = input_files(settings, gridded=True)
    names = [*_TABLES, "mass_balance.csv", *["emissions.nc"] * ("cf" in products)]
    check_folder(out, names, [path for _, path in inputs])
    fields = len(timeline.steps) * len(species) * ("cf" in products)
    size = fields * grid.size // 50 + sum(writer.size(grid, timeline) for writer in writers)
    require_space(out, size)

    weights = weights_of(settings, regions, grid)
    everything = allocate(
        _with_model_species(inventory, regions, writers, settings), weights, **timing
    )
    emissions = only(everything, species)
    if split:
        require_space(out, size * (1 + len(everything.split(split))))
    scene = scene_of(emissions, inventory, settings)
    own = scene.totals[scene.totals["scenario"] == scene.scenario]
    concentration = own.drop(columns="mass_kg").reset_index(drop=True)

    with staged_results(out) as folder:
        _write_tables(inventory, concentration, folder)
        centres = write_gridded(
            everything, species, split, writers, "cf" in products, folder, out.resolve()
        )
        write_scene(scene, folder)
        if presentation is not None:
            presentation.write(emissions, scene, folder)
            presentation.write_report(
                emissions, scene, folder, _as_used(settings, inventory), inputs, messages
            )
        record = _close(folder, settings, inventory, inputs, emissions, messages, centres=centres)
    return Results(out, inventory, concentration, emissions, record, scene)


def _with_model_species(
    inventory: pd.DataFrame,
    regions: gpd.GeoDataFrame,
    writers: list[ModelWriter],
    settings: Settings,
) -> pd.DataFrame:
    wanted = [name for writer in writers for name in writer.mechanism.wanted_species]
    rows = with_species(inventory, regions, wanted, settings)
    is_own = settings["emissions"] is not None or Path(settings["factors"]).is_file()
    if is_own and "NOx" in wanted and (rows["species"] == "NOx").any():
        warn(
            "NOx is taken as the summed mass of NO and NO2. If yours is weighed as NO2 or as NO, "
            "name it NOx_as_NO2 or NOx_as_NO."
        )
    return rows


def _write_tables(inventory: pd.DataFrame, concentration: pd.DataFrame, folder: Path) -> None:
    write_table(inventory.drop(columns="year"), folder / "inventory.csv")
    write_table(concentration, folder / "concentration.csv")


def _close(
    folder: Path,
    settings: Settings,
    inventory: pd.DataFrame,
    inputs: list[tuple[str, Path]],
    emissions: Emissions | None,
    messages: list[str],
    **details: Any,
) -> dict[str, Any]:
    out = Path(settings["out"])
    stale = sorted(set(earlier_files(out)) - {*files_in(folder), RECORD})
    if stale:
        warn(f"Removed from {out}, as they were of an earlier run: {listing(stale, 6)}.")
    return write_record(
        folder, _as_used(settings, inventory), inputs, emissions, messages, **details
    )


def _as_used(settings: Settings, inventory: pd.DataFrame) -> Settings:
    species = list(inventory["species"].unique())
    return settings | {"scenario": inventory["scenario"].iloc[0], "species": species}
