"""Figures from Python."""

import functools
import inspect
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from itertools import product
from pathlib import Path
from typing import Any, Protocol, TypeAlias, TypeVar, runtime_checkable

import numpy as np
from matplotlib.axes import Axes

from strawgrid.common.seasons import NAMED_SEASONS
from strawgrid.common.species import select_species
from strawgrid.emissions.emissions import Emissions
from strawgrid.emissions.saved import SavedEmissions
from strawgrid.errors import InputError, choose, suggestion
from strawgrid.figures import words
from strawgrid.figures.fonts import use_truetype
from strawgrid.figures.gallery import Gallery
from strawgrid.figures.mapping import maps
from strawgrid.figures.mapping.sheet import draw_maps
from strawgrid.figures.style import DPI, Style
from strawgrid.storage.folder import folder_of
from strawgrid.summary.scene import Scene
from strawgrid.summary.scene_file import read_scenes

Plot = TypeVar("Plot", bound=Callable[..., Axes])
_FOR_ALL = {
    "title": "In place of the figure's own.",
    "width": "`double` (175 mm) or `single` (85 mm), for a new figure.",
    "language": "`en` or `zh`.",
    "dpi": "Of a new figure.",
}
_FOR_MASSES = {"units": "As `t/km2`, `kg m-2 s-1`, `Gg` or `ng/m3`."}
_IN_TIME = {
    "start": "The first date to show.",
    "end": "The last date to show.",
    "zoom": "Regions' names; or west, south, east and north.",
}
_FOR_MAPS = {
    "labels": "Whether to name the regions. A study area does by default.",
    "points": 'Places, as `{"Xian": (108.9, 34.3)}`, or a table of `name`, `lon` and `lat`.',
    "overlay": "A file of lines or polygons to draw on top.",
    "colorbar": "Whether to draw the key.",
}
_FOR_SCALES = {
    "cmap": "A colour map, or its name.",
    "vmin": "The low end of the scale.",
    "vmax": "The high end of the scale.",
    "levels": "The limits of the classes, or their number.",
    "norm": "A matplotlib norm, `linear` or `log`, for a smooth scale.",
    "colour_scale": "`classed` or `log`.",
}
_EVERY = _FOR_SCALES | _FOR_MASSES | _IN_TIME | _FOR_MAPS | _FOR_ALL
_DEFAULTS = {each.name: each for each in fields(Style)}


@runtime_checkable
class Run(Protocol):
    """What `run` returns."""

    @property
    def out(self) -> Path: ...

    @property
    def scene(self) -> Scene | None: ...


Source: TypeAlias = Run | Emissions | str | os.PathLike[str]


def _takes(options: Mapping[str, str]) -> Callable[[Plot], Plot]:
    """Puts the options of `Style` into a function's signature and its help."""

    def decorate(plot: Any) -> Any:
        @functools.wraps(plot)
        def checked(*args: Any, **given: Any) -> Axes:
            for name in set(given) - set(own.parameters) - set(_EVERY):
                raise InputError(
                    f"{plot.__name__} has no option {name!r}{suggestion(name, options)}."
                )
            axes = plot(*args, **given)
            use_truetype(axes.figure)
            return axes

        own, keyword = inspect.signature(plot), inspect.Parameter.KEYWORD_ONLY
        more = [
            inspect.Parameter(name, keyword, default=_DEFAULTS[name].default) for name in options
        ]
        *named, rest = own.parameters.values()
        checked.__signature__ = own.replace(parameters=[*named, *more, rest])  # type: ignore[attr-defined]
        described = {
            "ax": "Your own axes, cartopy's too; or one for each panel. The first is returned.",
            **options,
        }
        lines = "".join(f"{name}\n    {text}\n" for name, text in described.items())
        checked.__doc__ = (
            f"{inspect.cleandoc(plot.__doc__ or '')}\n\nOther Parameters\n----------------\n{lines}"
        )
        return checked

    return decorate


@_takes(_EVERY)
def plot_emissions(
    source: Source | Sequence[Source] | Mapping[str, Source],
    species: str | Sequence[str] | None = None,
    *,
    season: str | Sequence[str | tuple[str, str]] | None = None,
    ax: Any = None,
    **style: Any,
) -> Axes:
    """Map a species in t/km². Several runs, species or periods go side by side, on one scale.

    Parameters
    ----------
    source
        What `run`, `open_run` or `allocate` returned, or a run's folder; or a list of those, or a
        dict of them by title.
    season
        A season or a month by name; or a list of those, and of pairs of a first and a last date.

    Examples
    --------
    >>> ax = sg.plot_emissions(example, "CO", season=["June", "October"], cmap="magma_r")
    >>> ax.get_title("left")[:8]
    '(a) June'
    """
    look = _style(style)
    scenes = [each.during(look.start, look.end) for each in _scenes(source)]
    titles = list(source) if isinstance(source, Mapping) else maps.run_names(scenes, look)
    wanted = [species] if species is None or isinstance(species, str) else list(species)
    periods = [season] if season is None or isinstance(season, str) else list(season)
    shown = []
    for (title, scene), one, period in product(zip(titles, scenes, strict=True), wanted, periods):
        name = select_species([one or scenes[0].main_species], scene.species, "the run")[0]
        when, days = _period(scene, period, look)
        has_title = len(scenes) > 1 or isinstance(source, Mapping) or not (when or len(wanted) > 1)
        parts = [str(title) * has_title, words.formula(name) * (len(wanted) > 1), when]
        shown.append(maps.Shown(", ".join(filter(None, parts)), scene, name, days))
    if not shown:
        raise InputError("There is nothing to draw. Give at least one species and one period.")
    return draw_maps(maps.emission_maps(shown, Gallery.of(scenes[0], look).basemap, look), look, ax)


