"""The GeoPackage, with each layer's style inside it."""

import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from strawgrid.countries.naming import split_id
from strawgrid.export.gis.project import Layer
from strawgrid.export.gis.styles import qml
from strawgrid.geometry.grid import LONLAT
from strawgrid.summary.scene import Scene

PACKAGE = "strawgrid.gpkg"

_STYLE_TABLE = """
CREATE TABLE layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT, f_table_catalog TEXT, f_table_schema TEXT,
    f_table_name TEXT, f_geometry_column TEXT, styleName TEXT, styleQML TEXT, styleSLD TEXT,
    useAsDefault BOOLEAN, description TEXT, owner TEXT, ui TEXT, update_time DATETIME
);
INSERT INTO gpkg_contents (table_name, data_type, identifier)
VALUES ('layer_styles', 'attributes', 'layer_styles');
"""


def add_table(path: Path, name: str, features: gpd.GeoDataFrame) -> None:
    try:
        # Newer versions make older QGIS warn.
        features.to_file(path, layer=name, driver="GPKG", dataset_options={"VERSION": "1.2"})
    except (DataLayerError, DataSourceError) as error:
        raise OSError(f"{path.name} could not be written: {error}") from error


def add_styles(path: Path, layers: Iterable[Layer]) -> None:
    """A table's first layer gives its default style."""
    styled: set[str | None] = set()
    with _database(path) as database:
        database.executescript(_STYLE_TABLE)
        for layer in layers:
            database.execute(
                "INSERT INTO layer_styles (f_table_catalog, f_table_schema, f_table_name, "
                "f_geometry_column, styleName, styleQML, useAsDefault) "
                "VALUES ('', '', ?, 'geom', ?, ?, ?)",
                (layer.table, layer.name, qml(layer.style), layer.table not in styled),
            )
            styled.add(layer.table)


@contextmanager
def _database(path: Path) -> Iterator[sqlite3.Connection]:
    try:
        with closing(sqlite3.connect(path)) as database, database:
            yield database
    except sqlite3.OperationalError as error:
        raise OSError(f"{path.name} could not be written: {error}") from error


def region_features(scene: Scene) -> gpd.GeoDataFrame:
    """Tonnes and tonnes per km² on the grid and in the period; and µg/m³ over whole seasons."""
    area = scene.totals.groupby("region")["area_km2"].first()
    columns = {"area_km2": area}
    for name in scene.species:
        tonnes = scene.by_region(name, "emission", "season").sum(axis=1) / 1e3
        columns |= {f"{name}_t": tonnes, f"{name}_t_km2": tonnes / area}
        columns[f"{name}_ug_m3"] = scene.by_region(name, "concentration", "scenario")[
            scene.scenario
        ]
    for season, values in scene.by_region(scene.main_species, "concentration", "season").items():
        columns[f"{scene.main_species}_ug_m3_{season}"] = values
    features = scene.regions[["region", "geometry"]].join(pd.DataFrame(columns), on="region")
    features = features.join(scene.regions[["local_name", "code", "country"]])
    if scene.country.members:
        features["region"] = [split_id(name)[1] for name in features["region"]]
    return features


def cell_features(
    scene: Scene, burning: np.ndarray, tonnes: dict[str, np.ndarray]
) -> gpd.GeoDataFrame:
    grid = scene.grid
    row, column = np.divmod(burning, grid.shape[1])
    x, y, area = grid.x_edges, grid.y_edges, grid.cell_area().ravel()[burning] / 1e6
    columns = {"row": row, "col": column, "area_km2": area}
    columns |= {f"{name}_t": values for name, values in tonnes.items()}
    columns[f"{scene.main_species}_t_km2"] = tonnes[scene.main_species] / area
    turn = 0
    if grid.is_lonlat:
        turn = 360 * np.floor((grid.x[column] + 180) / 360).astype(int)
    boxes = shapely.box(x[column] - turn, y[row], x[column + 1] - turn, y[row + 1])
    return gpd.GeoDataFrame(columns, geometry=boxes, crs=grid.crs)


def fire_features(scene: Scene) -> gpd.GeoDataFrame:
    fires = scene.fires
    # Marked as UTC, as the rasters' times are, so that QGIS shows both on the same dates.
    start, end = (fires[name].dt.tz_localize("UTC") for name in ("start", "end"))
    columns = {"date": start, "until": end - pd.Timedelta(seconds=1), "count": fires["count"]}
    return gpd.GeoDataFrame(
        columns, geometry=shapely.points(fires["lon"], fires["lat"]), crs=LONLAT
    )
