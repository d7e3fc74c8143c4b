"""A run's scene, with what only its studies can tell."""

from dataclasses import replace
from functools import partial

import pandas as pd

from strawgrid.analysis.box_model import harvest_concentrations
from strawgrid.emissions.emissions import Emissions
from strawgrid.errors import InputError
from strawgrid.inventory.production import is_estimated
from strawgrid.study.study import Study
from strawgrid.summary.scene import COMPONENTS, Scene, field_of, labelled


def scene_of(studies: list[Study], emissions: Emissions, with_bounds: Emissions) -> Scene:
    """The scene of the emissions, with the other scenarios, the straw and the parts of PM2.5."""
    boxes = {(study.country.iso3, study.year): study.box for study in studies}
    year = studies[0].settings.year
    studies = [study for study in studies if study.year == year]
    parts = pd.concat([_fine_particles(study) for study in studies])
    scene = replace(
        Scene.of(emissions, boxes, year),
        composition=parts.groupby(["crop", "species"], sort=False)["mass_kg"].sum().reset_index(),
        bounds=[name for name in with_bounds.species if name not in emissions.species],
        field=partial(field_of, with_bounds),
    )
    if any(study.neighbours is not None for study in studies):
        left_out = pd.concat([study.neighbours for study in studies])
        scene = replace(scene, neighbours=labelled(left_out, emissions))
    chains = [study.chain for study in studies if study.chain is not None]
    if len(chains) < len(studies):
        return scene

    if len(studies) == 1 and studies[0].settings.scale is None:
        tables = []
        for name in chains[0].rates.table:
            if name == scene.scenario:
                tables.append(scene.totals)
            else:
                rows = studies[0].labelled(chains[0].inventory(scene.species, name))
                tables.append(harvest_concentrations(rows, boxes))
        scene = replace(scene, totals=pd.concat(tables))
    straw = pd.concat([chain.rows.assign(straw_kg=chain.straw_kg) for chain in chains])
    straw = straw.groupby(["crop", "season"], sort=False)["straw_kg"].sum().reset_index()
    return replace(scene, straw=straw, estimated=any(map(_is_estimate, studies)))


def _fine_particles(study: Study) -> pd.DataFrame:
    try:
        return study.with_species(["PM25", *COMPONENTS])
    except InputError:  # a user's factors need not be whole for species that are not run
        return study.inventory


def _is_estimate(study: Study) -> bool:
    country = study.country
    is_built_in = study.settings.production is None and country.national is None
    return is_built_in and is_estimated(country, study.year)
