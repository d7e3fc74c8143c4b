"""The map of gridded emission intensity."""

import re
from pathlib import Path

import geopandas as gpd
import matplotlib as mpl
import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from strawgrid.allocation.emissions import Emissions
from strawgrid.figures.basemap import (
    FONT_SIZE,
    NO_DATA_STYLE,
    draw_graticule,
    draw_land,
    draw_scale_bar,
)
from strawgrid.figures.frame import CHINA, SOUTH_CHINA_SEA, Frame
from strawgrid.footprint import footprint
from strawgrid.grid import Grid
from strawgrid.inputs.provinces import china_divisions
from strawgrid.species import select_species
from strawgrid.sphere import Floats

MAP_FORMATS = ("png", "pdf")

_WIDTH_INCHES = 175 / 25.4
_MOST_CELLS_ACROSS = 1_000
_CLASSES = 8


def plot_emissions(emissions: Emissions, species: str = "PM25", *, ax: Axes | None = None) -> Axes:
    """Map one species' total over all steps, in t/km², and return the axes.

    China is drawn in Albers equal-area with the South China Sea inset, and other places in an
    equal-area projection centred on them. Without `ax`, a figure 175 mm wide is made; save it
    with `ax.figure.savefig`.
    """
    name = select_species([species], emissions.species, "the inventory")[0]
    with_data = emissions.regions[
        emissions.regions["region"].isin(emissions.mass_balance["region"])
    ]
    in_china = _are_provinces(with_data)
    frame = _frame(emissions.grid, with_data, in_china)
    if ax is None:
        ax = _new_axes(frame)

    mass = emissions.total(name)
    lon, lat, intensity = _intensity(emissions.grid, mass)
    colours = _colour_scale(intensity)
    panels = [(ax, frame)]
    if frame is CHINA:
        width = 0.15
        height = width * SOUTH_CHINA_SEA.aspect / CHINA.aspect
        panels.append((ax.inset_axes((1 - width, 0, width, height), zorder=8), SOUTH_CHINA_SEA))
    for axes, panel in panels:
        draw_land(axes, panel, with_data, in_china)
        x, y = panel.project(*emissions.grid._unproject(*np.meshgrid(lon, lat)))
        mesh = axes.pcolormesh(x, y, intensity, zorder=3, rasterized=True)
        mesh.set(cmap=colours.cmap, norm=colours.norm)
        off_grid = _beyond_grid(emissions.grid, with_data)
        panel.fill(axes, off_grid, **NO_DATA_STYLE, zorder=3)
    draw_graticule(ax, frame)
    draw_scale_bar(ax, frame)
    _add_key(ax, colours, name, has_gaps=in_china or len(off_grid) > 0)
    first, last = emissions.time_bounds[[0, -1], [0, 1]].astype("datetime64[D]") - np.array([0, 1])
    ax.set_title(
        f"{_formula(name)} from crop-residue burning, {_period(first, last)}: "
        f"{_rounded_mass(mass.sum())} on the grid",
        fontsize=FONT_SIZE + 1.5,
        loc="left",
    )
    return ax


def save_emission_map(emissions: Emissions, species: str, stem: Path) -> None:
    stem.parent.mkdir(parents=True, exist_ok=True)
    with mpl.rc_context({"pdf.fonttype": 42, "hatch.linewidth": 0.3}):
        figure = plot_emissions(emissions, species).figure
        assert isinstance(figure, Figure)
        for suffix in MAP_FORMATS:
            figure.savefig(stem.with_suffix(f".{suffix}"), dpi=300)


def _new_axes(frame: Frame) -> Axes:
    """Margins are fixed: matplotlib's own layouts clip the labels of axes with a set aspect."""
    left, right, bottom, top = 0.5, 0.95, 0.25, 0.3
    width = _WIDTH_INCHES - left - right
    height = min(width * frame.aspect, 7.0)
    size = np.array([_WIDTH_INCHES, height + bottom + top])
    box = np.array([left, bottom, width, height]) / np.tile(size, 2)
    return Figure(figsize=tuple(size)).add_axes(tuple(box))


def _are_provinces(regions: gpd.GeoDataFrame) -> bool:
    """Whether these are the built-in polygons, so that the rest of China fits round them."""
    known = china_divisions().set_index("region").geometry
    return all(
        name in known.index and shape.equals_exact(known[name], 0)
        for name, shape in zip(regions["region"], regions.geometry, strict=True)
    )


