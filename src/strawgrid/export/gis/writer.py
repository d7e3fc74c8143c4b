"""The gis folder: rasters, a GeoPackage, and the project that shows them."""

from contextlib import AbstractContextManager
from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from strawgrid.common.choices import SECTORS
from strawgrid.common.progress import progress
from strawgrid.emissions.aggregate import aggregate
from strawgrid.emissions.emissions import Emissions
from strawgrid.errors import warn
from strawgrid.export.gis import package, styles
from strawgrid.export.gis.package import PACKAGE
from strawgrid.export.gis.project import Layer, write_project
from strawgrid.export.gis.rasters import write_raster
from strawgrid.export.gis.reference import reference_layers
from strawgrid.export.gis.steps import StepRasters
from strawgrid.export.protocol import Exporter, Request, Shipment, TakeField
from strawgrid.export.sizes import compressed_size
from strawgrid.geometry.frame import Frame
from strawgrid.geometry.sphere import Floats, polygon_area
from strawgrid.readers.tables.workbook import cell_text
from strawgrid.storage.netcdf import is_large
from strawgrid.storage.tables import write_table
from strawgrid.summary.classes import CONCENTRATION, EMISSION
from strawgrid.summary.scene import Scene
from strawgrid.summary.view import frames_of

_MOST_CELL_FEATURES = 500_000
# Measured on our own files.
_SMALL_FILES_BYTES = 300_000
_BYTES_A_FIRE = 150
_BYTES_A_CELL = 210
_BYTES_A_VALUE = 5
_INTENSITY, _DENSITY = "t/km²", "µg/m³"


class Writer(Exporter):
    steps: StepRasters

    def __init__(self, request: Request) -> None:
        self.zoom = request.zoom
        self.units = request.units

    @property
    def files(self) -> list[str]:
        return [f"gis/{PACKAGE}", "gis/strawgrid.qgz"]

    def rehearse(self, shipment: Shipment) -> int:
        scene = shipment.scene
        if scene is None:
            return 0
        self._frame(scene)
        emissions = _by_day_at_most(shipment.shown.only(scene.species))
        burning = len(np.unique(emissions.period_shares.row))
        size = _SMALL_FILES_BYTES + _BYTES_A_FIRE * len(scene.fires)
        size += _BYTES_A_VALUE * burning * (len(scene.species) + 1)
        if burning <= _MOST_CELL_FEATURES:
            size += burning * (_BYTES_A_CELL + 9 * len(scene.species))
        for polygons in (scene.regions, scene.neighbours, self.units):
            if polygons is not None:
                size += 16 * int(polygons.count_coordinates().sum())
        if len(emissions.timeline.steps) > 1:
            size += compressed_size(emissions, is_large(emissions.field_count * scene.grid.size))
        return size

    def receiver(
        self, shipment: Shipment, folder: Path
    ) -> AbstractContextManager[TakeField] | None:
        if shipment.scene is None or shipment.shown.timeline.unit == "hour":
            return None
        self.steps = StepRasters(shipment.shown.only(shipment.scene.species), folder / "gis")
        return self.steps.receiver()

    def write(self, shipment: Shipment, folder: Path) -> None:
        scene = shipment.scene
        if scene is None:
            return
        emissions = shipment.shown.only(scene.species)
        if emissions.timeline.unit == "hour":
            days = emissions.in_days()
            self.steps = StepRasters(days, folder / "gis")
            with self.steps.receiver() as take:
                for field in progress(days.fields(), "GeoTIFF", "field", days.field_count):
                    take(*field)
        steps = self.steps.layers(scene.main_species)
        _write(emissions, scene, self._frame(scene), self.units, steps, folder / "gis")

    def _frame(self, scene: Scene) -> Frame:
        return frames_of(scene, self.zoom).grid


def _by_day_at_most(emissions: Emissions) -> Emissions:
    if emissions.timeline.unit == "hour":
        return emissions.in_days()
    return emissions


