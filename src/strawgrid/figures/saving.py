"""From a figure to files."""

import io
import logging
from collections.abc import Iterable
from pathlib import Path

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
    return Image.frombuffer("RGBA", canvas.get_width_height(), canvas.buffer_rgba()).convert("RGB")  # type: ignore[arg-type]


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
            picture.save(path, dpi=dots, compress_level=1)
        elif suffix.startswith("tif"):
            picture.save(path, dpi=dots, compression="tiff_lzw")
        else:
            with style.applied():
                figure.savefig(path, dpi=style.dpi)
    return picture


def thumbnail(picture: Image.Image) -> bytes:
    picture.thumbnail((_SMALL_WIDTH, picture.height), Image.Resampling.BOX)
    data = io.BytesIO()
    picture.save(data, "JPEG", quality=88, subsampling=0)
    return data.getvalue()
