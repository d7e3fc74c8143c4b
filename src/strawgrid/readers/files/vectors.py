"""Files of points, lines or polygons."""

import warnings
from pathlib import Path

import geopandas as gpd
import numpy as np
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from strawgrid.common.account import understood
from strawgrid.common.names import fold
from strawgrid.errors import InputError, listing, warn
from strawgrid.geometry.grid import LONLAT
from strawgrid.readers.files.archives import is_archive, unpacked
from strawgrid.readers.files.encodings import guess_encoding
from strawgrid.readers.files.paths import split_layer
from strawgrid.readers.files.text import read_text, require_file

SHAPEFILE_PARTS = (".shp", ".dbf", ".shx", ".prj", ".cpg")

_MAIN_FILES = (".shp", ".gpkg", ".json", ".geojson", ".kml", ".gml", ".fgb", ".tab", ".gdbtable")
# Straight edges of a projected polygon curve in lon/lat, so they are cut into pieces this long.
_EDGE_LENGTH_M = 2_000


def vector_files(path: Path) -> list[Path]:
    """The files behind a path: those in a folder, or a shapefile's parts, or itself."""
    path = split_layer(path)[0]
    if path.is_dir():
        return sorted(file for file in path.iterdir() if file.is_file())
    if path.suffix.lower() not in SHAPEFILE_PARTS:
        return [path]
    beside = (file for file in sorted(path.parent.iterdir()) if file.stem == path.stem)
    return [file for file in beside if file.suffix.lower() in SHAPEFILE_PARTS]


def read_vector(path: Path, what: str, field: str | None = None) -> gpd.GeoDataFrame:
    """Of several layers: that in `FILE:LAYER`, or else the coarsest that has the `field`."""
    path, layer = split_layer(path)
    require_file(path)
    if is_archive(path):
        with unpacked(path) as files:
            mains = {
                f.parent if f.suffix == ".gdbtable" else f
                for f in files
                if f.suffix.lower() in _MAIN_FILES
            }
            if len(mains) != 1:
                raise InputError(
                    f"{path} holds {listing(f.name for f in mains) or 'no shapes'}. "
                    "Unpack it, and give one file."
                )
            main = mains.pop()
            main = main.rename(main.with_suffix(".gdb")) if main.is_dir() else main
            return read_vector(Path(f"{main}:{layer}") if layer else main, what, field)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # GDAL's remarks on columns that we never use
            # GDAL takes JSON in UTF-8 only.
            is_json = path.name.lower().removesuffix(".gz").endswith("json")
            source = read_text(path).encode() if is_json else path
            if not is_json:
                layers = gpd.list_layers(source).dropna(subset="geometry_type")["name"].tolist()
                layer = _chosen_layer(path, layers, layer, field)
            encoding = _unmarked_encoding(path)
            frame = gpd.read_file(
                source, layer=None if is_json else layer, encoding=encoding, engine="pyogrio"
            )
    except (DataSourceError, DataLayerError, UnicodeError, shapely.errors.ShapelyError) as error:
        reason = "it is cut short or damaged" if is_json else str(error).split(";")[0].rstrip(".")
        raise InputError(
            f"{path} cannot be read as {what}: {reason}. "
            "Give a whole shapefile, GeoPackage or GeoJSON file."
        ) from error
    if not isinstance(frame, gpd.GeoDataFrame):
        raise InputError(f"{path} holds no shapes. Give a file of {what}.")
    _refuse_cut_shapefile(path)
    return frame


def _chosen_layer(
    path: Path, layers: list[str], named: str | None, field: str | None
) -> str | None:
    if named is None and len(layers) < 2:
        return next(iter(layers), None)
    if named is None:
        infos = {name: pyogrio.read_info(path, layer=name) for name in layers}
        sizes = {
            n: i["features"] for n, i in infos.items() if fold(field) in map(fold, i["fields"])
        }
        fitting = [name for name, size in sizes.items() if size == min(sizes.values())]
    else:
        fitting = [name for name in layers if fold(name) == fold(named)]
    if len(fitting) != 1:
        raise InputError(
            f"{path} has the layers {listing(layers)}. Name one, as {path}:{layers[-1]}."
        )
    understood(str(path), layer=f"{fitting[0]}, of {listing(layers)}")
    return fitting[0]


def in_lonlat(geometry: gpd.GeoSeries, label: str) -> np.ndarray:
    if geometry.crs is None:
        warn(f"{label} has no CRS, so its coordinates are read as longitude and latitude.")
    elif geometry.crs.is_projected:
        metres_per_unit = geometry.crs.axis_info[0].unit_conversion_factor
        geometry = geometry.segmentize(_EDGE_LENGTH_M / metres_per_unit).to_crs(LONLAT)
    elif geometry.crs.is_geographic:
        geometry = geometry.to_crs(LONLAT)
    west, south, east, north = geometry.total_bounds
    if west < -360 or east > 360 or south < -90.0001 or north > 90.0001:
        raise InputError(
            f"{label} spans x {west:g} to {east:g} and y {south:g} to {north:g}, which are not "
            "longitude and latitude. Set its true CRS (for a shapefile, the .prj file), and "
            "check that x and y are not swapped."
        )
    return shapely.force_2d(geometry.to_numpy())


def _shapefile_parts(path: Path) -> dict[str, Path]:
    return {file.suffix.lower(): file for file in vector_files(path)}


def _unmarked_encoding(path: Path) -> str | None:
    """GDAL reads a shapefile that has no .cpg as Latin-1, which garbles Chinese names."""
    parts = _shapefile_parts(path)
    if ".cpg" in parts or ".dbf" not in parts:
        return None
    raw = parts[".dbf"].read_bytes()
    header_length = int.from_bytes(raw[8:10], "little")
    return guess_encoding(raw[header_length:].replace(b"\0", b" "))


def _refuse_cut_shapefile(path: Path) -> None:
    """GDAL gives the features past the cut no shape, with no error."""
    shapes = _shapefile_parts(path).get(".shp")
    if shapes is not None:
        with shapes.open("rb") as file:
            length = 2 * int.from_bytes(file.read(28)[24:], "big")
        if shapes.stat().st_size < length:
            raise InputError(f"{shapes} is cut short. Get it again.")
