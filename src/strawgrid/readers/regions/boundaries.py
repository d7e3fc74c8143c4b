"""Users' boundaries."""

import os
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from shapely.affinity import translate

from strawgrid.common.account import understood
from strawgrid.common.names import fold
from strawgrid.errors import InputError, expected, listing, warn
from strawgrid.geometry.grid import LONLAT
from strawgrid.readers.files.vectors import in_lonlat, read_vector
from strawgrid.readers.regions.gazetteer import PARENT, Gazetteer
from strawgrid.readers.regions.name_field import code_field, name_field, parent_fields
from strawgrid.readers.regions.namesakes import distinct_names
from strawgrid.readers.tables.workbook import cell_text

RegionSource: TypeAlias = str | os.PathLike[str] | gpd.GeoDataFrame


_LOCAL_NAMES = ("localname", "namelocal", "namezh")


@dataclass(frozen=True, eq=False)
class Boundaries:
    """Features as they were given, and their `shapes` in longitude and latitude."""

    label: str
    frame: gpd.GeoDataFrame
    shapes: np.ndarray


def read_boundaries(
    source: RegionSource, label: str = "the regions table", field: str | None = None
) -> Boundaries:
    if isinstance(source, gpd.GeoSeries):
        source = source.rename_axis("region").to_frame("geometry")
    if isinstance(source, gpd.GeoDataFrame):
        source = (
            source.reset_index() if source.index.name not in (None, *source.columns) else source
        )
    else:
        expected("The regions", source, str, os.PathLike, wanted="a path or a GeoDataFrame")
        label, source = str(source), read_vector(Path(source), "boundaries", field)
    if source.empty:
        raise InputError(f"{label} holds no polygons. Give a file of boundaries.")
    return Boundaries(label, source, in_lonlat(source.geometry, label))


def named_regions(
    boundaries: Boundaries,
    region_field: str | None,
    hints: Collection[str],
    gazetteer: Gazetteer,
    keeps_fields: bool = False,
) -> gpd.GeoDataFrame:
    """`hints` are names that the regions should have, which can show the field that holds them."""
    label, frame = boundaries.label, boundaries.frame
    field = name_field(frame, region_field, hints, label, gazetteer)
    nameless = (frame[field].map(cell_text) == "").to_numpy()
    if nameless.all():
        raise InputError(f"{label}: no feature has a name. Choose another --region-field.")
    if nameless.any():
        warn(f"{label}: {nameless.sum()} features have no name and are left out.")
    frame = frame[~nameless].reset_index(drop=True)
    names = distinct_names(frame, field, boundaries.shapes[~nameless], label, gazetteer)
    shapes = _repaired(_unwrapped(boundaries.shapes[~nameless], names, label), names, label)

    keys = np.array([gazetteer.key(name) for name in names])
    groups = list(pd.Series(keys).groupby(keys, sort=False).indices.values())
    groups.sort(key=lambda rows: rows[0])
    firsts = [rows[0] for rows in groups]
    columns = {"region": list(names[firsts])}
    for name in frame.columns.drop(frame.geometry.name) if keeps_fields else ():
        is_taken = fold(name) in ("region", "name", "geometry", "geom", "fid")
        columns[f"own_{name}" if is_taken else name] = list(frame[name].iloc[firsts])
    zone = next((name for name in frame.columns if fold(name) == "zone"), None)
    local = next(
        (name for name in frame.columns if fold(name) in _LOCAL_NAMES and name != field), None
    )
    for column, its_field in (
        ("code", code_field(frame, field)),
        ("zone", zone),
        ("local_name", local),
    ):
        if its_field is not None:
            columns[column] = [cell_text(value) or None for value in frame[its_field].iloc[firsts]]
    if "full_name" in frame:  # read before
        columns["full_name"] = list(frame["full_name"].iloc[firsts])
    elif parents := parent_fields(frame, field):
        # The first is the state or province, which is what tables name.
        full = frame[field].map(cell_text) + PARENT + frame[parents[0]].map(cell_text)
        if all(full.iloc[rows].nunique() == 1 for rows in groups):
            columns["full_name"] = list(full.iloc[firsts])
    understood(
        label,
        regions=f"{len(groups):,}, from {len(frame):,} features, named by {field}: "
        f"{listing(names[firsts], 5)}",
        extent=",".join(f"{edge:.2f}" for edge in shapely.total_bounds(shapes)),
    )
    polygons = [_one_polygon(shapes[rows], names[rows[0]], label) for rows in groups]
    return gpd.GeoDataFrame(columns, geometry=polygons, crs=LONLAT)


def region_codes(regions: gpd.GeoDataFrame) -> dict[str, str]:
    """Names by their codes and their full names, where one belongs to one region."""
    codes: dict[str, str] = {}
    for column in regions.columns.intersection(["code", "full_name"]):
        coded = regions.dropna(subset=column).drop_duplicates(column, keep=False)
        codes |= zip(coded[column], coded["region"], strict=True)
    return codes


def read_shapes(path: Path) -> np.ndarray:
    """A file's lines or polygons, in longitude and latitude."""
    return in_lonlat(read_vector(path, "lines").geometry.dropna(), str(path))


def _unwrapped(shapes: np.ndarray, names: np.ndarray, label: str) -> np.ndarray:
    """An edge from 179° to -179° is taken to cross 180°, and not to go round the Earth."""
    boxes = shapely.bounds(shapes)
    for number in np.flatnonzero(boxes[:, 2] - boxes[:, 0] > 180):
        parts = shapely.get_parts(shapes[number])
        crossing = [_crosses(part) for part in parts]
        if any(crossing):
            warn(
                f"{label}: {names[number]} has an edge over 180° long, and is taken to cross 180°."
            )
            parts[crossing] = shapely.transform(
                parts[crossing], lambda xy: np.c_[xy[:, 0] % 360, xy[:, 1]]
            )
            shapes[number] = shapely.GeometryCollection(list(parts))
    return shapes


def _crosses(polygon: shapely.Geometry) -> bool:
    lon = shapely.get_coordinates(shapely.get_exterior_ring(polygon))[:, 0]
    jumps = np.flatnonzero(np.abs(np.diff(lon)) > 180)
    return (
        bool(len(jumps))
        and bool((np.abs(lon) <= 180).all())
        and bool((np.abs(lon[[*jumps, *(jumps + 1)]]) < 180).any())
    )


def _repaired(shapes: np.ndarray, names: np.ndarray, label: str) -> np.ndarray:
    invalid = ~shapely.is_valid(shapes) & ~shapely.is_missing(shapes)
    if invalid.any():
        warn(f"{label}: repaired invalid polygons of {listing(dict.fromkeys(names[invalid]))}.")
        # The default method would turn the overlap of two parts into a hole.
        shapes[invalid] = shapely.make_valid(
            shapes[invalid], method="structure", keep_collapsed=False
        )
    return shapes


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
