"""From a figure to files."""

import io
import logging
import struct
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from isal import isal_zlib
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from strawgrid.errors import choose
from strawgrid.figures.fonts import use_truetype
from strawgrid.figures.style import Style

FORMATS = ("png", "pdf", "svg", "tiff", "eps")
_SMALL_WIDTH = 1_240


def formats_of(names: Iterable[str]) -> list[str]:
    return [
        "tif" if name.casefold() == "tif" else choose("--format", name, FORMATS) for name in names
    ]


def figure_of(axes: Axes) -> Figure:
    assert isinstance(axes.figure, Figure)
    return axes.figure


def rendered(figure: Figure, style: Style) -> Image.Image:
    canvas = FigureCanvasAgg(figure)
    with style.applied():
        canvas.draw()
    return Image.frombytes("RGB", canvas.get_width_height(), canvas.buffer_rgba(), "raw", "RGBX")  # type: ignore[arg-type]


def save_figure(figure: Figure, style: Style, stem: Path, formats: Iterable[str]) -> Image.Image:
    """Save it in each format, and return its picture."""
    use_truetype(figure)
    picture, dots = rendered(figure, style), (style.dpi, style.dpi)
    figure.set_layout_engine("none")  # it is laid out now
    # That EPS has no transparency is no news.
    logging.getLogger("matplotlib.backends.backend_ps").setLevel(logging.ERROR)
    for suffix in formats:
        stem.parent.mkdir(parents=True, exist_ok=True)
        path = stem.with_name(f"{stem.name}.{suffix}")
        if suffix == "png":
            path.write_bytes(_png(picture, style.dpi))
        elif suffix.startswith("tif"):
            picture.save(path, dpi=dots, compression="tiff_lzw")
        else:
            # An image in EPS would hide what lies under it.
            images = figure.findobj(lambda part: part.get_rasterized()) if suffix == "eps" else []
            for part in images:
                part.set_rasterized(False)
            with style.applied():
                figure.savefig(path, dpi=style.dpi)
            for part in images:
                part.set_rasterized(True)
    return picture


def _png(picture: Image.Image, dpi: float) -> bytes:
    """Pillow's encoder takes half as long as drawing the figure."""
    rows = np.asarray(picture).reshape(picture.height, -1)
    # Filter 2: each row as its difference from the one above.
    filtered = np.full((len(rows), rows.shape[1] + 1), 2, dtype=np.uint8)
    filtered[0, 1:] = rows[0]
    np.subtract(rows[1:], rows[:-1], out=filtered[1:, 1:])
    chunks = (
        b"IHDR" + struct.pack(">IIBBBBB", *picture.size, 8, 2, 0, 0, 0),
        b"pHYs" + struct.pack(">IIB", *[round(dpi / 0.0254)] * 2, 1),
        b"IDAT" + isal_zlib.compress(filtered.data, 2),
        b"IEND",
    )
    framed = (
        struct.pack(">I", len(c) - 4) + c + struct.pack(">I", isal_zlib.crc32(c)) for c in chunks
    )
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)


def thumbnail(picture: Image.Image) -> bytes:
    picture.thumbnail((_SMALL_WIDTH, picture.height), Image.Resampling.BOX)
    data = io.BytesIO()
    picture.save(data, "JPEG", quality=80, subsampling=0)
    return data.getvalue()
