"""The daily box beside the measurements, and the shares of its sources."""

import matplotlib.dates as mdates
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from strawgrid.figures import words
from strawgrid.figures.colours import CATEGORIES
from strawgrid.figures.style import Style

MOST_SITES = 8


def box_chart(sites: pd.DataFrame, style: Style) -> Axes:
    """The measurements have an axis of their own, since only the timing can be compared."""
    species = words.formula(sites["species"].iloc[0])
    with style.applied():
        panels = _panels(sites, style)
        for ax, rows in panels:
            ax.plot(rows["date"], rows["concentration_ug_m3"], color=CATEGORIES[1], linewidth=1)
            ax.set_ylabel(f"Box {species}, line\n(µg m$^{{-3}}$)")
            ax.set_ylim(bottom=0)
            if "observed_excess_ug_m3" in rows and rows["observed_excess_ug_m3"].notna().any():
                right = ax.twinx()
                right.plot(rows["date"], rows["observed_excess_ug_m3"], "o", color="#333333", ms=2)
                right.set_ylabel("Measured excess, dots\n(µg m$^{-3}$)")
                low, high = right.get_ylim()
                if high > 0:  # so that both axes have their zero at one height
                    right.set_ylim(low := min(low, 0), high)
                    ax.set_ylim(bottom=ax.get_ylim()[1] * low / high)
    return panels[0][0]


def sources_chart(sources: pd.DataFrame, style: Style) -> Axes:
    """A region has the same colour at every site."""
    largest = sources.groupby("region")["share"].sum().nlargest(len(CATEGORIES) - 1).index
    colours = dict(zip(largest, CATEGORIES, strict=False)) | {"Other": CATEGORIES[-1]}
    named = sources["region"].where(sources["region"].isin(largest), "Other")
    with style.applied():
        panels = _panels(sources.assign(region=named), style)
        for ax, rows in panels:
            shares = 100 * rows.pivot_table("share", "date", "region", "sum")
            names = [name for name in colours if name in shares]
            looks: dict = {
                "labels": list(map(style.label, names)),
                "colors": [colours[n] for n in names],
            }
            ax.stackplot(shares.index, shares[names].T, step="mid", **looks)
            ax.set(ylim=(0, 100), ylabel="Share of the emission\nin the circle (%)")
            ax.margins(x=0)
            ax.legend(loc="center left", bbox_to_anchor=(1.01, 0.5), reverse=True)
    return panels[0][0]


def _panels(rows: pd.DataFrame, style: Style) -> list[tuple[Axes, pd.DataFrame]]:
    sites = list(rows.groupby("site", sort=False))[:MOST_SITES]
    figure = Figure((style.inches, 0.4 + 1.4 * len(sites)), style.dpi, layout="constrained")
    axes = figure.subplots(len(sites), sharex=True, squeeze=False)[:, 0]
    for ax, (site, _) in zip(axes, sites, strict=True):
        ax.set_title(style.label(site, 60))
    locator = mdates.AutoDateLocator(minticks=3)
    axes[-1].xaxis.set(major_locator=locator, major_formatter=mdates.ConciseDateFormatter(locator))
    return [(ax, own) for ax, (_, own) in zip(axes, sites, strict=True)]