@_takes(_EVERY)
def plot_concentration(
    source: Source, species: str | None = None, *, ax: Axes | None = None, **style: Any
) -> Axes:
    """Map the box-model concentration of each cell.

    Examples
    --------
    >>> sg.plot_concentration(example, levels=[1, 10, 50]).get_title("left")
    '2012: 114 fire days'
    """
    gallery = _gallery(source, style)
    return gallery.draw("concentration", gallery.species(species), ax)


@_takes(_EVERY)
def plot_regions(
    source: Source,
    species: str | None = None,
    *,
    quantity: str = "emission",
    season: str | None = None,
    ax: Axes | None = None,
    **style: Any,
) -> Axes:
    """Map each region's `emission` or `concentration`, in all seasons or in one.

    Examples
    --------
    >>> sg.plot_regions(example, units="t/km2", title="Two provinces").get_title("left")
    'Two provinces'
    """
    gallery = _gallery(source, style)
    scene, name = gallery.scene, gallery.species(species)
    quantity = choose("quantity", quantity, ["emission", "concentration"])
    of_year = quantity == "concentration"
    values = scene.by_region(name, quantity, "scenario" if season is None and of_year else "season")
    if season is None and not of_year:
        values = values.sum(axis=1).to_frame(scene.scenario)
    values = values[[scene.scenario if season is None else choose("season", season, list(values))]]
    drawn = maps.region_maps(scene, gallery.basemap, gallery.style, name, values, quantity, of_year)
    return draw_maps(drawn, gallery.style, ax)


@_takes(_EVERY)
def plot_change(
    before: Source,
    after: Source,
    species: str | None = None,
    *,
    ax: Axes | None = None,
    **style: Any,
) -> Axes:
    """Map `after` less `before`, on a diverging scale. Both must be on one grid.

    Examples
    --------
    >>> ndrc = sg.run(only="Henan,Anhui", scenario="NDRC", write="none", out="ndrc")
    >>> "NDRC" in sg.plot_change(example, ndrc).get_title("left")
    True
    """
    old, new = _gallery(before, style), _gallery(after, style)
    name = old.species(new.species(species))
    return draw_maps(
        maps.change_map(old.scene, new.scene, new.basemap, new.style, name), new.style, ax
    )


@_takes(_IN_TIME | _FOR_MAPS | _FOR_ALL)
def plot_fires(source: Source, *, ax: Axes | None = None, **style: Any) -> Axes:
    """Map the fires that were used, over the cropland.

    Examples
    --------
    >>> sg.plot_fires(example, start="2012-06-01", end="2012-06-30").get_title("left")[:24]
    '2012-06-01 to 2012-06-30'
    """
    return _gallery(source, style).draw("fires", "", ax)


@_takes(_FOR_MASSES | _IN_TIME | _FOR_ALL)
def plot_daily(
    source: Source, species: str | None = None, *, ax: Axes | None = None, **style: Any
) -> Axes:
    """Chart each day's emission on the grid, by zone or region.

    Examples
    --------
    >>> sg.plot_daily(example, "CO", units="t").get_ylabel()
    'CO a day (t)'
    """
    gallery = _gallery(source, style)
    return gallery.draw("daily", gallery.species(species), ax)


@_takes(_FOR_MASSES | _FOR_ALL)
def plot_straw(source: Source, *, ax: Axes | None = None, **style: Any) -> Axes:
    """Chart the dry straw by crop and season. It needs a whole run, or its folder.

    Examples
    --------
    >>> sg.plot_straw(example).get_yticklabels()[0].get_text()
    'Wheat'
    """
    return _gallery(source, style).draw("straw", "", ax)


@_takes(_FOR_ALL)
def plot_composition(source: Source, *, ax: Axes | None = None, **style: Any) -> Axes:
    """Chart what each crop's PM2.5 is made of.

    Examples
    --------
    >>> sg.plot_composition(example).get_legend().get_texts()[0].get_text()
    'OC'
    """
    return _gallery(source, style).draw("composition", "", ax)


def _style(options: dict[str, Any]) -> Style:
    given = {name: value for name, value in options.items() if value is not None}
    usual = Style(follows_rc=True).users_rc.get("figure.dpi", DPI)
    return Style(**{"dpi": usual} | given, follows_rc=True)


def _gallery(source: Source, style: dict[str, Any]) -> Gallery:
    scene, *others = _scenes(source)
    if others:
        raise InputError("This figure is of one run. Give one, or one of a run's years.")
    return Gallery.of(scene, _style(style))


def _scenes(source: Any) -> list[Scene]:
    if isinstance(source, Mapping | list | tuple):
        items = source.values() if isinstance(source, Mapping) else source
        return [scene for each in items for scene in _scenes(each)] or _scenes(None)
    if isinstance(source, Emissions):
        return [Scene.of(source)]
    if isinstance(source, Run) and source.scene is not None:
        return [source.scene]
    return read_scenes(
        source.path.parent if isinstance(source, SavedEmissions) else folder_of(source)
    )


def _period(
    scene: Scene, period: str | tuple[str, str] | None, style: Style
) -> tuple[str, np.ndarray | None]:
    if period is None:
        return "", None
    if isinstance(period, str):
        windows = NAMED_SEASONS | scene.seasons
        windows |= {name.partition(" (")[0]: months for name, months in windows.items()}
        name = choose("season", period, list(windows))
        return style.label(name), scene.days_in(windows[name])
    part = scene.during(*period)
    return words.period(style.language, *part.dates), part.days
