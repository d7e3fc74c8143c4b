"""The layers that show where things are."""

from pathlib import Path

import geopandas as gpd
import pandas as pd
import shapely

from strawgrid.export.gis import package, styles
from strawgrid.export.gis.package import PACKAGE
from strawgrid.export.gis.project import Layer
from strawgrid.geometry.footprint import footprint
from strawgrid.geometry.grid import LONLAT
from strawgrid.summary.scene import Scene


def reference_layers(scene: Scene, folder: Path) -> tuple[list[Layer], list[Layer]]:
    """The layers over the data, and those under it."""

    def layer(name: str, table: str, geometry: str, style: list, shown: bool = True) -> Layer:
        return Layer(name, PACKAGE, LONLAT, style, shown, table, geometry)

    names = styles.labels_of(
        "trim(concat(region, if(@map_scale < 1e7, concat('\\n', local_name, ' ', code), '')))"
    )
    over = [layer("Borders", "regions", "Polygon", [*styles.border_style(), names])]
    outline = gpd.GeoDataFrame(
        geometry=[shapely.multilinestrings(shapely.get_parts(footprint(scene.grid).boundary))],
        crs=LONLAT,
    )
    package.add_table(folder / PACKAGE, "grid_outline", outline)
    dashes = styles.plain_style("line", line_color="#0072b2", line_width="0.3", line_style="dash")
    over.append(layer("Grid outline", "grid_outline", "Line", dashes))
    under = []
    if scene.neighbours is not None:
        package.add_table(folder / PACKAGE, "neighbours", scene.neighbours[["region", "geometry"]])
        pale = styles.plain_style(
            "fill", color="#efefef", outline_color="#9a9a9a", outline_width="0.15"
        )
        under.append(layer("Neighbours", "neighbours", "Polygon", pale))
    if len(scene.fires):
        package.add_table(folder / PACKAGE, "fires", package.fire_features(scene))
        dot = styles.plain_style(
            "marker", name="circle", color="#222222", size="0.8", outline_style="no"
        )
        over.insert(
            0,
            layer(
                "Fires used: a mean of several years" if scene.has_mean_fires else "Fires used",
                "fires",
                "Point",
                [*dot, styles.between_fields("date", "until")],
                False,
            ),
        )
    country, regions = scene.country, scene.regions
    if country.holds(regions.geometry.to_numpy()):
        stroke = styles.plain_style("line", line_color="#404040", line_width="0.4")
        for name, line in country.lines.items():
            table = name.lower().replace(" ", "_")
            package.add_table(
                folder / PACKAGE, table, gpd.GeoDataFrame(geometry=[line()], crs=LONLAT)
            )
            over.append(layer(name, table, "Line", stroke))
        absent = country.divisions_without(pd.concat([regions, scene.neighbours]))
        if len(absent) and regions["region"].map(country.gazetteer.standard).notna().all():
            package.add_table(folder / PACKAGE, "no_data", absent[["region", "geometry"]])
            grey = styles.plain_style(
                "fill", color="#d4d4d4", outline_color="#404040", outline_width="0.15"
            )
            under.append(layer("No data", "no_data", "Polygon", grey))
    # They are only a background, so they are cut to the surroundings and simplified.
    west, south, east, north = footprint(scene.grid).bounds
    reach = max(east - west, north - south)
    land = shapely.simplify(country.neighbours((west, south, east, north)), reach / 1_000)
    land = shapely.clip_by_rect(land, west - reach, south - reach, east + reach, north + reach)
    land = land[~shapely.is_empty(land)]
    if len(land):
        package.add_table(
            folder / PACKAGE, "countries", gpd.GeoDataFrame(geometry=land, crs=LONLAT)
        )
        plain = styles.plain_style(
            "fill", color="#f6f6f6", outline_color="#b0b0b0", outline_width="0.15"
        )
        under.append(layer("Countries", "countries", "Polygon", plain))
    return over, under
