"""The maps."""

import textwrap
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from strawgrid.common.field_units import FieldUnit, density_unit, duration, field_unit
from strawgrid.common.seasons import WHOLE_YEAR, dates_of
from strawgrid.common.species import BOUNDS
from strawgrid.emissions.steps import DAY
from strawgrid.errors import InputError
from strawgrid.figures import words
from strawgrid.figures.mapping.basemap import Basemap, Layers, add_paths
from strawgrid.figures.mapping.cells import paint_cells, visible_cells
from strawgrid.figures.mapping.key import Scale
from strawgrid.figures.mapping.sheet import Maps, Panel
from strawgrid.figures.style import Style
from strawgrid.geometry.sphere import Floats
from strawgrid.summary.classes import CONCENTRATION, EMISSION
from strawgrid.summary.scene import Scene, Unavailable


class Shown(NamedTuple):
    """One panel of emissions: a species of a run, on some dates or in its whole period."""

    title: str
    scene: Scene
    species: str
    days: np.ndarray | None = None


def emission_maps(
    shown: Sequence[Shown], basemap: Basemap, style: Style, totals: bool = True, note: str = ""
) -> Maps:
    """All on one scale."""
    sums, asked = [], _asked(style)
    fields: list[np.ndarray] = []
    for _, scene, species, days in shown:
        mass = scene.field(species, days)
        sums.append(mass.sum())
        span = scene.days if days is None else np.intersect1d(days, scene.days)
        fields.append((mass * _per(asked, scene.grid.cell_area(), span)).astype(np.float32))
    size, unit = (1, words.unit(style.units or "")) if asked else _unit(fields, "t km⁻²", "kg km⁻²")
    titles = [each.title for each in shown]
    titles = _with_totals(titles, sums, style) if totals else titles
    names = (
        {each.species for each in shown} if totals else {shown[0].species.partition("_lower")[0]}
    )
    phrase = "{} emission" if asked and asked.m2 is None else "{} emission intensity"
    subject = style.say(phrase, words.formula(names.pop()) if len(names) == 1 else "").strip()
    title = f"{subject[0].upper()}{subject[1:]} ({unit}){note}{_caveat(shown[0].scene, style)}"
    fields = [field * size for field in fields]
    seen = [_in_view(field, each.scene, basemap) for field, each in zip(fields, shown, strict=True)]
    scale = Scale.sequential(np.concatenate(seen), EMISSION, title, style)
    own = {scene: _own_basemap(scene, basemap, style) for scene in {each.scene for each in shown}}
    panels = [
        Panel(
            title, partial(paint_cells, each.scene.grid, field, scale, style.dpi), own[each.scene]
        )
        for title, each, field in zip(titles, shown, fields, strict=True)
    ]
    return Maps(basemap, panels, scale, True)


def _own_basemap(scene: Scene, first: Basemap, style: Style) -> Basemap | None:
    if set(scene.regions["region"]) == set(first.regions["region"]) or style.zoom is not None:
        return None
    return Basemap(scene, style)


def range_maps(scene: Scene, basemap: Basemap, style: Style, species: str) -> Maps:
    """Untitled by totals, since the regions' percentiles do not add up to the whole's."""
    names = {text.capitalize(): f"{species}_{end}" for end, text in BOUNDS.items()}
    shown = [
        Shown(style.say(text), scene, name) for text, name in names.items() if name in scene.bounds
    ]
    if not shown:
        raise Unavailable("It needs a run with --uncertainty.")
    return emission_maps(
        shown, basemap, style, False, "\n" + style.say("Without the uncertainty of placement")
    )


def concentration_map(scene: Scene, basemap: Basemap, style: Style, species: str) -> Maps:
    field = scene.concentration(species)
    size, unit = _density(field, style)
    title = f"{style.say('Box-model {}', words.formula(species))} ({unit}){_caveat(scene, style)}"
    days = style.say("{} fire days", f"{scene.fire_days:g}")
    heading = f"{style.period(scene)}: {days}"
    scale = Scale.sequential(_in_view(field * size, scene, basemap), CONCENTRATION, title, style)
    return Maps(
        basemap,
        [Panel(heading, partial(paint_cells, scene.grid, field * size, scale, style.dpi))],
        scale,
        True,
    )


def own_map(values: Floats, label: str, scene: Scene, basemap: Basemap, style: Style) -> Maps:
    """A user's field, as it is. One with values below zero gets a diverging scale."""
    scale = Scale.sequential(values[values > 0], EMISSION, label, style)
    if (values < 0).any():
        scale = Scale.diverging(values, label, style)
    return Maps(
        basemap,
        [Panel("", partial(paint_cells, scene.grid, values, scale, style.dpi))],
        scale,
        True,
    )


def run_names(scenes: Sequence[Scene], style: Style) -> list[str]:
    """By what tells them apart: the dates, the scenario, or else the folder."""
    periods = [words.period(style.language, *scene.dates) for scene in scenes]
    scenarios, folders = (
        [style.label(getattr(scene, key)) for scene in scenes] for key in ("scenario", "name")
    )
    both = [f"{period}, {scenario}" for period, scenario in zip(periods, scenarios, strict=True)]
    for names in (periods, scenarios, both, folders):
        if len(set(names)) == len(scenes) and all(names):
            return (
                names
                if names is not folders
                else [scene.name.replace("$", r"\$") for scene in scenes]
            )
    return [style.say("Run {}", number + 1) for number in range(len(scenes))]


