"""QGIS styles, as the XML that a .qml file, a GeoPackage and a project all hold."""

from xml.etree.ElementTree import Element, SubElement, tostring

import matplotlib as mpl
import numpy as np
from matplotlib.colors import to_hex, to_rgba

from strawgrid.geometry.sphere import Floats
from strawgrid.summary.classes import NEGLIGIBLE, class_limits, has_negligible_class

QGIS_VERSION = "3.22.0"
_BORDER = {"outline_color": "#404040", "outline_width": "0.15"}


def classes(values: Floats, palette: str, units: str) -> list[tuple[float, float, str, str]]:
    """Each class's lower and upper limit, colour and label."""
    limits = [0.0, *class_limits(values), np.inf]
    colours = mpl.colormaps[palette](np.linspace(0.08, 1, len(limits) - 1))
    if has_negligible_class(values, np.array(limits[1:])):
        colours[0] = to_rgba(NEGLIGIBLE)
    return [
        (
            low,
            high,
            to_hex(colour),
            f"over {low:g} {units}" if high == np.inf else f"{low:g} to {high:g} {units}",
        )
        for low, high, colour in zip(limits, limits[1:], colours, strict=False)
    ]


def raster_style(steps: list[tuple[float, float, str, str]], band: int = 1) -> list[Element]:
    top = str(steps[-1][0])
    pipe = Element("pipe")
    renderer = SubElement(
        pipe,
        "rasterrenderer",
        type="singlebandpseudocolor",
        band=str(band),
        opacity="1",
        alphaBand="-1",
        classificationMin="0",
        classificationMax=top,
    )
    shader = SubElement(
        SubElement(renderer, "rastershader"),
        "colorrampshader",
        colorRampType="DISCRETE",
        classificationMode="1",
        clip="0",
        minimumValue="0",
        maximumValue=top,
    )
    SubElement(shader, "item", value="0", color="#ffffff", alpha="0", label="zero")
    for _, high, colour, label in steps:
        SubElement(shader, "item", value=str(high), color=colour, alpha="255", label=label)
    return [pipe]


def graduated_style(
    column: str, steps: list[tuple[float, float, str, str]], outlined: bool
) -> list[Element]:
    renderer = Element(
        "renderer-v2", type="graduatedSymbol", attr=column, graduatedMethod="GraduatedColor"
    )
    ranges, symbols = SubElement(renderer, "ranges"), SubElement(renderer, "symbols")
    for number, (low, high, colour, label) in enumerate(steps):
        SubElement(
            ranges,
            "range",
            lower=str(low),
            upper=str(min(high, 1e30)),
            symbol=str(number),
            label=label,
            render="true",
        )
        symbols.append(
            _symbol(
                number, "fill", color=colour, **(_BORDER if outlined else {"outline_style": "no"})
            )
        )
    return [renderer]


def plain_style(kind: str, **options: str) -> list[Element]:
    """One `fill`, `line` or `marker` for every feature."""
    renderer = Element("renderer-v2", type="singleSymbol")
    SubElement(renderer, "symbols").append(_symbol(0, kind, **options))
    return [renderer]


def border_style() -> list[Element]:
    return plain_style("fill", style="no", **_BORDER)


def labels_of(expression: str) -> Element:
    labeling = Element("labeling", type="simple")
    settings = SubElement(labeling, "settings")
    font = {
        "fontSize": "8",
        "fontSizeUnit": "Point",
        "textColor": "0,0,0,255",
        "textOpacity": "1",
        "multilineHeight": "1",
    }
    text = SubElement(settings, "text-style", font, fieldName=expression, isExpression="1")
    SubElement(
        text,
        "text-buffer",
        bufferDraw="1",
        bufferSize="0.6",
        bufferSizeUnits="MM",
        bufferColor="255,255,255,255",
        bufferOpacity="0.8",
    )
    SubElement(settings, "text-format", multilineAlign="1")
    SubElement(settings, "placement", placement="4", centroidInside="1")
    SubElement(settings, "rendering", drawLabels="1", obstacle="0")
    return labeling


def between_fields(start: str, end: str) -> Element:
    return Element("temporal", enabled="1", mode="2", startField=start, endField=end)


def between_moments(start: np.datetime64 | None, end: np.datetime64) -> Element:
    """QGIS counts a range that only touches a frame as in it, so both ends are a second inside."""
    temporal = Element("temporal", enabled="1", mode="0", fetchMode="0")
    span = SubElement(temporal, "fixedRange")
    # With no start, the range is all the time before its end.
    SubElement(span, "start").text = (
        None if start is None else f"{start.astype('datetime64[s]') + 1}Z"
    )
    SubElement(span, "end").text = f"{end.astype('datetime64[s]') - 1}Z"
    return temporal


def qml(style: list[Element]) -> str:
    root = Element("qgis", version=QGIS_VERSION, styleCategories="AllStyleCategories")
    root.extend(style)
    return document(root)


def document(root: Element) -> str:
    return f"<!DOCTYPE qgis>\n{tostring(root, encoding='unicode')}\n"


def _symbol(number: int, kind: str, **options: str) -> Element:
    symbol = Element("symbol", name=str(number), type=kind, alpha="1", clip_to_extent="1")
    layer = SubElement(
        symbol, "layer", {"class": f"Simple{kind.capitalize()}", "enabled": "1", "pass": "0"}
    )
    values = SubElement(layer, "Option", type="Map")
    for name, value in options.items():
        SubElement(values, "Option", name=name, type="QString", value=value)
    return symbol
