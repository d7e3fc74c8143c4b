"""The charts."""

import textwrap
from collections.abc import Sequence
from functools import partial

import matplotlib.dates as mdates
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import StepPatch
from matplotlib.ticker import FuncFormatter, MaxNLocator

from strawgrid.common.seasons import MONTH_NAMES
from strawgrid.common.units import kilograms_per
from strawgrid.errors import listing
from strawgrid.figures import words
from strawgrid.figures.colours import CATEGORIES, series_colours
from strawgrid.figures.style import Style
from strawgrid.summary.scene import (
    COMPONENTS,
    MOST_SERIES,
    Scene,
    shown_names,
    without_empty_columns,
)

# They tell the parts of a bar apart in greyscale too.
_HATCHES = ("", "", "////", "", "\\\\\\\\", "....", "", "")


def new_chart(style: Style, inches: float) -> Axes:
    return Figure(
        figsize=(style.inches, inches * style.text_scale**0.5), dpi=style.dpi, layout="constrained"
    ).add_subplot()


def straw_chart(scene: Scene, style: Style, ax: Axes | None) -> Axes:
    table = scene.straw.pivot_table("straw_kg", "crop", "season", "sum", 0.0, sort=False)
    size, unit = _mass_unit(table.sum(axis=1).max(), style)
    with style.applied():
        ax = _stacked_bars(
            table.rename(columns=partial(words.harvest, style.language)) / size, style, ax
        )
        ax.set_xlabel(f"{style.say('Straw, dry')} ({unit})")
        title = "" if scene.is_whole else style.say("Whole regions, all of {}", scene.year)
        set_title(ax, style, style.period(scene) if scene.spans else title)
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
        set_title(ax, style, "")
    return ax


def daily_chart(scene: Scene, style: Style, species: str, ax: Axes | None) -> Axes:
    names = (
        [name.strip() for name in style.zoom.split(",")]
        if isinstance(style.zoom, str)
        else style.zoom
    )
    chosen = scene.country.gazetteer.find(map(str, names or ()), scene.regions["region"])
    is_cut = bool(chosen) and scene.gridded_days is not None
    series = (scene.of_regions(list(chosen.values())) if is_cut else scene).daily(species)
    series = without_empty_columns(series).asfreq("D").fillna(0.0)
    series = series[series.sum().sort_values(ascending=False).index]
    if series.shape[1] > MOST_SERIES:
        named = series.drop(columns="Other", errors="ignore").iloc[:, : MOST_SERIES - 1]
        series = named.assign(Other=series.drop(columns=named.columns).sum(axis=1))
    size, unit = _mass_unit(series.sum(axis=1).max(), style)
    edges = np.append(series.index.to_numpy(), series.index.to_numpy()[-1] + np.timedelta64(1, "D"))
    with style.applied():
        ax = ax or new_chart(style, 2.5)
        below = np.zeros(len(series))
        shown = shown_names(scene.regions, style.language).to_dict()
        looks = series_colours(list(series), list(dict.fromkeys(scene.country.zones.values())))
        for look, (name, values) in zip(looks, series.items(), strict=True):
            above = below + values.to_numpy() / size
            patch = StepPatch(
                above,
                mdates.date2num(edges),
                baseline=below,  # type: ignore[arg-type]
                fill=True,
                facecolor=CATEGORIES[look],
                hatch=_HATCHES[look],
                edgecolor="white",
                linewidth=0,
                label=style.label(shown.get(name, str(name))),
            )
            ax.add_artist(patch)  # `stairs` would walk along every step to find the limits
            below = above
        _date_axis(ax, edges, style)
        ax.set(
            ylim=(0, 1.05 * below.max() or 1),
            ylabel=f"{style.say('{} a day', words.formula(species))} ({unit})",
        )
        finish_chart(ax, 6 if style.width == "double" else 2)
        subject = listing(
            [
                *(chosen.values() if is_cut else ()),
                words.years(style.language, scene.spans) if scene.spans else style.period(scene),
            ]
        )
        title = style.say("{}: {} on the grid", subject, words.mass(series.to_numpy().sum()))
        if scene.has_mean_fires:
            ax.set_xlabel(
                f"{ax.get_xlabel()}. {style.say('The fires are a mean of several years')}"
            )
        set_title(ax, style, ". ".join(filter(None, [title, style.caveat_of(scene)])))
    return ax


