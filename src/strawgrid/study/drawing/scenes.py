"""A run's scene, with what only its inputs can tell."""

import warnings
from dataclasses import replace
from functools import partial

import pandas as pd

from strawgrid.emissions.emissions import Emissions
from strawgrid.errors import InputError, StrawgridWarning
from strawgrid.study.study import Study
from strawgrid.summary.scene import COMPONENTS, Scene, field_of


def scene_of(study: Study, emissions: Emissions, with_bounds: Emissions) -> Scene:
    """Adds the other scenarios, the straw, the parts of PM2.5 and any bounds."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", StrawgridWarning)  # they were given for the run itself
        try:
            parts = study.with_species(["PM25", *COMPONENTS])
        except InputError:  # a user's factors need not be whole for species that are not run
            parts = study.inventory
    scene = replace(
        Scene.of(emissions, study.box),
        composition=parts.groupby(["crop", "species"], sort=False)["mass_kg"].sum().reset_index(),
        bounds=[name for name in with_bounds.species if name not in emissions.species],
        field=partial(field_of, with_bounds),
        neighbours=study.neighbours,
        year=study.settings.year,
    )
    if emissions.later_weights:
        scene = replace(scene, totals=study.box.concentrations(study.inventory))
    chain, settings = study.chain, study.settings
    if chain is None:
        return scene
    if settings.scale is None:
        each = [
            scene.totals
            if name == scene.scenario
            else study.box.concentrations(chain.inventory(scene.species, name))
            for name in chain.rates.table
        ]
        scene = replace(scene, totals=pd.concat(each))
    straw = chain.straw_kg.groupby([chain.rows["crop"], chain.rows["season"]], sort=False).sum()
    is_estimate = (
        settings.production is None
        and scene.year == study.country.year
        and not study.country.national
    )
    return replace(scene, straw=straw.rename("straw_kg").reset_index(), estimated=is_estimate)
