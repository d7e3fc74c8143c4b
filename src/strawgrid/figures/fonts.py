"""The fonts of a figure."""

import os
import zlib
from functools import cache
from pathlib import Path

from fontTools import subset
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.cu2quPen import Cu2QuPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib import TTFont
from matplotlib import font_manager
from matplotlib.figure import Figure, SubFigure
from matplotlib.text import Text

from strawgrid.errors import InputError
from strawgrid.readers.files.memory import scratch_folder

_SLIM = "DejaVu Sans Slim"
_USUAL_CHARACTERS = [*range(32, 256), *range(0x2070, 0x20A0), *map(ord, "−–…→")]

_SYSTEM_FONTS = (
    "Noto Sans CJK SC",
    "Noto Sans SC",
    "Source Han Sans SC",
    "Microsoft YaHei",
    "SimHei",
    "PingFang SC",
    "WenQuanYi Zen Hei",
)


@cache
def chinese_font() -> str | None:
    try:
        from pylopdf_fonts_zh_cn import sans_path
    except ImportError:
        installed = {font.name for font in font_manager.fontManager.ttflist}
        return next((name for name in _SYSTEM_FONTS if name in installed), None)
    font_manager.fontManager.addfont(sans_path())
    return font_manager.FontProperties(fname=sans_path()).get_name()


def font_families(language: str) -> list[str]:
    if language == "zh" and chinese_font() is None:
        raise InputError('Chinese labels need a font. Install it: pip install "strawgrid[zh]".')
    return [*_slim_font(), "DejaVu Sans", *filter(None, [chinese_font()])]


@cache
def _slim_font() -> list[str]:
    """DejaVu Sans with only the usual characters. Embedding the whole font in a PDF takes longer
    than drawing the figure."""
    options = subset.Options(layout_features=[], hinting=False, notdef_outline=True)
    options.drop_tables += ["GPOS", "GSUB", "GDEF", "MATH", "FFTM"]
    options.legacy_kern = options.glyph_names = True  # EPS finds glyphs by name
    font = subset.load_font(font_manager.findfont("DejaVu Sans"), options)
    cutter = subset.Subsetter(options)
    cutter.populate(unicodes=_USUAL_CHARACTERS)
    cutter.subset(font)
    names = {1: _SLIM, 2: "Regular", 4: _SLIM, 6: _SLIM.replace(" ", "")}
    for record in font["name"].names:
        record.string = names.get(record.nameID, record.string)
    return _installed(font, _SLIM)


def use_truetype(figure: Figure | SubFigure) -> None:
    """Chinese fonts have OpenType outlines, which matplotlib can embed in a PDF only as Type 3."""
    texts = [text for text in figure.findobj(Text) if max(text.get_text(), default="") > "\u2e80"]
    for axes in figure.axes if texts else []:  # so that the ticks are there, with their text
        texts += [*axes.get_xticklabels(), *axes.get_yticklabels()]
    characters = {char for text in texts for char in text.get_text() if char > "\u2e80"}
    if characters and (name := chinese_font()) is not None:
        own = _truetype(name, "".join(sorted(characters | set("年月日"))))
        for text in texts:
            families = list(text.get_fontfamily())
            at = families.index(name) if name in families else len(families)
            text.set_fontfamily([*families[:at], *own, *families[at:]])


@cache
def _truetype(family: str, characters: str) -> list[str]:
    source = TTFont(str(font_manager.findfont(family)), fontNumber=0, lazy=True)
    if "glyf" in source:
        return []
    known, outlines = source.getBestCmap(), source.getGlyphSet()
    codes = {ord(char): f"uni{ord(char):04X}" for char in characters if ord(char) in known}
    glyphs, metrics = {".notdef": TTGlyphPen(None).glyph()}, {".notdef": (500, 0)}
    for code, name in codes.items():
        pen = TTGlyphPen(None)
        outlines[known[code]].draw(Cu2QuPen(pen, 1.0, reverse_direction=True))
        glyphs[name], metrics[name] = pen.glyph(), source["hmtx"][known[code]]
    name, builder = (
        f"Strawgrid Han {zlib.crc32(characters.encode()):08x}",
        FontBuilder(source["head"].unitsPerEm),
    )
    builder.setupGlyphOrder(list(glyphs))
    builder.setupCharacterMap(codes)
    builder.setupGlyf(glyphs)
    builder.setupHorizontalMetrics(metrics)
    builder.setupHorizontalHeader(ascent=source["hhea"].ascent, descent=source["hhea"].descent)
    builder.setupNameTable(
        {
            "familyName": name,
            "styleName": "Regular",
            "fullName": name,
            "psName": name.replace(" ", ""),
        }
    )
    builder.setupOS2(usWeightClass=400)
    builder.setupPost()
    return _installed(builder.font, name)


def _installed(font: TTFont, name: str) -> list[str]:
    try:
        font.save(path := Path(scratch_folder(), f"{name} {os.getpid()}.ttf"))
    except OSError:
        return []
    font_manager.fontManager.addfont(path)
    return [name]
