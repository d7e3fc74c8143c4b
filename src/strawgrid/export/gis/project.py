"""A QGIS project. Its paths are relative, so its folder can be moved."""

import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement

import numpy as np
from pyproj import CRS

from strawgrid.export.gis.print_layout import print_layout
from strawgrid.export.gis.styles import QGIS_VERSION, document
from strawgrid.export.gis.view import known_view
from strawgrid.geometry.frame import Frame
from strawgrid.geometry.grid import LONLAT

_ANIMATED = "1"
_TIME_UNITS = {"day": "d", "hour": "d", "month": "mon", "season": "mon", "year": "y"}


@dataclass(frozen=True, eq=False)
class Layer:
    """`table` and `geometry` are a GeoPackage layer's; a raster has neither. The legend of one
    that is `explained` is open."""

    name: str
    file: str
    crs: CRS
    style: list[Element]
    shown: bool = False
    table: str | None = None
    geometry: str | None = None
    explained: bool = True


def write_project(
    path: Path,
    groups: Mapping[str, tuple[bool, Sequence[Layer]]],
    frame: Frame,
    period: np.ndarray,
    step: str,
    title: str,
) -> None:
    """`groups` run from the top of the map down; each says whether it is shown.

    With daily steps the time slider starts on, or QGIS would draw hundreds of rasters at once.
    With months it starts off, since QGIS 3.22 would open at the first month and not at the total.
    """
    root = Element("qgis", version=QGIS_VERSION, projectname=title)
    SubElement(root, "title").text = title
    code, view = known_view(frame)
    crs = CRS(code)
    SubElement(root, "projectCrs").append(_crs(crs))
    tree, layers = SubElement(root, "layer-tree-group"), SubElement(root, "projectlayers")
    for heading, (shown, members) in groups.items():
        if members:
            group = SubElement(tree, "layer-tree-group", _state(shown, shown), name=heading)
        for layer in members:
            entry = _map_layer(layer, f"strawgrid_layer_{len(layers):04}")
            layers.append(entry)
            fields = {
                key: entry.findtext(tag, "")
                for key, tag in (
                    ("id", "id"),
                    ("source", "datasource"),
                    ("providerKey", "provider"),
                )
            }
            SubElement(
                group,
                "layer-tree-layer",
                fields | _state(layer.shown, layer.shown and layer.explained),
                name=layer.name,
            )

    corners = dict(zip(("xmin", "ymin", "xmax", "ymax"), map(str, view), strict=True))
    canvas = SubElement(root, "mapcanvas", name="theMapCanvas", annotationsVisible="1")
    SubElement(canvas, "units").text = "meters"
    extent = SubElement(canvas, "extent")
    for name, value in corners.items():
        SubElement(extent, name).text = value
    SubElement(canvas, "destinationsrs").append(_crs(crs))
    SubElement(SubElement(root, "ProjectViewSettings"), "DefaultViewExtent", corners).append(
        _crs(crs)
    )

    properties = SubElement(root, "properties")
    SubElement(SubElement(properties, "Paths"), "Absolute", type="bool").text = "false"
    SubElement(SubElement(properties, "Measure"), "Ellipsoid", type="QString").text = "EPSG:7030"
    SubElement(SubElement(properties, "SpatialRefSys"), "ProjectionsEnabled", type="int").text = "1"
    if _TIME_UNITS[step] == "d":
        controller = SubElement(properties, "TemporalControllerWidget")
        SubElement(controller, "NavigationMode", type="int").text = _ANIMATED
    clock = SubElement(
        root,
        "ProjectTimeSettings",
        timeStep="1",
        timeStepUnit=_TIME_UNITS[step],
        frameRate="1",
    )
    span = SubElement(clock, "TemporalRange")
    for name, moment in zip(("start", "end"), period, strict=True):
        SubElement(span, name).text = f"{moment}Z"
    totals = tree.find("*[@name='Totals']/*[@checked='Qt::Checked']")
    assert totals is not None
    classes = len(layers.findall(f"*[id='{totals.get('id')}']//item"))
    over, under = (
        tree.findall(f"*[@name='{name}']/*[@checked='Qt::Checked']")
        for name in ("Borders and fires", "Background")
    )
    degrees = frame.lonlat_bounds[2] - frame.lonlat_bounds[0]
    layout = print_layout(
        title, view, totals, classes, [*over, totals, *under], degrees, _crs(CRS(4326))
    )
    SubElement(root, "Layouts").append(layout)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(f"{path.stem}.qgs", document(root))


def _state(shown: bool, is_open: bool) -> dict[str, str]:
    return {
        "checked": "Qt::Checked" if shown else "Qt::Unchecked",
        "expanded": str(int(is_open)),
    }


def _map_layer(layer: Layer, key: str) -> Element:
    entry = Element("maplayer", type="raster" if layer.table is None else "vector")
    if layer.geometry is not None:
        entry.set("geometry", layer.geometry)
    entry.set("labelsEnabled", str(int(any(part.tag == "labeling" for part in layer.style))))
    source = f"./{layer.file}" + ("" if layer.table is None else f"|layername={layer.table}")
    provider = "gdal" if layer.table is None else "ogr"
    for tag, text in (
        ("id", key),
        ("datasource", source),
        ("layername", layer.name),
        ("provider", provider),
    ):
        SubElement(entry, tag).text = text
    SubElement(entry, "srs").append(_crs(layer.crs))
    entry.extend(layer.style)
    return entry


def _crs(crs: CRS) -> Element:
    element = Element("spatialrefsys")
    SubElement(element, "wkt").text = crs.to_wkt()
    if crs.srs.upper().startswith(("EPSG:", "ESRI:")):
        SubElement(element, "authid").text = crs.srs.upper()
    elif crs == LONLAT:
        SubElement(element, "authid").text = "EPSG:4326"
    return element
