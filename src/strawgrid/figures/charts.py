"""The charts."""

import matplotlib.dates as mdates
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from strawgrid.common.seasons import MONTH_NAMES
from strawgrid.figures import words
from strawgrid.figures.colours import CATEGORIES
from strawgrid.figures.scene import COMPONENTS, Scene
from strawgrid.figures.style import DPI, Style

# They tell the parts of a bar apart in greyscale too.
_HATCHES = ("", "", "////", "", "\\\\\\\\", "....", "", "")
_MOST_SERIES = 6


def new_chart(style: Style, inches: float) -> Axes:
    return Figure(figsize=(style.inches, inches), dpi=DPI, layout="constrained").add_subplot()


def straw_chart(scene: Scene, style: Style, ax: Axes | None) -> Axes:
    table = scene.straw.pivot_table("straw_kg", "crop", "season", "sum", 0.0, sort=False)
    size, unit = words.mass_unit(table.sum(axis=1).max())
    with style.applied():
        ax = _stacked_bars(table.rename(columns=style.label) / size, style, ax)
        ax.set_xlabel(f"{style.say('Straw, dry')} ({unit})")
        if scene.estimated:
            ax.set_xlabel(f"{ax.get_xlabel()}\n{style.say('From estimated production')}")
    return ax


def composition_chart(scene: Scene, style: Style, ax: Axes | None) -> Axes:
    table = scene.composition.pivot_table("mass_kg", "crop", "species", "sum", 0.0, sort=False)
    table = table[table["PM25"] > 0]
    percent = table[[name for name in COMPONENTS if name in table]].div(table["PM25"], axis=0) * 100
    percent = percent.rename(columns=words.formula)
    percent[style.say("Other")] = (100 - percent.sum(axis=1)).clip(lower=0)
    with style.applied():
        ax = _stacked_bars(percent, style, ax)
        ax.set(
            xlim=(0, max(100, percent.sum(axis=1).max())),
            xlabel=f"{style.say('Share of {}', words.formula('PM25'))} (%)",
        )
    return ax


def daily_chart(scene: Scene, style: Style, species: str, ax: Axes | None) -> Axes:
    series = scene.daily(species)
    series = series[series.sum().sort_values(ascending=False).index]
    if series.shape[1] > _MOST_SERIES:
        others = series.iloc[:, _MOST_SERIES - 1 :].sum(axis=1)
        series = series.iloc[:, : _MOST_SERIES - 1].assign(Other=others)
    size, unit = words.mass_unit(series.sum(axis=1).max())
    edges = np.append(series.index.to_numpy(), series.index.to_numpy()[-1] + np.timedelta64(1, "D"))
    with style.applied():
        ax = ax or new_chart(style, 2.5)
        below = np.zeros(len(series))
        for colour, hatch, (name, values) in zip(
            CATEGORIES, _HATCHES, series.items(), strict=False
        ):
            above = below + values.to_numpy() / size
            ax.stairs(
                above,
                mdates.date2num(edges),
                baseline=below,
                fill=True,
                facecolor=colour,
                hatch=hatch,
                edgecolor="white",
                linewidth=0,
                label=style.label(str(name)),
            )
            below = above
        _date_axis(ax, edges, style)
        ax.set(ylim=(0, None), ylabel=f"{style.say('{} a day', words.formula(species))} ({unit})")
        finish_chart(ax, 6 if style.width == "double" else 2)
    return ax


def finish_chart(ax: Axes, legend_columns: int = 0) -> None:
    ax.spines[["top", "right"]].set_visible(False)
    if legend_columns:
        ax.legend(loc="lower left", bbox_to_anchor=(0, 1.02), ncols=legend_columns, borderaxespad=0)


def _stacked_bars(table: pd.DataFrame, style: Style, ax: Axes | None) -> Axes:
    ax = ax or new_chart(style, 0.95 + 0.26 * len(table))
    left = np.zeros(len(table))
    for number, (name, values) in enumerate(table.items()):
        look = -1 if name == style.say("Other") else number % len(CATEGORIES)
        ax.barh(
            range(len(table)),
            values,
            0.68,
            left,
            color=CATEGORIES[look],
            hatch=_HATCHES[look],
            edgecolor="white",
            linewidth=0.4,
            label=name,
        )
        left = left + values.to_numpy()
    ax.set_yticks(range(len(table)), [style.label(name) for name in table.index])
    ax.invert_yaxis()
    ax.tick_params(axis="y", length=0)
    ax.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    finish_chart(ax, 8 if style.width == "double" else 4)
    return ax


def _date_axis(ax: Axes, edges: np.ndarray, style: Style) -> None:
    days, most = len(edges) - 1, 12 if style.width == "double" else 6
    if days > 100:
        starts = edges[edges == edges.astype("datetime64[M]")][:12]
        ticks = starts[:: -(-len(starts) // most)]
    else:
        ticks = edges[: -1 : -(-days // (most - 1))]

    def text(value: float, _: int) -> str:
        date = mdates.num2date(value)
        month = style.say(MONTH_NAMES[date.month - 1][:3].capitalize())
        if days > 100:
            return month
        return f"{month}{date.day}日" if style.language == "zh" else f"{date.day} {month}"

    ax.set_xticks(mdates.date2num(ticks))
    ax.tick_params(axis="x", pad=3.5)
    ax.xaxis.set_major_formatter(FuncFormatter(text))
    ax.set(xlim=mdates.date2num(edges[[0, -1]]), xlabel=str(edges[0])[:4])
