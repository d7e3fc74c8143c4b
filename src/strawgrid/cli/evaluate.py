"""`strawgrid evaluate`."""

from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from strawgrid.cli.tables import output
from strawgrid.evaluation.comparison import compare_inventories
from strawgrid.evaluation.ratios import evaluate_ratios
from strawgrid.evaluation.skill import skill_of
from strawgrid.figures.gallery import Gallery
from strawgrid.figures.mapping.maps import difference_map
from strawgrid.figures.mapping.sheet import draw_maps
from strawgrid.figures.science_charts import ratio_chart
from strawgrid.figures.style import Style
from strawgrid.readers.regions.region_table import table_files
from strawgrid.study.inventories import study_of
from strawgrid.study.job import resolve
from strawgrid.summary.scene_file import read_scene


def ratios(file: str, **options: Any) -> None:
    job = resolve("evaluate", None, options | {"species": "OC,EC"})
    with output("ratios", job, {"observations": table_files(file)}) as result:
        by_region, fits = evaluate_ratios(study_of(job, placed=False).inventory, file)
        result.table("ratios", by_region)
        result.table("ratio_fits", fits)
        result.show("OC/EC: emitted, and observed primary by two methods", by_region)
        result.show(
            "Emitted on observed. Air holds all sectors, so compare with an inventory of all.", fits
        )
        result.chart("ratios", partial(ratio_chart, by_region, fits))


def skill(config: str | None, **options: Any) -> None:
    job = resolve("evaluate", config, options)
    with output("skill", job, gridded=True) as result:
        table = skill_of(job, every_year=options["year"] is None)
        result.table("skill", table)
        for column, title in (
            ("bits", "Bits gained over weighting by area, on the fires of even days"),
            ("bits_off_static_sites", "The same without the fires at known static sites"),
            ("day_bits_aqua_to_terra", "By cell and day: weights from Aqua, scored on Terra"),
            ("day_bits_terra_to_aqua", "By cell and day: weights from Terra, scored on Aqua"),
        ):
            wide = table.pivot_table(column, "weights", "year", sort=False)
            if len(wide):
                result.show(title, wide.round(2).reset_index())
        result.show("This is agreement with the satellite, which misses small and evening fires.")


def compare(folder: str, other: str, out: str | None, **options: Any) -> None:
    with output(
        "comparison", resolve("evaluate", None, {"out": out or folder}), {"other": [Path(other)]}
    ) as result:
        found = compare_inventories(folder, other, **options)
        result.table("comparison", found.totals)
        result.show(f"Compared with {other}: {found.description}.")
        gigagrams = {
            "run Gg": found.totals["run_kg"] / 1e6,
            "other Gg": found.totals["other_kg"] / 1e6,
        }
        result.show(
            f"{found.species} by region",
            found.totals[["region"]].assign(**gigagrams, ratio=found.totals["ratio"]),
        )
        ours, theirs = (values.sum() for values in gigagrams.values())
        result.table(
            "comparison_summary",
            pd.DataFrame(
                [
                    {
                        "species": found.species,
                        "run_kg": ours * 1e6,
                        "other_kg": theirs * 1e6,
                        "pearson": found.pearson,
                        "spearman": found.spearman,
                        "compared": found.description,
                    }
                ]
            ),
        )
        result.show(
            f"Totals: {ours:,.4g} and {theirs:,.4g} Gg. "
            f"Spatial correlation: Pearson {found.pearson:.3f}, Spearman {found.spearman:.3f}."
        )
        scene = read_scene(Path(folder))

        def draw(style: Style) -> Axes:
            basemap = Gallery.of(scene, style).basemap
            phrase = "{}: this run minus the other"
            maps = difference_map(
                found.theirs,
                found.ours,
                scene,
                basemap,
                style,
                found.species,
                ["The other", "this run"],
                phrase,
            )
            return draw_maps(maps, style)

        result.chart("comparison", draw, "double")