def _frame(grid: Grid, regions: gpd.GeoDataFrame, in_china: bool) -> Frame:
    window = shapely.box(*grid.bounds) if grid.is_lonlat else footprint(grid)
    boxes = shapely.envelope(shapely.get_parts(regions.geometry.to_numpy()))
    turned = [
        shapely.transform(boxes, lambda xy, t=t: xy + np.array([t, 0])) for t in (-360, 0, 360)
    ]
    west, south, east, north = shapely.total_bounds(shapely.intersection(turned, window))
    if not (east > west and north > south):
        west, south, east, north = grid.bounds
    if in_china and east - west > 40 and north - south > 25:
        return CHINA
    return Frame.fitted((west, south, east, north))


def _beyond_grid(grid: Grid, regions: gpd.GeoDataFrame) -> np.ndarray:
    beyond = shapely.difference(regions.geometry.to_numpy(), footprint(grid))
    return beyond[~shapely.is_empty(beyond)]


def _intensity(grid: Grid, mass: Floats) -> tuple[Floats, Floats, np.ma.MaskedArray]:
    """Edges and t/km² where anything burns. Cells too small to print are merged, not skipped."""
    burning = [np.flatnonzero(mass.any(axis=axis)) for axis in (1, 0)]
    spans = [(found[0], found[-1] + 1) if len(found) else (0, 1) for found in burning]
    stride = -(-max(end - first for first, end in spans) // _MOST_CELLS_ACROSS)
    rows, columns = (np.append(np.arange(first, end, stride), end) for first, end in spans)

    def merged(values: Floats) -> Floats:
        by_rows = np.add.reduceat(values[: rows[-1], : columns[-1]], rows[:-1], axis=0)
        return np.add.reduceat(by_rows, columns[:-1], axis=1)

    intensity = merged(mass) / merged(grid.cell_area()) * 1e3
    return grid.x_edges[columns], grid.y_edges[rows], np.ma.masked_equal(intensity, 0)


def _colour_scale(intensity: np.ma.MaskedArray) -> ScalarMappable:
    """Classes of 1, 2, 5, 10 … from light to dark, so they also read in greyscale."""
    top = np.quantile(intensity.compressed(), 0.995) if intensity.count() else 1.0
    decade = int(np.floor(np.log10(top)))
    limits = np.outer(10.0 ** np.arange(decade - 4, decade + 1), [1, 2, 5]).ravel()
    limits = limits[limits <= top][-_CLASSES:]
    colours = ListedColormap(mpl.colormaps["YlOrRd"](np.linspace(0, 1, _CLASSES + 1)))
    return ScalarMappable(BoundaryNorm(limits, colours.N, extend="both"), colours)


def _add_key(ax: Axes, colours: ScalarMappable, name: str, has_gaps: bool) -> None:
    assert isinstance(colours.norm, BoundaryNorm)
    bar = ax.figure.colorbar(
        colours,
        cax=ax.inset_axes((1.025, 0.2, 0.028, 0.78)),
        ticks=list(colours.norm.boundaries),
        format="%g",
        extendfrac="auto",
    )
    bar.set_label(f"{_formula(name)} emission (t km$^{{-2}}$)", fontsize=FONT_SIZE + 1)
    bar.ax.tick_params(labelsize=FONT_SIZE, length=2, width=0.5)
    bar.ax.minorticks_off()
    bar.ax.spines["outline"].set_linewidth(0.5)
    swatches = [Patch(facecolor="white", edgecolor="#4d4d4d", linewidth=0.4, label="Zero")]
    if has_gaps:
        swatches.append(Patch(**{**NO_DATA_STYLE, "linewidth": 0.4}, label="No data"))
    ax.legend(
        handles=swatches,
        loc="upper left",
        bbox_to_anchor=(1.025, 0.17),
        borderpad=0,
        borderaxespad=0,
        frameon=False,
        fontsize=FONT_SIZE,
        handlelength=1.6,
        handleheight=1.2,
        handletextpad=0.5,
    )


def _formula(name: str) -> str:
    """A species' name with its subscripts.

    >>> _formula("PM25"), _formula("NOx"), _formula("PM1_OC")
    ('PM$_\\\\mathrm{2.5}$', 'NO$_\\\\mathrm{x}$', 'PM$_\\\\mathrm{1}$ OC')
    """
    text = name.replace("PM25", "PM2.5").replace("_", " ")
    return re.sub(r"(?<=[A-Z])([\d.]+|(?<=NO)x)", r"$_\\mathrm{\1}$", text)


def _period(first: np.datetime64, last: np.datetime64) -> str:
    whole_year = str(first).endswith("-01-01") and str(last).endswith("-12-31")
    return str(first)[:4] if whole_year else str(first) if first == last else f"{first} to {last}"


def _rounded_mass(kg: float) -> str:
    size, unit = next(
        pair for pair in ((1e6, "Gg"), (1e3, "t"), (1, "kg")) if max(kg, 1) >= pair[0]
    )
    return f"{kg / size:,.0f} {unit}" if kg / size >= 100 else f"{kg / size:.3g} {unit}"
