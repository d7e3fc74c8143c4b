"""The maps."""

from collections.abc import Mapping, Sequence
from functools import partial

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.lines import Line2D

from strawgrid.common.species import BOUNDS
from strawgrid.errors import InputError
from strawgrid.figures import words
from strawgrid.figures.basemap import Basemap, Layers, add_paths
from strawgrid.figures.colours import CONCENTRATION, EMISSION
from strawgrid.figures.frame import Frame
from strawgrid.figures.key import Scale
from strawgrid.figures.scene import Scene, Unavailable
from strawgrid.figures.sheet import Maps, Panel
from strawgrid.figures.style import DPI, Style
from strawgrid.geometry.grid import Grid
from strawgrid.geometry.sphere import Floats

_PIXELS_PER_CELL = 2
# A fire that counts for less was probably not in a field.
_LEAST_DRAWN = 0.5
_FIRE = "#2d1160"


def emission_maps(
    scene: Scene,
    basemap: Basemap,
    style: Style,
    species: str,
    periods: Mapping[str, Sequence[int] | None],
) -> Maps:
    """A panel for each named group of months; None is the whole period."""
    masses = {}
    for name, months in periods.items():
        mass = scene.field(species, months)
        when = words.period(style.language, *scene.dates) if months is None else style.label(name)
        masses[_with_total(when, mass.sum(), style)] = mass.astype(np.float32)
    return _intensity_maps(scene, basemap, style, species, masses)


def range_maps(scene: Scene, basemap: Basemap, style: Style, species: str) -> Maps:
    """Untitled by totals, since the regions' percentiles do not add up to the whole's."""
    names = {text.capitalize(): f"{species}_{end}" for end, text in BOUNDS.items()}
    masses = {
        style.say(text): scene.field(name, None)
        for text, name in names.items()
        if name in scene.bounds
    }
    if not masses:
        raise Unavailable("It needs a run with --uncertainty.")
    note = "\n" + style.say("Without the uncertainty of placement")
    return _intensity_maps(scene, basemap, style, species, masses, note)


def _intensity_maps(
    scene: Scene,
    basemap: Basemap,
    style: Style,
    species: str,
    masses: Mapping[str, np.ndarray],
    note: str = "",
) -> Maps:
    per_km2 = (1e3 / scene.grid.cell_area()).astype(np.float32)
    titles, fields = list(masses), [mass * per_km2 for mass in masses.values()]
    size, unit = _unit(fields, "t km⁻²", "kg km⁻²")
    title = f"{style.say('{} emission intensity', words.formula(species))} ({unit}){note}"
    fields = [field * size for field in fields]
    scale = Scale.sequential(
        np.concatenate([f[f > 0] for f in fields]), EMISSION, title, style.colour_scale
    )
    return _gridded(scene.grid, basemap, dict(zip(titles, fields, strict=True)), scale)


def concentration_map(scene: Scene, basemap: Basemap, style: Style, species: str) -> Maps:
    field = scene.concentration(species)
    size, unit = _unit([field], "µg m⁻³", "ng m⁻³")
    title = f"{style.say('Box-model {}', words.formula(species))} ({unit})"
    days = style.say("{} fire days", f"{scene.fire_days:g}")
    heading = f"{words.period(style.language, *scene.dates)}: {days}"
    scale = Scale.sequential(field * size, CONCENTRATION, title, style.colour_scale)
    return _gridded(scene.grid, basemap, {heading: field * size}, scale)


def change_map(before: Scene, after: Scene, basemap: Basemap, style: Style, species: str) -> Maps:
    old, new = (np.array(scene.grid.cell_lonlat()) for scene in (before, after))
    if old.shape != new.shape or np.abs(old - new).max() > 1e-5:
        raise InputError(
            "The two runs are on different grids. Run both with the same --grid and --bounds."
        )
    return difference_map(
        before.field(species, None), after.field(species, None), after.grid, basemap, style, species
    )


def difference_map(
    old: Floats,
    new: Floats,
    grid: Grid,
    basemap: Basemap,
    style: Style,
    species: str,
    phrase: str = "Change in {}",
) -> Maps:
    # Files hold float32, whose rounding is no change.
    change = np.where(np.abs(new - old) > 1e-6 * np.maximum(new, old), new - old, 0)
    field = change / grid.cell_area() * 1e3
    size, unit = _unit([np.abs(field)], "t km⁻²", "kg km⁻²")
    scale = Scale.diverging(field * size, f"{style.say(phrase, words.formula(species))} ({unit})")
    heading = f"{words.mass(old.sum())} → {words.mass(new.sum())}" * (style.zoom is None)
    return _gridded(grid, basemap, {heading: field * size}, scale, blank="No change")


def region_maps(
    basemap: Basemap, style: Style, species: str, values: pd.DataFrame, quantity: str
) -> Maps:
    """`values` has a row for each region and a column for each panel, in kg or in µg/m³."""
    values = values.reindex(basemap.regions["region"]).fillna(0.0)
    titles = [style.label(name) for name in values]
    if quantity == "emission":
        titles = [
            _with_total(title, kg, style) for title, kg in zip(titles, values.sum(), strict=True)
        ]
        size, unit = words.mass_unit(values.to_numpy().max())
        size, phrase, palette = 1 / size, "{} emission", EMISSION
    else:
        size, unit = _unit([values.to_numpy()], "µg m⁻³", "ng m⁻³")
        phrase, palette = "Box-model {}", CONCENTRATION
    title = f"{style.say(phrase, words.formula(species))} ({unit})"
    scale = Scale.sequential(values.to_numpy() * size, palette, title, style.colour_scale)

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


