"""A paragraph of methods, for just what a run did."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd

from strawgrid.figures import words
from strawgrid.figures.report.phrases import phrase
from strawgrid.summary.scene import Scene
from strawgrid.version import __version__

_FOLLOWS = {
    "blend": "smoothed satellite fire detections on cropland, with cropland as a background",
    "counts": "counts of satellite fire detections",
    "frp": "fire radiative power",
    "cropland": "cropland",
    "area": "land area",
    "proxy": "a proxy raster",
}
_TIMINGS = {
    "after-harvest": "Straw burns from its harvest until the next.",
    "harvest": "Each total burns within its own season.",
    "year": "Each annual total is spread over the whole year.",
}


def methods(
    scene: Scene, settings: Mapping[str, Any], ledger: pd.DataFrame, period: str, language: str
) -> str:
    say = partial(phrase, language)
    sentences = [say("Emissions of {} were estimated with strawgrid {}.", period, __version__)]
    if settings["emissions"] is not None:
        sentences.append(say("Each region's total was given."))
    elif settings["activity"] is not None:
        sentences.append(say("Each region's emission is the mass burnt times the emission factor."))
    else:
        sentences.append(
            say(
                "Each region's emission is its crop production times the residue ratio, the "
                "dry-matter share, the share burnt (scenario {}), the burning efficiency and the "
                "emission factor.",
                scene.scenario,
            )
        )
        if scene.country.national and settings["production"] is None:
            sentences.append(
                say("National totals were shared among the regions by their cropland and fires.")
            )
    method = ledger.groupby("method")["input_kg"].sum().idxmax().partition("+")[0]
    rows, columns = scene.grid.shape
    how = columns, rows, say(_FOLLOWS[method]), say(settings["step"].casefold())
    sentences.append(
        say("The totals were allocated to {} × {} cells by {}, in steps of one {}.", *how)
    )
    sentences.append(say(_TIMINGS[settings["timing"]]))
    if settings["scale"] is not None:
        sentences.append(say("Some emissions were scaled by the rules of an experiment."))
    if scene.caveat:
        sentences.append(words.say(language, scene.caveat) + ("。" if language == "zh" else "."))
    return ("" if language == "zh" else " ").join(sentences)
