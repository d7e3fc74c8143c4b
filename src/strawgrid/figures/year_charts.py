"""Charts of several years: by region, by crop, and by month."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from strawgrid.common.seasons import MONTH_NAMES
from strawgrid.figures import words
from strawgrid.figures.charts import finish_chart, new_chart, set_title
from strawgrid.figures.colours import CATEGORIES
from strawgrid.figures.style import Style
from strawgrid.summary.classes import EMISSION
from strawgrid.summary.scene import Scene, Unavailable, shown_names

_MOST_PARTS = 7


def parts_chart(
    scenes: Sequence[Scene], style: Style, species: str, by: str, ax: Axes | None = None
) -> Axes:
    """Each year's emission as a bar, divided `by` region or by crop."""
    table = pd.DataFrame({scene.year: _parts(scene, species, by) for scene in scenes}).T.fillna(0)
    table = table[table.sum().sort_values(ascending=False).index]
    table = table.rename(columns=shown_names(scenes[0].regions, style.language))
    if table.shape[1] > _MOST_PARTS + 1:
        table = table.iloc[:, :_MOST_PARTS].assign(Other=table.iloc[:, _MOST_PARTS:].sum(axis=1))
    size, unit = words.mass_unit(table.sum(axis=1).max())
    with style.applied():
        ax = ax or new_chart(style, 2.8)
        below = np.zeros(len(table))
        for (name, kg), colour in zip(table.items(), CATEGORIES, strict=False):
            ax.bar(table.index, kg / size, 0.75, below, color=colour, label=style.label(name))
            below = below + kg.to_numpy() / size
        ax.set_ylabel(f"{style.say('{} emission', words.formula(species))} ({unit})")
        ax.set_ylim(0, 1.05 * below.max() or 1)
        ax.xaxis.set_major_locator(MaxNLocator(12 if style.width == "double" else 5, integer=True))
        finish_chart(ax, 5 if style.width == "double" else 2)
        usual = words.years(style.language, [scene.dates for scene in scenes])
        if by == "crop" and not scenes[0].is_whole:
            usual = style.say("Whole regions and years")
        set_title(ax, style, usual)
        ax.set_xlim(table.index.min() - 0.6, table.index.max() + 0.6)
    return ax


def _parts(scene: Scene, species: str, by: str) -> pd.Series:
    if by == "region":
        return scene.gridded.groupby("region")[species].sum()
    rows = scene.composition[scene.composition["species"] == species]
    if rows["crop"].nunique() < 2:
        raise Unavailable(f"The run has no {species} by crop. It is kept for PM2.5 and its parts.")
    return rows.set_index("crop")["mass_kg"]


def months_chart(
    scenes: Sequence[Scene], style: Style, species: str, ax: Axes | None = None
) -> Axes:
    """Years by months. A star marks a year whose months are borrowed from other years."""
    days = [scene.daily(species).sum(axis=1) for scene in scenes]
    table = pd.DataFrame([each.groupby(each.index.month).sum() for each in days])
    table = table.reindex(columns=range(1, 13))
    size, unit = words.mass_unit(table.max(axis=None))
    with style.applied():
        ax = ax or new_chart(style, 1.2 + 0.17 * len(scenes))
        mesh = ax.pcolormesh(
            table / size, cmap=style.cmap or EMISSION, vmin=0, edgecolors="white", linewidth=0.4
        )
        length = 3 if style.width == "double" or style.language == "zh" else 1
        names = [style.say(name[:3].capitalize())[:length] for name in MONTH_NAMES]
        ax.set_xticks(np.arange(12) + 0.5, names)
        years = [f"{scene.year}{'*' * scene.has_mean_fires}" for scene in scenes]
        ax.set_yticks(np.arange(len(scenes)) + 0.5, years)
        ax.invert_yaxis()
        if any(scene.has_mean_fires for scene in scenes):
            ax.set_xlabel(f"* {style.say('The fires are a mean of several years')}")
        ax.figure.colorbar(mesh, ax=ax, label=f"{words.formula(species)} ({unit})", pad=0.02)
        ax.set_title(style.title or "")
    return ax