def _write(
    emissions: Emissions,
    scene: Scene,
    frame: Frame,
    units: gpd.GeoDataFrame | None,
    steps: list[Layer],
    folder: Path,
) -> None:
    """`frame` is the view in which the project opens. `units` are polygons to sum over."""
    folder.mkdir(exist_ok=True)
    main, area = scene.main_species, scene.grid.cell_area()
    when = f"{scene.dates[0]} to {scene.dates[1]}"
    burning = np.unique(emissions.period_shares.row)
    tonnes, totals = {}, []
    for name in scene.species:
        mass = emissions.total(name)
        if len(burning) <= _MOST_CELL_FEATURES:
            tonnes[name] = mass.ravel()[burning] / 1e3
        totals.append(
            _raster(folder, name, scene, mass / area * 1e3, f"{name}, {when}", shown=name == main)
        )
    field = scene.concentration(main)
    title = f"The paper's box for {main}, {scene.fire_days:g} fire days"
    concentration = _raster(
        folder, f"{main}_concentration", scene, field, title, shown=False, units=_DENSITY
    )

    regions = package.region_features(scene)
    tables = [
        _graduated(
            "regions", regions, f"{main}_{key}", f"{main} by region{whose * (not scene.is_whole)}"
        )
        for key, whose in (("t_km2", f", on the grid, {when}"), ("ug_m3", f", all of {scene.year}"))
    ]
    package.add_table(folder / PACKAGE, "regions", regions)
    if units is not None:
        tables.append(_units(emissions, units, main, folder))
    if tonnes:
        cells = package.cell_features(scene, burning, tonnes)
        package.add_table(folder / PACKAGE, "cells", cells)
        tables.append(_graduated("cells", cells, f"{main}_t_km2", "Burning cells"))
    else:
        warn(f"{len(burning):,} cells burn, too many for the GeoPackage. The GeoTIFFs have them.")
    over, under = reference_layers(scene, folder)
    package.add_styles(folder / PACKAGE, [*tables, *over, *under])

    period, unit = emissions.time_bounds[[0, -1], [0, 1]], emissions.timeline.unit
    if steps:
        # The time slider's first place, just before the period, has the maps of the whole period.
        lead = pd.DateOffset(months=1) if unit in ("month", "season") else pd.DateOffset(days=1)
        before = pd.Timestamp(period[0]) - lead
        period = np.array([before.to_datetime64(), period[1]], dtype=period.dtype)
        first_place = styles.between_moments(None, scene.dates[0])
        totals = [replace(each, style=[*each.style, first_place]) for each in totals]
    groups = {
        "Borders and fires": (True, over),
        "Tables": (True, tables),
        "Concentration": (True, [concentration]),
        "Totals": (True, totals),
        f"{main} by time step": (True, steps),
        "Background": (True, under),
    }
    subject = str(emissions.attributes.get("sector", SECTORS["field"])).capitalize()
    heading = ". ".join(filter(None, [f"{subject}: {main}, {when}", scene.caveat]))
    if frame.inset is not None:  # a project has no inset, so its view reaches that far
        frame = Frame(frame.projection, (frame.extent[0], frame.inset[1], *frame.extent[2:]))
    write_project(
        folder / "strawgrid.qgz", groups, frame, period, unit if steps else "year", heading
    )


def _raster(
    folder: Path,
    stem: str,
    scene: Scene,
    values: Floats,
    title: str,
    shown: bool,
    units: str = _INTENSITY,
) -> Layer:
    is_intensity = units == _INTENSITY
    stored_units = "t km-2" if is_intensity else "ug m-3"
    write_raster(folder / f"{stem}.tif", scene.grid, title, stored_units, values)
    style = styles.raster_style(
        styles.classes(values, EMISSION if is_intensity else CONCENTRATION, units)
    )
    (folder / f"{stem}.qml").write_text(styles.qml(style), encoding="utf-8")
    return Layer(title, f"{stem}.tif", scene.grid.crs, style, shown)


def _graduated(table: str, features: gpd.GeoDataFrame, column: str, title: str) -> Layer:
    palette, units = (
        (CONCENTRATION, _DENSITY) if column.endswith("ug_m3") else (EMISSION, _INTENSITY)
    )
    steps = styles.classes(features[column].to_numpy(), palette, units)
    style = styles.graduated_style(column, steps, outlined=table != "cells")
    return Layer(f"{title}, {units}", PACKAGE, features.crs, style, False, table, "Polygon")


def _units(emissions: Emissions, units: gpd.GeoDataFrame, main: str, folder: Path) -> Layer:
    tonnes = (aggregate(emissions, units) / 1e3).add_suffix("_t")
    # A GeoPackage does not tell capitals from small letters in the names of its fields.
    own = units.loc[:, ~units.columns.str.lower().duplicated()]
    own = own.drop(columns=[*tonnes, "area_km2", f"{main}_t_km2"], errors="ignore")
    fields = pd.DataFrame(own).drop(columns="geometry").set_index("region").map(cell_text)
    write_table(
        tonnes.join(fields).fillna("").rename_axis("name").reset_index(), folder / "totals.csv"
    )
    rest = tonnes[f"{main}_t"].iloc[-1] / max(tonnes[f"{main}_t"].sum(), 1e-300)
    if rest > 1e-3:
        warn(f"{rest:.1%} of the gridded {main} lies in none of the polygons of --aggregate.")
    features = (
        units[["region", "geometry"]].join(tonnes, on="region").rename(columns={"region": "name"})
    )
    features["area_km2"] = [polygon_area(shape) / 1e6 for shape in features.geometry]
    features[f"{main}_t_km2"] = features[f"{main}_t"] / features["area_km2"]
    features = features.join(own.drop(columns=["region", "geometry"]))
    package.add_table(folder / PACKAGE, "totals", features)
    return _graduated("totals", features, f"{main}_t_km2", f"{main} by polygon")