def change_map(before: Scene, after: Scene, basemap: Basemap, style: Style, species: str) -> Maps:
    old, new = (np.array(scene.grid.cell_lonlat()) for scene in (before, after))
    if old.shape != new.shape or np.abs(old - new).max() > 1e-5:
        raise InputError(
            "The two runs are on different grids. Run both with the same --grid and --bounds."
        )
    names = run_names([before, after], style)
    names = [
        name if scene.name.casefold() in name.casefold() else f"{scene.name} ({name})"
        for name, scene in zip(names, (before, after), strict=True)
    ]
    fields = before.field(species, None), after.field(species, None)
    return difference_map(*fields, after, basemap, style, species, names)


def difference_map(
    old: Floats,
    new: Floats,
    scene: Scene,
    basemap: Basemap,
    style: Style,
    species: str,
    names: Sequence[str],
    phrase: str = "Change in {}",
) -> Maps:
    # Files hold float32, whose rounding is no change.
    change = np.where(np.abs(new - old) > 1e-6 * np.maximum(new, old), new - old, 0)
    field = change * _per(asked := _asked(style), scene.grid.cell_area(), scene.days)
    size, unit = (
        (1, words.unit(style.units or "")) if asked else _unit([np.abs(field)], "t km⁻²", "kg km⁻²")
    )
    scale = Scale.diverging(
        field * size, f"{style.say(phrase, words.formula(species))} ({unit})", style
    )
    heading = " → ".join(_with_totals(names, [old.sum(), new.sum()], style))
    panel = Panel(heading, partial(paint_cells, scene.grid, field * size, scale, style.dpi))
    return Maps(basemap, [panel], scale, True, "No change")


def region_maps(
    scene: Scene,
    basemap: Basemap,
    style: Style,
    species: str,
    values: pd.DataFrame,
    quantity: str,
    of_year: bool,
) -> Maps:
    """`values` has a row for each region and a column for each panel, in kg or in µg/m³. They are
    of whole regions and the whole year if `of_year`, and else of the grid and the period."""
    values = values.reindex(basemap.regions["region"]).fillna(0.0)
    seasons = set(scene.totals["season"])
    titles = [
        words.harvest(style.language, name) if name in seasons else style.label(name, 30)
        for name in values
    ]
    if list(values) == [WHOLE_YEAR] and len(seasons) == 1:
        titles = [style.period(scene)]
    if quantity == "emission":
        titles = _with_totals(titles, list(values.sum()), style)
        size, unit = words.mass_unit(values.to_numpy().max())
        size, phrase, palette = 1 / size, "{} emission", EMISSION
        if asked := _asked(style):
            area = scene.totals.groupby("region")["area_km2"].first()[values.index].to_numpy() * 1e6
            days = dates_of(scene.year) if of_year else scene.days
            values, size, unit = (
                values.mul(_per(asked, area, days), axis=0),
                1,
                words.unit(style.units or ""),
            )
    else:
        size, unit = _density(values.to_numpy(), style)
        phrase, palette = "Box-model {}", CONCENTRATION
    title = f"{style.say(phrase, words.formula(species))} ({unit})"
    if scene.spans:
        title += f"\n{style.period(scene)}"
    elif not scene.is_whole:
        period = words.period(style.language, *scene.dates)
        title += "\n" + (
            style.say("Whole regions, all of {}", scene.year)
            if of_year
            else style.say("On the grid, {}", period)
        )
    scale = Scale.sequential(
        values.to_numpy() * size, palette, title + _caveat(scene, style), style
    )

    def paint(column: Floats, axes: Axes, layers: Layers, _: float) -> None:
        shapes = add_paths(
            axes, layers.regions, 3, linewidth=0, cmap=scale.colours, norm=scale.norm
        )
        shapes.set_array(np.ma.masked_equal(column, 0))

    panels = [
        Panel(title, partial(paint, column * size))
        for title, column in zip(titles, values.to_numpy().T, strict=True)
    ]
    return Maps(basemap, panels, scale, gridded=False)


def _with_totals(titles: Sequence[str], kg: Sequence[float], style: Style) -> list[str]:
    """In one unit. A zoomed map shows only a part of the total, and so names none."""
    if style.zoom is not None:
        return list(titles)
    return [f"{title}: {words.mass(own, max(kg))}" for title, own in zip(titles, kg, strict=True)]


def _in_view(field: np.ndarray, scene: Scene, basemap: Basemap) -> np.ndarray:
    """The values that a zoomed map shows, which its scale should follow."""
    seen = (
        field
        if basemap.style.zoom is None
        else field[visible_cells(scene.grid, basemap.grid_frame)]
    )
    return seen[seen > 0]


def _asked(style: Style) -> FieldUnit | None:
    unit = field_unit(style.units or "")
    return unit if unit and unit.kg else None


def _per(unit: FieldUnit | None, area_m2: Floats, days: np.ndarray) -> Floats:
    """What kilograms are multiplied by. With no unit, they become tonnes per km²."""
    if unit is None or unit.kg is None:
        return 1e3 / area_m2
    time = sum(duration(unit.per, day, day + DAY) for day in days) if unit.per else 1
    return (unit.m2 / area_m2 if unit.m2 else np.ones(area_m2.shape)) / unit.kg / max(time, 1e-300)


def _density(values: Floats, style: Style) -> tuple[float, str]:
    size = density_unit(style.units or "")
    return (
        (1 / size, words.unit(style.units or "")) if size else _unit([values], "µg m⁻³", "ng m⁻³")
    )


def _caveat(scene: Scene, style: Style) -> str:
    lines = textwrap.wrap(style.caveat_of(scene), max(int(style.inches * 9.5), 52))
    return "".join(f"\n{line}" for line in lines)


def _unit(fields: Sequence[Floats], unit: str, thousandth: str) -> tuple[float, str]:
    return (1e3, thousandth) if 0 < max(field.max() for field in fields) < 0.05 else (1, unit)
