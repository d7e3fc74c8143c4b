"""Figures from Python."""

import functools
import inspect
import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias, TypeVar, runtime_checkable

import numpy as np
from matplotlib.axes import Axes

from strawgrid.common.seasons import NAMED_SEASONS, months_of, seasons_of_the_weather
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
from strawgrid.figures.year_charts import months_chart, parts_chart
from strawgrid.storage.folder import folder_of
from strawgrid.summary.derived_scenes import mean_of, scene_around
from strawgrid.summary.scene import Scene
from strawgrid.summary.scene_file import read_scenes

if TYPE_CHECKING:
    import xarray as xr

Plot = TypeVar("Plot", bound=Callable[..., Axes])
_FOR_ALL = {
    "title": "In place of the figure's own. An empty text leaves it out.",
    "width": "`double` (175 mm), `single` (85 mm) or a number of mm, for a new figure.",
    "caveat": "Whether to print the line about uncertainty.",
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
    "overlay": "Lines or polygons to draw on top: a file or a GeoDataFrame.",
    "columns": "How many maps stand side by side.",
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
            "ax": "Your own axes, cartopy's too; or one for each panel. The first is returned. "
            "Our own axes have the map's projection as `ax.crs`.",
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
    source: "Source | Sequence[Source] | Mapping[str, Source] | xr.DataArray",
    species: str | Sequence[str] | None = None,
    *,
    season: str | Sequence[str | tuple[str, str]] | None = None,
    mean: bool = False,
    ax: Any = None,
    **style: Any,
) -> Axes:
    """Map a species in t/km². Several runs, species or periods go side by side, on one scale.

    Parameters
    ----------
    source
        What `run`, `open_run` or `allocate` returned, or a run's folder; or a list of those, or a
        dict of them by title. A DataArray by `lat` and `lon` is drawn as it is.
    season
        The months of burning: a season or a month by name, or a range such as `"3-5"`. Or a list
        of those, and of pairs of a first and a last date.
    mean
        Draw one map of the mean, where the source has several years.

    Examples
    --------
    >>> ax = sg.plot_emissions(example, "CO", season=["June", "October"], cmap="magma_r")
    >>> ax.figure.savefig("two_months.png")
    """
    look = _style(style)
    if hasattr(source, "dims"):
        return _own_field(source, look, ax)
    scenes = [each.during(look.start, look.end) for each in _scenes(source)]
    titles = list(source) if isinstance(source, Mapping) else maps.run_names(scenes, look)
    if mean and len(scenes) > 1:
        scenes = [mean_of(scenes)]
        titles = [look.period(scenes[0])]
    wanted = [species] if species is None or isinstance(species, str) else list(species)
    periods = [season] if season is None or isinstance(season, str) else list(season)
    shown = []
    for (title, scene), one, period in product(zip(titles, scenes, strict=True), wanted, periods):
        name = select_species([one or scenes[0].main_species], scene.species, "the run")[0]
        when, days = _period(scene, period, look)
        is_named = len(scenes) > 1 or isinstance(source, Mapping) or bool(scene.spans)
        has_title = is_named or not (when or len(wanted) > 1)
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
    >>> ax = sg.plot_concentration(example, levels=[1, 10, 50])
    >>> ax.figure.savefig("concentration.png")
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
    >>> ax = sg.plot_regions(example, units="t/km2", title="Two provinces")
    >>> ax.figure.savefig("regions.png")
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
    >>> sg.plot_change(example, ndrc).figure.savefig("change.png")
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
    >>> ax = sg.plot_fires(example, start="2012-06-01", end="2012-06-30")
    >>> ax.figure.savefig("fires.png")
    """
    return _gallery(source, style).draw("fires", "", ax)


@_takes(_FOR_MASSES | _IN_TIME | _FOR_ALL)
def plot_daily(
    source: Source, species: str | None = None, *, ax: Axes | None = None, **style: Any
) -> Axes:
    """Chart each day's emission on the grid, by zone or region.

    Examples
    --------
    >>> ax = sg.plot_daily(example, "CO", units="t")
    >>> ax.figure.savefig("daily.png")
    """
    gallery = _gallery(source, style)
    return gallery.draw("daily", gallery.species(species), ax)


@_takes(_FOR_ALL)
def plot_trend(
    source: Source | Sequence[Source],
    species: str | None = None,
    *,
    by: str = "region",
    ax: Axes | None = None,
    **style: Any,
) -> Axes:
    """Chart the emission of several years, by `region`, `crop` or `month`.

    Examples
    --------
    >>> years = sg.run(year="2018-2019", only="Jilin", grid=1, write="cf", out="years")
    >>> sg.plot_trend(years, by="month").figure.savefig("months.png")
    """
    scenes, look = _scenes(source), _style(style)
    name = select_species([species or scenes[0].main_species], scenes[0].species, "the run")[0]
    if (by := choose("by", by, ["region", "crop", "month"])) == "month":
        return months_chart(scenes, look, name, ax)
    return parts_chart(scenes, look, name, by, ax)


@_takes(_FOR_MASSES | _FOR_ALL)
def plot_straw(source: Source, *, ax: Axes | None = None, **style: Any) -> Axes:
    """Chart the dry straw by crop and season. It needs a whole run, or its folder.

    Examples
    --------
    >>> ax = sg.plot_straw(example)
    >>> ax.figure.savefig("straw.png")
    """
    return _gallery(source, style).draw("straw", "", ax)


@_takes(_FOR_ALL)
def plot_composition(source: Source, *, ax: Axes | None = None, **style: Any) -> Axes:
    """Chart what each crop's PM2.5 is made of.

    Examples
    --------
    >>> ax = sg.plot_composition(example)
    >>> ax.figure.savefig("composition.png")
    """
    return _gallery(source, style).draw("composition", "", ax)


def _style(options: dict[str, Any]) -> Style:
    given = {name: value for name, value in options.items() if value is not None}
    usual = Style(follows_rc=True).users_rc.get("figure.dpi", DPI)
    return Style(**{"dpi": usual} | given, follows_rc=True)


def _gallery(source: Source, style: dict[str, Any]) -> Gallery:
    """Of several years, the mean."""
    scenes, look = _scenes(source), _style(style)
    if len(scenes) > 1 and (look.start or look.end or len({s.year for s in scenes}) < len(scenes)):
        raise InputError("This figure is of one run, or of the whole of several years. Give one.")
    return Gallery.of(mean_of(scenes) if len(scenes) > 1 else scenes[0], look)


def _own_field(array: Any, style: Style, ax: Any) -> Axes:
    scene, values = scene_around(array)
    name = words.formula(str(array.attrs.get("long_name", array.name or "")))
    unit = words.unit(str(array.attrs.get("units", "")))
    label = f"{name} ({unit})".strip() if unit else name
    drawn = maps.own_map(
        values, label.replace("$", r"\$"), scene, Gallery.of(scene, style).basemap, style
    )
    return draw_maps(drawn, style, ax)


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
        if ends := re.fullmatch(r"(1[0-2]|0?[1-9]) ?[-–] ?(1[0-2]|0?[1-9])", period):
            first, last = map(int, ends.groups())
            numbers = [(first + n - 1) % 12 + 1 for n in range((last - first) % 12 + 1)]
            return words.months(style.language, "", numbers), scene.days_in(numbers)
        weather = seasons_of_the_weather(scene.regions.total_bounds[[1, 3]].mean())
        windows = {name: months_of(each) for name, each in weather.items()}
        windows |= NAMED_SEASONS | scene.seasons
        windows |= {name.partition(" (")[0]: months for name, months in windows.items()}
        name = choose("season", period, list(windows))
        return words.months(style.language, name, windows[name]), scene.days_in(windows[name])
    if scene.spans:
        raise InputError("A mean of years takes months, and not dates. Give season as '3-5'.")
    part = scene.during(*period)
    return words.period(style.language, *part.dates), part.days
