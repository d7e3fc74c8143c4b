"""Joining an inventory's regions to their boundaries."""

import geopandas as gpd

from strawgrid.config import Settings
from strawgrid.errors import listing, warn
from strawgrid.inputs.delimited import source_label
from strawgrid.inputs.provinces import province_name
from strawgrid.inputs.region_names import find_regions, match_regions
from strawgrid.inputs.regions import region_codes
from strawgrid.workflow.preparation import regions_of


def matched_regions(
    names: list[str], settings: Settings
) -> tuple[dict[str, str], gpd.GeoDataFrame]:
    """The regions' own spelling of the inventory's names, and the regions that have totals."""
    regions, is_own = regions_of(settings, names), settings["regions"] is not None
    source = next(
        (settings[n] for n in ("emissions", "activity", "production") if settings[n] is not None),
        None,
    )
    target = source_label(settings["regions"], "regions") if is_own else "China's provinces"
    if source is None and all(province_name(name) for name in regions["region"]):
        # A file of a few provinces asks for just those. A misspelt one is no province, and stops.
        wanted = find_regions(names, regions["region"])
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
    spelling = match_regions(
        names,
        regions["region"],
        source=label,
        target=target,
        cure=cure,
        codes=region_codes(regions),
    )
    has_totals = regions["region"].isin(list(spelling.values()))
    # The built-in list has three divisions, with no zone, that the statistics never cover.
    absent = regions["region"][~has_totals & (is_own or regions["zone"].notna())]
    if len(absent):
        warn(f"These regions have no totals and get no emissions: {listing(absent, 5)}.")
    return spelling, regions[has_totals]
