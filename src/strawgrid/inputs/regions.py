"""Users' boundaries."""

import os
import warnings
from pathlib import Path
from typing import TypeAlias

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyogrio.errors import DataLayerError, DataSourceError
from shapely.affinity import translate

from strawgrid.errors import InputError, listing, suggestion, warn
from strawgrid.grid import LONLAT
from strawgrid.inputs.delimited import cell_text
from strawgrid.inputs.provinces import china_units, province_name
from strawgrid.inputs.region_names import REGION
from strawgrid.inputs.text import guess_encoding, require_file
from strawgrid.names import fold
from strawgrid.options import CHINA_LEVELS

RegionSource: TypeAlias = str | os.PathLike[str] | gpd.GeoDataFrame

_SHAPEFILE_PARTS = (".shp", ".dbf", ".shx", ".prj", ".cpg")
_CODE_FIELDS = {"adcode", "code", "pac"}
# Straight edges of a projected polygon curve in lon/lat, so they are cut into pieces this long.
_EDGE_LENGTH_M = 2_000


def read_regions(source: RegionSource, *, region_field: str | None = None) -> gpd.GeoDataFrame:
    """Read polygons, repair them, and merge those that share a name.

    Parameters
    ----------
    source
        Any vector file that GDAL reads, or a GeoDataFrame, in any CRS; or China's
        `prefectures` or `counties`.
    region_field
        The column with the names. Needed unless one is called `region`, `province`, `state`
        or `name`, or there is only one column.

    Returns
    -------
    GeoDataFrame
        Columns `region` and `geometry`, in longitude and latitude, and `zone` if the source
        has it.
    """
    if isinstance(source, str) and source in CHINA_LEVELS:
        label, frame = f"China's {source}", china_units(source)
    elif isinstance(source, gpd.GeoDataFrame):
        label, frame = "the regions table", source
    else:
        label, frame = str(source), _read_file(Path(source))
    names = frame[_name_field(frame, region_field, label)].map(cell_text).to_numpy(dtype=object)
    nameless = names == ""
    if nameless.all():
        raise InputError(f"{label}: no feature has a name. Choose another --region-field.")
    if nameless.any():
        warn(f"{label}: {nameless.sum()} features have no name and are left out.")
    frame, names = frame[~nameless], names[~nameless]
    shapes = _repaired(_in_lonlat(frame.geometry, label), names, label)

    regions, first_rows = {}, []
    keys = np.array([province_name(name) or fold(name) for name in names])
    for rows in pd.Series(keys).groupby(keys, sort=False).indices.values():
        name = names[rows[0]]
        if len(rows) > 1:
            _refuse_namesakes(frame.iloc[rows], name, label)
        regions[name] = _one_polygon(shapes[rows], name, label)
        first_rows.append(rows[0])
    columns = {"region": list(regions)}
    for field in frame.columns:
        if fold(field) == "zone":
            columns["zone"] = [cell_text(zone) or None for zone in frame[field].iloc[first_rows]]
    return gpd.GeoDataFrame(columns, geometry=list(regions.values()), crs=LONLAT)


def read_shapes(path: Path) -> np.ndarray:
    """A file's lines or polygons, in longitude and latitude."""
    return _in_lonlat(_read_file(path).geometry.dropna(), str(path))


def boundary_files(path: Path) -> list[Path]:
    """The files behind a path: those in a folder, or a shapefile's parts, or itself."""
    if path.is_dir():
        return sorted(file for file in path.iterdir() if file.is_file())
    if path.suffix.lower() not in _SHAPEFILE_PARTS:
        return [path]
    beside = (file for file in sorted(path.parent.iterdir()) if file.stem == path.stem)
    return [file for file in beside if file.suffix.lower() in _SHAPEFILE_PARTS]


def narrowest_bounds(regions: gpd.GeoDataFrame) -> tuple[float, float, float, float]:
    """The regions' bounds. East is above 180 where going across 180° is the shorter way."""
    boxes = shapely.bounds(shapely.get_parts(regions.geometry.to_numpy()))
    west, east = boxes[np.argsort(boxes[:, 0])][:, [0, 2]].T
    east = np.maximum.accumulate(east)
    widest_gap = np.argmax(np.append(west[0] + 360 - east[-1], west[1:] - east[:-1]))
    last = east[-1] if widest_gap == 0 else east[widest_gap - 1] + 360
    return west[widest_gap], boxes[:, 1].min(), last, boxes[:, 3].max()


