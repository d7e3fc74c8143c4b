"""Joining an inventory's regions to their boundaries."""

from collections.abc import Sequence
from dataclasses import replace

from strawgrid.errors import listing, warn
from strawgrid.readers.regions.boundaries import Boundaries, named_regions, region_codes
from strawgrid.readers.tables.delimited import source_label
from strawgrid.study.preparation import chosen_regions
from strawgrid.study.study import Study


def located(study: Study, boundaries: Boundaries | None) -> Study:
    """With the regions that have totals, and the totals under the regions' own names."""
    settings, country, gazetteer = study.settings, study.country, study.country.gazetteer
    names, is_own = list(study.rows["region"].unique()), boundaries is not None
    if boundaries is None:
        regions, target = country.divisions(), f"{country.name}'s provinces"
    else:
        regions = named_regions(boundaries, settings.region_field, names, gazetteer)
        target = source_label(settings.regions, "regions")
    tables = settings.emissions, settings.activity, settings.production
    source = next((table for table in tables if table is not None), None)
    if source is None and all(gazetteer.standard(name) for name in regions["region"]):
        # A file of a few provinces asks for just those. A misspelt one is no province, and stops.
        wanted = gazetteer.find(names, regions["region"])
        if 0 < len(wanted) < len(names):
            others = listing([name for name in names if name not in wanted], 5)
            warn(f"{target} has only some provinces, so the inventory leaves out {others}.")
            names = list(wanted)
    cure = (
        "Correct the names or --region-field, or give --emissions for these regions."
        if is_own
        else "Correct the names, or give their boundaries with --regions."
    )
    label = source_label(source, "production")
    spelling = gazetteer.match(
        names,
        regions["region"],
        source=label,
        target=target,
        cure=cure,
        codes=region_codes(regions),
    )
    has_totals = regions["region"].isin(list(spelling.values()))
    # The built-in list has divisions, with no zone, that the statistics never cover.
    absent = regions["region"][~has_totals & (is_own or regions["zone"].notna())]
    if len(absent) and settings.only is None:
        warn(f"These regions have no totals and get no emissions: {listing(absent, 5)}.")
    return replace(study, source=study.source.renamed(spelling), located=regions[has_totals])


def narrowed(study: Study, only: Sequence[str]) -> Study:
    """A study area: some regions, each with the mass that it has in the whole."""
    regions = study.regions
    kept = chosen_regions(regions, only, study.country)
    source = study.source.renamed({name: name for name in regions["region"][kept]})
    return replace(study, source=source, located=regions[kept], neighbours=regions[~kept])