def trend_chart(
    scenes: Sequence[Scene], ways: pd.DataFrame | None, style: Style, species: str
) -> Axes:
    """`ways` is the kg of each `year`, `rate_trend` and `species`, where there are two."""
    years = range(scenes[0].year, scenes[-1].year + 1)
    lines = {"": pd.Series({scene.year: scene.gridded[species].sum() for scene in scenes})}
    if ways is not None:
        by_way = ways[ways["species"] == species].pivot(
            index="year", columns="rate_trend", values="mass_kg"
        )
        labels = {
            "keep": style.say(
                "Burning rates of {} kept: no ban has any effect", scenes[0].country.year
            ),
            "fires": style.say("Rates follow the MODIS fires, which miss small and evening ones"),
        }
        lines = {
            textwrap.fill(label, 80 if style.width == "double" else 42): by_way[way]
            for way, label in labels.items()
            if way in by_way
        }
    size, unit = _mass_unit(max(line.max() for line in lines.values()), style)
    with style.applied():
        ax = new_chart(style, 2.8)
        for (label, line), colour, look in zip(
            lines.items(), CATEGORIES, ("o-", "s--"), strict=False
        ):
            # A year with no value breaks the line.
            ax.plot(
                years,
                line.reindex(years) / size,
                look,
                color=colour,
                ms=3.5,
                linewidth=1,
                label=label,
            )
        ax.set(
            ylim=(0, 1.08 * ax.get_ylim()[1]),
            ylabel=f"{style.say('{} emission', words.formula(species))} ({unit})",
        )
        ax.xaxis.set_major_locator(MaxNLocator(12 if style.width == "double" else 5, integer=True))
        finish_chart(ax, int(ways is not None))
        first, last = (str(date)[5:] for date in scenes[0].dates)
        title = (
            ""
            if scenes[0].is_whole
            else style.say("On the grid, {}", style.say("{} to {}", first, last))
        )
        set_title(ax, style, ". ".join(filter(None, [title, style.caveat_of(scenes[0])])))
    return ax


def set_title(ax: Axes, style: Style, usual: str) -> None:
    """Above the legend."""
    legend = ax.get_legend()
    rows = -(-len(legend.get_texts()) // getattr(legend, "_ncols", 1)) if legend else 0
    rows += sum(text.get_text().count("\n") for text in legend.get_texts()) if legend else 0
    title = usual if style.title is None else style.title
    ax.set_title(
        textwrap.fill(title, int(style.inches * 15))
        if style.width == "double"
        else "\n".join(textwrap.fill(part, 40) for part in title.split(". ")),
        pad=5 + 11 * rows * style.text_scale,
    )


def _mass_unit(kg: float, style: Style) -> tuple[float, str]:
    size = kilograms_per(style.units or "")
    return (size, style.units or "") if size else words.mass_unit(kg)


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
    if days > 800:
        starts = edges[:-1][edges[:-1] == edges[:-1].astype("datetime64[Y]")]
        ticks = starts[:: -(-len(starts) // most)]
    elif days > 100:
        starts = edges[edges == edges.astype("datetime64[M]")][
            : -1 if edges[-1] == edges[-1].astype("datetime64[M]") else None
        ]
        ticks = starts[:: -(-len(starts) // most)]
    else:
        ticks = edges[: -1 : -(-days // (most - 1))]

    def text(value: float, _: int) -> str:
        date = mdates.num2date(value)
        month = style.say(MONTH_NAMES[date.month - 1][:3].capitalize())
        if days > 800:
            return str(date.year)
        if days > 100:
            return month
        return f"{month}{date.day}日" if style.language == "zh" else f"{date.day} {month}"

    ax.set_xticks(mdates.date2num(ticks))
    ax.tick_params(axis="x", pad=3.5)
    ax.xaxis.set_major_formatter(FuncFormatter(text))
    ax.set(
        xlim=mdates.date2num(edges[[0, -1]]),
        xlabel="–".join(dict.fromkeys(str(edge)[:4] for edge in edges[[0, -2]])),
    )
