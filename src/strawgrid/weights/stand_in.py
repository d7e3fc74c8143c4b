"""What stands in beyond the cover of the user's fires."""

import geopandas as gpd
import numpy as np

from strawgrid.countries.country import Country
from strawgrid.errors import Note, listing, warn
from strawgrid.readers.fires.count_table import CountTable
from strawgrid.weights.builder import Builder
from strawgrid.weights.counts import Counts
from strawgrid.weights.fire_record import built_in_fires
from strawgrid.weights.region_weights import RegionWeights
from strawgrid.weights.screening.cover import Cover, spans_text
from strawgrid.weights.screening.reach import shares_in_country


def with_cover(
    sets: list[dict[str, RegionWeights]],
    builder: Builder,
    cover: Cover,
    regions: gpd.GeoDataFrame,
    country: Country,
) -> list[dict[str, RegionWeights]]:
    """`sets` are the weights of all crops, and then of each that has a map."""
    shapes = dict(zip(regions["region"], regions.geometry, strict=True))
    marked = {
        name: builder.with_cover(own, shapes[name], cover, None) for name, own in sets[0].items()
    }
    partly = {name: own for name, own in marked.items() if own.covered_days is not None}
    if not partly:
        return sets
    year, served, counts = builder.year, set(), None
    if builder.method == "blend" and country.fires:
        asked = regions[regions["region"].isin(list(partly))]
        served = set(asked["region"][shares_in_country(asked, country) >= 0.5])
    if served:
        table = built_in_fires(country, year, tuple(regions.total_bounds))
        counts = Counts(table, year) if isinstance(table, CountTable) else None
    land = [sum(own.surface.total_area for own in each.values()) for each in (partly, marked)]
    is_slight = land[0] < 0.005 * land[1]  # as where a country's file misses its islands
    stand_in = "the built-in fires" if counts else "cropland and even days"
    text = _message(partly, cover.days_in(year), builder, stand_in)
    warn(Note(text) if is_slight else text)
    return [
        {
            name: builder.with_cover(own, shapes[name], cover, counts if name in served else None)
            for name, own in by_region.items()
        }
        for by_region in sets
    ]


def _message(
    partly: dict[str, RegionWeights], days: np.ndarray, builder: Builder, stand_in: str
) -> str:
    cut = [name for name, own in partly.items() if not np.all(own.covered_patches)]
    limits = [f"cover only {spans_text(days, builder.year)}"] * (not days.all())
    limits += [f"do not cover all of {listing(cut, 4)}"] * bool(cut)
    fate = (
        f"Beyond that, {stand_in} stand in"
        if builder.method == "blend"
        else f"--weights {builder.method} still puts each season's whole mass on them"
    )
    return (
        f"The fires {' and '.join(limits or [f'cover only some dates in {listing(partly, 4)}'])}. "
        f"{fate}. If they are all that burnt, give --fire-cover all."
    )
