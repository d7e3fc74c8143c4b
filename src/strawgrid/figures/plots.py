"""Figures from Python.

Each function draws on `ax`, or on a new figure, and returns the axes; save it with
`ax.figure.savefig`. `source` is what `run` or `allocate` returned, or a run's folder. All take
the keywords `width` (`double` or `single`) and `language` (`en` or `zh`). Maps also take
`colour_scale` (`classed` or `log`), `zoom` (regions' names, or west, south, east and north) and
`overlay` (a file of lines).
"""

import os
from pathlib import Path
from typing import Any, Protocol, TypeAlias, runtime_checkable

from matplotlib.axes import Axes

from strawgrid.common.seasons import NAMED_SEASONS
from strawgrid.emissions.emissions import Emissions
from strawgrid.errors import choose
from strawgrid.figures import maps
from strawgrid.figures.gallery import Gallery
from strawgrid.figures.scene import Scene
from strawgrid.figures.scene_file import read_scene
from strawgrid.figures.sheet import draw_maps
from strawgrid.figures.style import Style


@runtime_checkable
class Run(Protocol):
    """What `run` returns."""

    @property
    def out(self) -> Path: ...

    @property
    def scene(self) -> Scene | None: ...


Source: TypeAlias = Run | Emissions | str | os.PathLike[str]


def plot_emissions(
    source: Source,
    species: str | None = None,
    *,
    season: str | None = None,
    ax: Axes | None = None,
    **style: Any,
) -> Axes:
    """Map a species in t/km², over the whole period or in one `season` or month, by name."""
    gallery = _gallery(source, style)
    windows = NAMED_SEASONS | gallery.scene.seasons
    name = season and choose("season", season, list(windows))
    periods = {name or "": windows[name] if name else None}
    drawn = maps.emission_maps(
        gallery.scene, gallery.basemap, gallery.style, gallery.species(species), periods
    )
    return draw_maps(drawn, gallery.style, ax)


def plot_concentration(
    source: Source, species: str | None = None, *, ax: Axes | None = None, **style: Any
) -> Axes:
    """Map the box-model concentration of each cell."""
    gallery = _gallery(source, style)
    return gallery.draw("concentration", gallery.species(species), ax)


def plot_regions(
    source: Source,
    species: str | None = None,
    *,
    quantity: str = "emission",
    season: str | None = None,
    ax: Axes | None = None,
    **style: Any,
) -> Axes:
    """Map each region's `emission` or `concentration`, in all seasons or in one."""
    gallery = _gallery(source, style)
    name, quantity = (
        gallery.species(species),
        choose("quantity", quantity, ["emission", "concentration"]),
    )
    values = gallery.scene.by_region(name, quantity, "scenario" if season is None else "season")
    column = gallery.scene.scenario if season is None else choose("season", season, list(values))
    return draw_maps(
        maps.region_maps(gallery.basemap, gallery.style, name, values[[column]], quantity),
        gallery.style,
        ax,
    )


def plot_change(
    before: Source,
    after: Source,
    species: str | None = None,
    *,
    ax: Axes | None = None,
    **style: Any,
) -> Axes:
    """Map `after` less `before`, on a diverging scale. Both must be on one grid."""
    old, new = _gallery(before, style), _gallery(after, style)
    name = old.species(new.species(species))
    return draw_maps(
        maps.change_map(old.scene, new.scene, new.basemap, new.style, name), new.style, ax
    )


def plot_fires(source: Source, *, ax: Axes | None = None, **style: Any) -> Axes:
    """Map the fires that were used, over the cropland."""
    return _gallery(source, style).draw("fires", "", ax)


def plot_daily(
    source: Source, species: str | None = None, *, ax: Axes | None = None, **style: Any
) -> Axes:
    """Chart each day's emission by zone."""
    gallery = _gallery(source, style)
    return gallery.draw("daily", gallery.species(species), ax)


def plot_straw(source: Source, *, ax: Axes | None = None, **style: Any) -> Axes:
    """Chart the dry straw by crop and season. It needs a whole run, or its folder."""
    return _gallery(source, style).draw("straw", "", ax)


def plot_composition(source: Source, *, ax: Axes | None = None, **style: Any) -> Axes:
    """Chart what each crop's PM2.5 is made of."""
    return _gallery(source, style).draw("composition", "", ax)


def _gallery(source: Source, style: dict[str, Any]) -> Gallery:
    if isinstance(source, Emissions):
        scene = Scene.of(source)
    elif isinstance(source, Run):
        scene = source.scene or read_scene(source.out)
    else:
        scene = read_scene(Path(source))
    return Gallery.of(scene, Style(**style))
