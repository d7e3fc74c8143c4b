"""Every figure of a run, by name."""

import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import matplotlib as mpl
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from PIL import Image

from strawgrid.common.choices import FIGURES
from strawgrid.common.jobs import mapped
from strawgrid.common.seasons import MONTH_NAMES
from strawgrid.common.species import select_species
from strawgrid.errors import InputError, choose
from strawgrid.figures import charts, maps
from strawgrid.figures.basemap import Basemap
from strawgrid.figures.scene import Scene, Unavailable
from strawgrid.figures.sheet import draw_maps
from strawgrid.figures.style import DPI, Style

FORMATS = ("png", "pdf", "svg")
_SMALL_WIDTH = 1_240
_OF_NO_SPECIES = ("fires", "straw", "composition")


@dataclass(frozen=True, eq=False)
class Gallery:
    scene: Scene
    style: Style
    basemap: Basemap

    @classmethod
    def of(cls, scene: Scene, style: Style) -> Self:
        return cls(scene, style, Basemap(scene.regions, scene.grid, style, scene.country))

    def species(self, name: str | None) -> str:
        if name is None:
            return self.scene.main_species
        return select_species([name], self.scene.species, "the run")[0]

    def draw(self, name: str, species: str, ax: Axes | None = None) -> Axes:
        """Raises `Unavailable` where the run has nothing for that figure."""
        scene, style = self.scene, self.style
        if name in ("straw", "composition"):
            scene.require(name)
            return (charts.straw_chart if name == "straw" else charts.composition_chart)(
                scene, style, ax
            )
        if name == "daily":
            return charts.daily_chart(scene, style, species, ax)
        if name == "fires":
            scene.require(name)
            drawn = maps.fire_map(scene, self.basemap, style)
        elif name == "range":
            drawn = maps.range_maps(scene, self.basemap, style, species)
        elif name == "concentration":
            drawn = maps.concentration_map(scene, self.basemap, style, species)
        elif name in ("emissions", "seasons", "months"):
            drawn = maps.emission_maps(
                scene, self.basemap, style, species, self._periods(name, species)
            )
        else:
            quantity = "concentration" if name.startswith("concentration") else "emission"
            values = self._by_region(
                species, quantity, "scenario" if "scenarios" in name else "season"
            )
            drawn = maps.region_maps(self.basemap, style, species, values, quantity)
        return draw_maps(drawn, style, ax)

    def save(
        self, names: Sequence[str], species: Sequence[str], folder: Path, formats: Sequence[str]
    ) -> dict[str, bytes]:
        """Save figures, and return a small JPEG of each. With `all`, those that the run has
        nothing for are left out."""
        wants_all = [name.casefold() for name in names] == ["all"]
        chosen = FIGURES if wants_all else [choose("--figures", name, FIGURES) for name in names]
        stems = {
            name if name in _OF_NO_SPECIES else f"{one}_{name}".removesuffix("_emissions"): (
                name,
                one,
            )
            for one in species
            for name in chosen
        }

        def save_one(stem: str) -> bytes:
            try:
                figure = figure_of(self.draw(*stems[stem]))
            except Unavailable as lack:
                if wants_all:
                    return b""
                raise InputError(f"The figure {stems[stem][0]} cannot be drawn. {lack}") from None
            return _small(save_figure(figure, self.style, folder / stem, formats))

        order = sorted(stems, key=lambda stem: stems[stem][0] != "months")  # the slowest first
        drawn = mapped(save_one, order, "Drawing", "figure", on="processes")
        pictures = dict(zip(order, drawn, strict=True))
        return {name: pictures[stem] for stem, (name, _) in stems.items() if pictures[stem]}

    def _periods(self, name: str, species: str) -> dict[str, Sequence[int] | None]:
        if name == "emissions":
            return {name: None}
        daily = self.scene.daily(species).sum(axis=1)
        months = sorted(set(daily.index.month[daily > 0]))
        groups: dict[str, Sequence[int]] = {MONTH_NAMES[month - 1]: [month] for month in months}
        if name == "seasons":
            windows = self.scene.seasons
            rest = set(range(1, 13)).difference(*windows.values())
            groups = {**windows, "Other months": sorted(rest)}
        periods: dict[str, Sequence[int] | None] = {
            key: group for key, group in groups.items() if set(group) & set(months)
        }
        if len(periods) < 2:
            raise Unavailable(f"The run has emissions in fewer than two {name}.")
        return periods

    def _by_region(self, species: str, quantity: str, panels: str) -> pd.DataFrame:
        values = self.scene.by_region(species, quantity, panels)
        if panels == "scenario" and values.shape[1] < 2:
            raise Unavailable("The run has only one scenario.")
        return values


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
    picture = rendered(figure, style)
    # matplotlib would embed the Chinese OpenType font as TrueType, which some readers refuse.
    has_chinese = any(max(text.get_text(), default="") > "\u2e80" for text in figure.findobj(Text))
    for suffix in formats:
        stem.parent.mkdir(parents=True, exist_ok=True)
        path = stem.with_name(f"{stem.name}.{suffix}")
        if suffix == "png":
            picture.save(path, dpi=(DPI, DPI), compress_level=1)
        else:
            with style.applied(), mpl.rc_context({"pdf.fonttype": 3 if has_chinese else 42}):
                figure.savefig(path, dpi=DPI)
    return picture


def _small(picture: Image.Image) -> bytes:
    picture.thumbnail((_SMALL_WIDTH, picture.height), Image.Resampling.BOX)
    data = io.BytesIO()
    picture.save(data, "JPEG", quality=88, subsampling=0)
    return data.getvalue()
