"""The charts of the commands that write tables."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter

from strawgrid.figures import words
from strawgrid.figures.charts import finish_chart, new_chart
from strawgrid.figures.colours import CATEGORIES
from strawgrid.figures.style import Style

_MARKERS = "osD^v<>p"
_MOST_BARS = 12


def variance_chart(variance: pd.DataFrame, style: Style) -> Axes:
    species = variance["species"].iloc[0]
    rows = variance[variance["species"] == species].head(_MOST_BARS)
    with style.applied():
        ax = _rows_chart([_sentence(name) for name in rows["input"]], style)
        ax.barh(range(len(rows)), rows["share"] * 100, 0.68, color=CATEGORIES[0])
        ax.set_xlabel(f"Share of the variance of {words.formula(species)} (%)")
    return ax


def totals_chart(totals: pd.DataFrame, style: Style) -> Axes:
    rows = totals.set_index("species").head(2 * _MOST_BARS).replace(0, np.nan) / 1e6
    with style.applied():
        ax = _rows_chart([words.formula(name) for name in rows.index], style)
        for (name, values), colour, marker in zip(rows.items(), CATEGORIES, _MARKERS, strict=False):
            ax.plot(
                values,
                range(len(rows)),
                marker,
                color=colour,
                ms=4,
                label=style.label(name.removesuffix("_kg")),
            )
        ax.set(xscale="log", xlabel="Emission (Gg)")
        ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: words.number(value)))
        ax.xaxis.set_minor_formatter("")
        ax.grid(axis="y", linewidth=0.3, color="#dddddd")
        finish_chart(ax, 3)
    return ax


def deaths_chart(health: pd.DataFrame, style: Style) -> Axes:
    rows = health[(health["region"] == "all") & (health["outcome"] == "deaths")]
    with style.applied():
        ax = _rows_chart([style.label(name) for name in rows["scenario"]], style)
        ax.hlines(
            range(len(rows)),
            rows["cases_lower"],
            rows["cases_upper"],
            color=CATEGORIES[0],
            linewidth=1,
        )
        ax.plot(rows["cases"], range(len(rows)), "o", color=CATEGORIES[0], ms=4)
        ax.set(xlim=(0, None), xlabel="Deaths a year, with the 95 % range\n(a screening figure)")
    return ax


def ratio_chart(ratios: pd.DataFrame, fits: pd.DataFrame, style: Style) -> Axes:
    with style.applied():
        ax = new_chart(style, 2.9)
        for fit, colour, marker, line in zip(
            fits.itertuples(), CATEGORIES, _MARKERS, ("-", "--"), strict=False
        ):
            observed = ratios[fit.method]
            ax.plot(
                observed,
                ratios["emitted"],
                marker,
                color=colour,
                ms=3.5,
                label=f"{_sentence(fit.method)}: r = {fit.r:.2f}".replace("-", "−"),
            )
            ends = np.array([observed.min(), observed.max()])
            ax.plot(ends, fit.slope * ends + fit.intercept, line, color=colour, linewidth=0.9)
        ax.set(xlabel="Observed primary OC/EC", ylabel="Emitted OC/EC")
        finish_chart(ax, 1)
    return ax


def _rows_chart(labels: list[str], style: Style) -> Axes:
    ax = new_chart(style, 0.9 + 0.17 * len(labels))
    ax.set_yticks(range(len(labels)), labels)
    ax.set_ylim(len(labels) - 0.5, -0.5)
    ax.tick_params(axis="y", length=0)
    finish_chart(ax)
    return ax


def _sentence(name: str) -> str:
    return (name[0].upper() + name[1:]).replace("_", " ").replace("$", r"\$")