def fire_map(scene: Scene, basemap: Basemap, style: Style) -> Maps:
    limits = np.array([0, 25, 50, 75, 100.0])
    colours = ListedColormap(mpl.colormaps["YlGn"](np.linspace(0.12, 0.48, 4)))
    scale = Scale(
        f"{style.say('Cropland')} (%)", colours, BoundaryNorm(limits, 4), limits, "neither"
    )
    places = scene.fires.groupby(["lon", "lat"], as_index=False)["count"].sum()
    total = style.say("{} cropland fires", f"{places['count'].sum():,.0f}")
    places = places[places["count"] >= min(_LEAST_DRAWN, places["count"].max())]
    is_table = bool((scene.fires["end"] - scene.fires["start"] > pd.Timedelta(days=1)).any())

    def paint(axes: Axes, layers: Layers, inches: float) -> None:
        if scene.cropland is not None:
            percent = np.nan_to_num(scene.cropland.share) * 100
            _paint_cells(
                scene.cropland.grid, percent, scale, axes, layers, inches / 2
            )  # a backdrop
            if isinstance(mesh := axes.collections[-1], QuadMesh):
                mesh.set_clip_path(layers.ground[0], axes.transData)
                mesh.set_clip_box(axes.bbox)
        # Dots keep their size on the ground in an inset.
        whole = inches * basemap.region_frame.width / layers.frame.width
        sizes = _dot_sizes(places["count"].to_numpy(), whole, is_table, len(places))
        x, y = layers.frame.project(places["lon"].to_numpy(), places["lat"].to_numpy())
        axes.scatter(x, y, sizes, _FIRE, linewidths=0, alpha=0.75, zorder=4, rasterized=True)

    counts = [1, 10, 100] if is_table else [1]
    sizes = _dot_sizes(np.array(counts), style.inches - 0.53, is_table, len(places))
    dots = [
        Line2D(
            [],
            [],
            ls="",
            marker="o",
            color=_FIRE,
            mew=0,
            ms=size**0.5 if is_table else 3,
            label=str(count) if is_table else style.say("Fires"),
        )
        for count, size in zip(counts, sizes, strict=True)
    ]
    return Maps(
        basemap,
        [Panel(str(scene.year) + f": {total}" * (style.zoom is None), paint)],
        scale,
        False,
        None,
        dots,
    )


def _with_total(title: str, kg: float, style: Style) -> str:
    """A zoomed map shows only a part of the total, and so names none."""
    return title if style.zoom is not None else f"{title}: {words.mass(kg)}"


def _dot_sizes(counts: Floats, inches: float, is_table: bool, places: int) -> Floats:
    """Areas in square points."""
    least = (inches / 6) ** 2 * np.clip(2e4 / max(places, 1), 0.6, 6)
    return (inches / 6) ** 2 * 0.5 * counts**0.7 if is_table else np.full(len(counts), least)


def _unit(fields: Sequence[Floats], unit: str, thousandth: str) -> tuple[float, str]:
    return (1e3, thousandth) if 0 < max(field.max() for field in fields) < 0.05 else (1, unit)


def _gridded(
    grid: Grid, basemap: Basemap, fields: Mapping[str, Floats], scale: Scale, blank: str = "Zero"
) -> Maps:
    panels = [
        Panel(title, partial(_paint_cells, grid, field, scale)) for title, field in fields.items()
    ]
    return Maps(basemap, panels, scale, True, blank)


def _paint_cells(
    grid: Grid, field: Floats, scale: Scale, axes: Axes, layers: Layers, inches: float
) -> None:
    """Cells too small to print are merged, not skipped."""
    window = _visible(grid, layers.frame)
    used = [
        np.flatnonzero(field[window].any(axis=axis)) + part.start
        for axis, part in zip((1, 0), window, strict=True)
    ]
    if not len(used[0]):
        return
    cell_m = grid.transform.e * (111e3 if grid.is_lonlat else 1)
    pixel_m = layers.frame.width / inches / DPI
    stride = max(int(_PIXELS_PER_CELL * pixel_m / cell_m), 1)
    rows, columns = (
        np.append(np.arange(found[0], found[-1] + 1, stride), found[-1] + 1) for found in used
    )
    by_rows = np.add.reduceat(field[: rows[-1], : columns[-1]], rows[:-1], axis=0)
    means = np.add.reduceat(by_rows, columns[:-1], axis=1) / np.outer(
        np.diff(rows), np.diff(columns)
    )
    x, y = layers.frame.project(
        *grid.unproject(*np.meshgrid(grid.x_edges[columns], grid.y_edges[rows]))
    )
    # A cell on the projection's seam would be drawn right across the map.
    torn = np.abs(np.diff(x[1:], axis=1)) > 2e7
    shown = np.ma.masked_where((means == 0) | torn, means)
    x, y = (np.nan_to_num(values, posinf=0, neginf=0) for values in (x, y))
    axes.pcolormesh(x, y, shown, cmap=scale.colours, norm=scale.norm, zorder=3, rasterized=True)


def _visible(grid: Grid, frame: Frame) -> tuple[slice, slice]:
    west, south, east, north = frame.lonlat_bounds
    rows, columns = grid.shape
    if not grid.is_lonlat:
        return slice(0, rows), slice(0, columns)
    step = grid.transform
    near = np.flatnonzero((grid.x - west + 2 * step.a) % 360 <= east - west + 4 * step.a)
    first, last = np.searchsorted(grid.y, [south - 2 * step.e, north + 2 * step.e])
    return slice(first, last), slice(near.min(initial=columns), near.max(initial=-1) + 1)
