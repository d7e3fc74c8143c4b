"""The regions of a job: their country, their polygons and the study area."""

from collections.abc import Sequence
from dataclasses import replace

import geopandas as gpd

from strawgrid.countries.country import Country
from strawgrid.countries.naming import Territory, region_id, regions_named
from strawgrid.countries.regions import other_names_of
from strawgrid.countries.several import as_one
from strawgrid.errors import AboutRegions, InputError, listing, warn
from strawgrid.readers.regions.boundaries import named_regions
from strawgrid.readers.regions.gazetteer import near_regions
from strawgrid.readers.regions.region_table import place_columns
from strawgrid.readers.tables.delimited import source_label
from strawgrid.study.job import Job
from strawgrid.study.needs import note_idle_options
from strawgrid.study.study import Study


def country_as_it_serves(job: Job, country: Country) -> Country:
    """The country, or only its tables if the user's regions lie elsewhere."""
    table = job.totals_table(country)
    names = []
    if table is not None:
        names = list(table.cells[place_columns(table)[0]].unique())
    if len(job.countries) > 1:
        return country
    if job.settings.regions is not None:
        shapes = job.inputs.boundaries.get().shapes
        if table is None:
            return country.for_shapes(shapes)  # the built-in production is the country's own
        return country.serving(shapes, names)
    if job.settings.country is None and not country.owns_names(names):
        return country.elsewhere(latitude=0)
    return country


def located(study: Study) -> Study:
    """The study with the polygons of its regions, and its totals under the regions' own names."""
    settings = study.settings
    gazetteer = study.country.gazetteer
    names = list(study.source.rows["region"].unique())
    if study.located is not None:  # the user's regions have shared a nation's production
        regions = study.located
        target = source_label(settings.regions, "regions")
        cure = "Check --region-field."
    elif settings.regions is None:
        regions = study.country.divisions()
        target = f"{study.country.name}'s provinces"
        cure = "Correct the names, or give their boundaries with --regions."
    else:
        boundaries = study.job.inputs.boundaries.get()
        regions = named_regions(boundaries, settings.region_field, names, gazetteer)
        target = source_label(settings.regions, "regions")
        cure = "Correct the names or --region-field, or give --emissions for these regions."

    table = study.job.totals_table(study.country)
    if (
        table is None
        and study.located is None
        and all(gazetteer.standard(name) for name in regions["region"])
    ):
        # A file of a few provinces asks for just those. A misspelt one is no province, and stops.
        wanted = gazetteer.find(names, regions["region"])
        if 0 < len(wanted) < len(names):
            others = listing([name for name in names if name not in wanted], 5)
            warn(f"{target} has only some provinces, so the inventory leaves out {others}.")
            names = list(wanted)
    spelling = gazetteer.match(
        names,
        regions["region"],
        source=source_label(table, "production"),
        target=target,
        cure=cure,
        codes=other_names_of(study.country, regions),
    )
    has_totals = regions["region"].isin(list(spelling.values()))
    is_lacking = ~has_totals
    if len(study.job.countries) > 1 and settings.regions is not None:
        is_lacking &= False  # they may be another country's
    elif settings.regions is None:
        is_lacking &= regions["zone"].notna()  # the statistics never cover those with no zone
    if is_lacking.any():
        wording = "These regions have no totals and get no emissions: {}."
        warn(AboutRegions(regions["region"][is_lacking], wording))
    return replace(study, source=study.source.renamed(spelling), located=regions[has_totals])


def chosen_ids(only: Sequence[str], territories: Sequence[Territory]) -> set[str]:
    """The ids of the regions that --only names."""
    if not only:
        raise InputError("--only is empty. Name some regions, as Henan,Anhui.")
    # The years of one period have the same regions.
    territories = list({each.country.iso3: each for each in territories}.values())
    named = regions_named(only, territories, "--only")
    known = [name for _, regions in territories for name in regions["region"]]
    missing = [f"{name!r}{near_regions(name, known)}" for name in only if name not in named]
    if missing:
        raise InputError(
            f"--only has regions that are not in the run: {listing(missing)}. Correct the names."
        )
    return set().union(*named.values())


def repeat_for(study: Study, messages: list[str]) -> None:
    """Give the messages of a whole study, with only the regions that its study area keeps."""
    for message in messages:
        if study.whole is None or not isinstance(message, AboutRegions):
            warn(message)
            continue
        every = study.whole.regions
        spelling = study.country.gazetteer.find(message.regions, every["region"])
        kept = set(study.regions["region"])
        if names := [name for name in message.regions if spelling.get(name) in kept]:
            warn(AboutRegions(names, message.wording))


def regions_of(job: Job) -> tuple[Country, gpd.GeoDataFrame]:
    """The country and the regions of a command that makes no inventory."""
    note_idle_options(job)
    settings = job.settings
    country = as_one(job.countries)
    if settings.regions is None:
        regions = country.provinces()
    else:
        boundaries = job.inputs.boundaries.get()
        country = country.for_shapes(boundaries.shapes)
        regions = named_regions(boundaries, settings.region_field, (), country.gazetteer)
    if settings.only is not None:
        territories = [Territory(each, each.provinces()) for each in country.members]
        chosen = chosen_ids(settings.only, territories or [Territory(country, regions)])
        regions = regions[[region_id(country.iso3, name) in chosen for name in regions["region"]]]
    return country, regions
