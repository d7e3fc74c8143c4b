"""A page to print: the map with its title, legend and scale bar."""

import uuid
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from strawgrid.export.gis.styles import plain_style
from strawgrid.geometry.grid import Bounds

# QGIS's numbers for the kinds of item.
_PAGE, _MAP, _LABEL, _LEGEND, _SCALE_BAR = 65638, 65639, 65641, 65642, 65646
# Left, top, width and height on an A4 sheet, in mm.
_MAP_BOX = (16, 22, 209, 166)


def print_layout(
    title: str,
    extent: Bounds,
    explained: Element,
    classes: int,
    shown: list[Element],
    degrees: float,
    lonlat: Element,
) -> Element:
    """`explained` is the layer tree's entry for the legend's layer, which has so many `classes`.

    The map is locked to the entries in `shown`, so that it always agrees with the title and the
    legend. It is so many `degrees` wide, and its graticule is in the CRS `lonlat`.
    """
    layout = Element("Layout", name="Map", units="mm", printResolution="300")
    page = _item(SubElement(layout, "PageCollection"), _PAGE, (0, 0, 297, 210))
    page.set("zValue", "0")
    view = _item(layout, _MAP, _MAP_BOX, frame="true", keepLayerSet="true", followPreset="false")
    locked = SubElement(view, "LayerSet")
    for layer in shown:
        SubElement(locked, "Layer", name=layer.attrib["name"]).text = layer.attrib["id"]
    _add_graticule(view, degrees, lonlat)
    west, south, east, north = extent
    per_mm = max((east - west) / _MAP_BOX[2], (north - south) / _MAP_BOX[3])
    half = np.array(_MAP_BOX[2:]) * per_mm / 2
    centre = np.array([west + east, south + north]) / 2
    edges = map(str, [*(centre - half), *(centre + half)])
    SubElement(view, "Extent", dict(zip(("xmin", "ymin", "xmax", "ymax"), edges, strict=True)))
    # QGIS would evaluate what stands between [% and %].
    label = _item(
        layout,
        _LABEL,
        (10, 7, 277, 13),
        labelText=title.replace("[%", "[ %"),
        htmlState="0",
        valign="128",
        halign="1",
    )
    SubElement(label, "LabelFont", description="Sans,13" if len(title) < 110 else "Sans,10")
    key = view.attrib["uuid"]
    legend = _item(
        layout,
        _LEGEND,
        (228, 22, 62, 100),
        map_uuid=key,
        resizeToContents="1",
        wrapChar=", ",
        columnCount="1",
        symbolWidth="7",
        symbolHeight="4",
    )
    entry = SubElement(SubElement(legend, "layer-tree-group"), explained.tag, explained.attrib)
    # Without the first line, which only names the band.
    order = ",".join(map(str, range(1, classes + 1)))
    SubElement(
        SubElement(entry, "customproperties"), "property", key="legend/node-order", value=order
    )
    lengths = np.array([1, 2, 5]) * 10 ** np.floor(np.log10(25 * per_mm / 1e3))
    km = lengths[lengths <= 25 * per_mm / 1e3].max()
    sizes = {
        "numUnitsPerSegment": f"{km:g}",
        "numSegments": "2",
        "numSegmentsLeft": "0",
        "height": "2",
        "labelBarSpace": "1.5",
    }
    _item(
        layout,
        _SCALE_BAR,
        (16, 195, 70, 11),
        mapUuid=key,
        style="Single Box",
        unitType="km",
        unitLabel="km",
        numMapUnitsPerScaleBarUnit="1",
        **sizes,
    )
    return layout


def _add_graticule(view: Element, degrees: float, lonlat: Element) -> None:
    spacing = str(
        next((step for step in (0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 30) if step >= degrees / 8), 60)
    )
    options = {
        "name": "Graticule",
        "show": "1",
        "intervalX": spacing,
        "intervalY": spacing,
        "showAnnotation": "1",
        "annotationFormat": "3",  # decimal degrees, with N, S, E or W
        "annotationPrecision": "1" if float(spacing) < 1 else "0",
        # 1 shows only latitudes, 2 only longitudes, and 3 nothing.
        "leftAnnotationDisplay": "1",
        "bottomAnnotationDisplay": "2",
        "rightAnnotationDisplay": "3",
        "topAnnotationDisplay": "3",
        "leftAnnotationPosition": "1",
        "bottomAnnotationPosition": "1",
        "frameAnnotationDistance": "1",
    }
    grid = SubElement(view, "ComposerMapGrid", options)
    line = plain_style("line", line_color="#a0a0a0", line_width="0.1")[0].find(".//symbol")
    assert line is not None
    SubElement(grid, "lineStyle").append(line)
    SubElement(grid, "text-style", fontSize="8", fontSizeUnit="Point", textColor="0,0,0,255")
    grid.append(lonlat)


def _item(parent: Element, kind: int, box: tuple[int, int, int, int], **options: str) -> Element:
    place = {
        "position": f"{box[0]},{box[1]},mm",
        "size": f"{box[2]},{box[3]},mm",
        "referencePoint": "0",
    }
    key = f"{{{uuid.uuid5(uuid.NAMESPACE_OID, f'strawgrid {kind}')}}}"
    usual = {
        "type": str(kind),
        "uuid": key,
        "visibility": "1",
        "zValue": str(len(parent)),
        "background": "false",
    }
    return SubElement(parent, "LayoutItem", usual | place | options)
