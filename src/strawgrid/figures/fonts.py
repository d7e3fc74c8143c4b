"""The fonts of a figure."""

import atexit
import shutil
import tempfile
from functools import cache
from pathlib import Path

from fontTools import subset
from matplotlib import font_manager

from strawgrid.errors import InputError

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
    options.legacy_kern = True
    font = subset.load_font(font_manager.findfont("DejaVu Sans"), options)
    cutter = subset.Subsetter(options)
    cutter.populate(unicodes=_USUAL_CHARACTERS)
    cutter.subset(font)
    names = {1: _SLIM, 2: "Regular", 4: _SLIM, 6: _SLIM.replace(" ", "")}
    for record in font["name"].names:
        record.string = names.get(record.nameID, record.string)
    try:
        folder = tempfile.mkdtemp(prefix="strawgrid-font-")
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        font.save(Path(folder, "slim.ttf"))
    except OSError:
        return []
    font_manager.fontManager.addfont(Path(folder, "slim.ttf"))
    return [_SLIM]
