"""`strawgrid box`."""

from functools import partial
from pathlib import Path
from typing import Any

from strawgrid.cli.tables import output
from strawgrid.errors import Note, warn
from strawgrid.figures.box_charts import MOST_SITES, box_chart, sources_chart
from strawgrid.study.daily_box import daily_box
from strawgrid.study.job import resolve


def box(folder: str, points: str | None, out: str | None, **options: Any) -> None:
    named = {"points": [points], "observed": [options["observed"]], "weather": options["weather"]}
    inputs = {
        name: [Path(path) for path in paths or [] if path and Path(path).is_file()]
        for name, paths in named.items()
    }
    with output("box", resolve("box", None, {"out": out or folder}), inputs) as result:
        found = daily_box(folder, points, **options)
        for name, table in vars(found).items():
            if len(table):
                result.table(f"box_{name}", table)
        rows = found.sites if points else found.regions
        rows = rows.dropna(subset="concentration_ug_m3")
        peaks = rows.loc[rows.groupby(rows.columns[0])["concentration_ug_m3"].idxmax()].iloc[:, :4]
        peaks = peaks.nlargest(12, "concentration_ug_m3").assign(date=peaks["date"].dt.date)
        kind = "ventilated" if options["weather"] else "closed"
        result.show(f"The highest day of the {kind} box", peaks)
        if len(found.scores):
            result.show("Against the measurements, less their running background", found.scores)
        if len(found.sites):
            result.chart("box_sites", partial(box_chart, found.sites), "double")
            if found.sites["site"].nunique() > MOST_SITES:
                warn(Note(f"The figures show the first {MOST_SITES} sites. The tables have all."))
        if len(found.sources):
            result.chart("box_sources", partial(sources_chart, found.sources), "double")