def _read_file(path: Path) -> gpd.GeoDataFrame:
    require_file(path)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # GDAL's remarks on columns that we never use
            layers = gpd.list_layers(path).dropna(subset="geometry_type")["name"].tolist()
            frame = gpd.read_file(path, encoding=_unmarked_encoding(path))
    except (DataSourceError, DataLayerError, UnicodeError, shapely.errors.ShapelyError) as error:
        raise InputError(
            f"{path} cannot be read as boundaries: {str(error).split(';')[0].rstrip('.')}. "
            "Give a whole shapefile, GeoPackage or GeoJSON file."
        ) from error
    if len(layers) > 1:
        raise InputError(f"{path} has the layers {listing(layers)}. Save the one you need alone.")
    if not isinstance(frame, gpd.GeoDataFrame) or frame.empty:
        raise InputError(f"{path} holds no polygons. Give a file of boundaries.")
    return frame


def _unmarked_encoding(path: Path) -> str | None:
    """GDAL reads a shapefile that has no .cpg as Latin-1, which garbles Chinese names."""
    parts = {file.suffix.lower(): file for file in boundary_files(path)}
    if ".cpg" in parts or ".dbf" not in parts:
        return None
    raw = parts[".dbf"].read_bytes()
    header_length = int.from_bytes(raw[8:10], "little")
    return guess_encoding(raw[header_length:].replace(b"\0", b" "))


def _name_field(frame: gpd.GeoDataFrame, wanted: str | None, label: str) -> str:
    fields = [str(name) for name in frame.columns if name != frame.geometry.name]
    if wanted in fields:
        return wanted
    keys = ["region"] if wanted is None else [fold(wanted)]
    found = [name for name in fields if fold(name) in keys]
    if wanted is None and not found:
        found = fields if len(fields) == 1 else [name for name in fields if fold(name) in REGION]
    if len(found) == 1:
        return found[0]
    problem = (
        "does not make plain which field names the regions"
        if wanted is None
        else f"has no field {wanted!r}{suggestion(wanted, fields)}"
    )
    examples = [f"{name} ({str(frame[name].iloc[0])[:20]!r})" for name in fields if len(frame)]
    cure = (
        f"Set --region-field to one of {listing(examples, 20)}" if examples else "Add a name field"
    )
    raise InputError(f"{label} {problem}. {cure}.")


def _in_lonlat(geometry: gpd.GeoSeries, label: str) -> np.ndarray:
    if geometry.crs is None:
        warn(f"{label} has no CRS, so its coordinates are read as longitude and latitude.")
    elif geometry.crs.is_projected:
        metres_per_unit = geometry.crs.axis_info[0].unit_conversion_factor
        geometry = geometry.segmentize(_EDGE_LENGTH_M / metres_per_unit).to_crs(LONLAT)
    elif geometry.crs.is_geographic:
        geometry = geometry.to_crs(LONLAT)
    west, south, east, north = geometry.total_bounds
    if west < -360 or east > 360 or south < -90 or north > 90:
        raise InputError(
            f"{label} spans x {west:g} to {east:g} and y {south:g} to {north:g}, which are not "
            "longitude and latitude. Set its true CRS (for a shapefile, the .prj file), and "
            "check that x and y are not swapped."
        )
    return shapely.force_2d(geometry.to_numpy())


def _repaired(shapes: np.ndarray, names: np.ndarray, label: str) -> np.ndarray:
    invalid = ~shapely.is_valid(shapes) & ~shapely.is_missing(shapes)
    if invalid.any():
        warn(f"{label}: repaired invalid polygons of {listing(dict.fromkeys(names[invalid]))}.")
        # The default method would turn the overlap of two parts into a hole.
        shapes[invalid] = shapely.make_valid(
            shapes[invalid], method="structure", keep_collapsed=False
        )
    return shapes


def _refuse_namesakes(rows: gpd.GeoDataFrame, name: str, label: str) -> None:
    for column in rows.columns:
        if fold(column) in _CODE_FIELDS and rows[column].nunique() > 1:
            raise InputError(
                f"{label}: the features named {name!r} differ in {column} "
                f"({listing(rows[column].unique(), 4)}), so they may be different places. "
                f"Set --region-field {column}, or remove that field to merge them."
            )


def _one_polygon(shapes: np.ndarray, name: str, label: str) -> shapely.Geometry:
    parts = shapely.get_parts(shapely.get_parts(shapes))
    parts = parts[shapely.area(parts) > 0]
    if not len(parts):
        raise InputError(f"{label}: {name!r} has no area. Regions must be polygons.")
    west, _, east, _ = shapely.total_bounds(parts)
    if west < -180 or east > 180:
        merged, world = shapely.union_all(parts), shapely.box(-180, -90, 180, 90)
        turned = [translate(merged, xoff=shift) & world for shift in (-360, 0, 360)]
        parts = shapely.get_parts(turned)
        return shapely.union_all(parts[shapely.area(parts) > 0])
    if len(shapes) == 1 and shapes[0].geom_type in ("Polygon", "MultiPolygon"):
        return shapes[0]
    return shapely.union_all(parts)
