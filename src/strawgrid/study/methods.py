"""What a run did and what it borrowed, as the sentences of a paragraph of methods.

A statement is a wording with {} in it, and then its values. The report can translate the wording.
"""

from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from strawgrid.common.account import in_memory
from strawgrid.common.packaged import BUILT_IN_MASK, is_word
from strawgrid.emissions.emissions import Emissions
from strawgrid.errors import listing
from strawgrid.inventory.burning_rates import MEAN
from strawgrid.inventory.chain import Chain
from strawgrid.inventory.factors.built_in import SHORT_NAMES
from strawgrid.inventory.factors.library import Factors
from strawgrid.inventory.production import is_estimated
from strawgrid.inventory.shares_burnt import SHARES_FILE
from strawgrid.readers.regions.region_table import place_columns
from strawgrid.readers.tables.table import Table
from strawgrid.study.settings import Settings
from strawgrid.study.study import Study
from strawgrid.weights.screening.filters import FireFilter

Statement = list[str]

_MOST_SHARES = 5
_FOLLOWS = {
    "blend": "smoothed fire detections on cropland, with cropland as a background",
    "counts": "counts of fire detections",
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


def statements_of(studies: list[Study], emissions: Emissions) -> list[Statement]:
    settings = studies[0].settings
    found = _by_country(studies, _of_totals)
    if len(shares := [each.caveat for each in studies if each.caveat]) > _MOST_SHARES:
        found.append(["{} has each country's share burnt, with its evidence.", SHARES_FILE])
    else:
        found += [["{}.", text] for text in dict.fromkeys(shares)]
    found += _of_allocation(settings, emissions)
    if set(emissions.mass_balance["method"].str.partition("+")[0]) & {"blend", "counts", "frp"}:
        found += _by_country(studies, _of_fires)
    timings = {timing for study in studies for timing in study.inventory["timing"].unique()}
    found += [[text] for timing, text in _TIMINGS.items() if timing in timings]
    if settings.seasons is not None:
        found.append(["The seasons were {}.", _named(settings.seasons)])
    if emissions.timeline.in_utc or "diurnal" in studies[0].job.given:
        found.append(["The hours of the day follow the profile {}.", _named(settings.diurnal)])
    if settings.scale is not None:
        found.append(["Some emissions were scaled by the rules in {}.", _named(settings.scale)])
    return found


def _by_country(
    studies: list[Study], describe: Callable[[Study], Iterator[Statement]]
) -> list[Statement]:
    """What holds for only some of the countries says for which."""
    holders: dict[tuple[str, ...], dict[str, None]] = {}
    for study in studies:
        for statement in describe(study):
            holders.setdefault(tuple(statement), {})[study.country.name] = None
    everyone = {study.country.name for study in studies}
    found = []
    for parts, names in holders.items():
        if set(names) != everyone:
            found.append(["{}:", listing(names, 6)])
        found.append(list(parts))
    return found


def _of_totals(study: Study) -> Iterator[Statement]:
    settings, chain = study.settings, study.chain
    if settings.emissions is not None:
        yield ["Each region's total is from {}.", _named(settings.emissions)]
        return
    if chain is None:
        yield [
            "Each region's emission is the mass burnt, from {}, times the emission factor.",
            _named(settings.activity),
        ]
    else:
        yield [
            "Each region's emission is the product of its crop production, the residue ratio, the "
            "dry-matter share, the share burnt, the burning efficiency and the emission factor."
        ]
        yield from _of_production(study, chain)
        yield from _of_rates(study, chain)
        if settings.crop_parameters is not None:
            yield ["The crop parameters are from {}.", _named(settings.crop_parameters)]
    factors: Factors = study.job.inputs.factors.get().with_default(study.country.factor_set)
    names = [
        Path(layer.label).name if layer.is_own else SHORT_NAMES.get(layer.label, layer.label)
        for layer in factors.layers
    ]
    yield ["The emission factors are from {}.", ", then ".join(names)]


def _of_production(study: Study, chain: Chain) -> Iterator[Statement]:
    country, own = study.country, study.job.table("production", study.country)
    if own is not None:
        yield ["The production is from {}.", Path(own.source).name]
    elif country.national is None:
        yield ["The production is from China's National Bureau of Statistics."]
        if is_estimated(country, study.year):
            yield ["Except for rice, the production of {} is an estimate.", str(study.year)]
    else:
        yield ["The production is from FAOSTAT."]
    if chain.production_year is not None:
        years = str(chain.production_year), str(study.year)
        yield ["The production of {} stands in for that of {}.", *years]
    if country.national is None or not (own is None or _is_national(own, study)):
        return
    if country.national.states is not None:
        yield ["State statistics shared the national production among the states."]
    else:
        yield ["Each crop's mapped area shared the national production among the provinces."]


def _is_national(table: Table, study: Study) -> bool:
    return study.country.is_named_by(table.cells[place_columns(table)[0]])


def _of_rates(study: Study, chain: Chain) -> Iterator[Statement]:
    country, scenario = study.country, chain.rates.chosen
    if (own := study.job.table("burning_rates", country)) is not None:
        yield ["The shares burnt are from {} (scenario {}).", Path(own.source).name, scenario]
    elif study.job.is_critical:
        yield ["The shares burnt are the highest that keep the cancer risk within its limit."]
    elif country.national is not None:
        yield [
            "The national shares burnt are those of the scenario {}. Satellite fires divided the "
            "burnt straw among the provinces.",
            scenario,
        ]
    elif scenario == MEAN:
        yield ["The shares burnt are the mean of the scenarios of Li et al. (2017), for 2012."]
    else:
        yield ["The shares burnt are those of the scenario {}, for 2012.", scenario]
    if study.rates_note.endswith("kept"):
        yield ["The shares of 2012 stand in for those of {}.", str(study.year)]
    elif study.rates_note or (
        study.settings.rate_trend == "fires" and study.job.inputs.fires.is_own
    ):
        yield ["The shares were scaled by the number of fires in {}.", str(study.year)]


def _of_allocation(settings: Settings, emissions: Emissions) -> Iterator[Statement]:
    grid, ledger = emissions.grid, emissions.mass_balance
    sizes = dict.fromkeys(abs(size) for size in (grid.transform.e, grid.transform.a))
    cell = " × ".join(f"{size:g}°" if grid.is_lonlat else f"{size / 1e3:.4g} km" for size in sizes)
    rows, columns = map(str, grid.shape)
    lon, lat = grid.unproject(np.array(grid.x_edges[0]), np.array(grid.y_edges[0]))
    yield [
        "The grid has {} × {} cells of {}, with its south-west corner at {}. The time step is "
        "one {}.",
        columns, rows, cell, f"{lon:.2f}°, {lat:.2f}°", emissions.timeline.unit,
    ]  # fmt: skip
    if settings.regions is not None:
        yield ["The regions are from {}.", _named(settings.regions)]
    main = ledger[ledger["species"] == emissions.species[0]]
    masses = main["input_kg"].groupby(main["method"].str.partition("+")[0].to_numpy()).sum()
    for method, share in (masses / max(masses.sum(), 1e-300)).sort_values(ascending=False).items():
        if share >= 0.995:
            yield ["The spatial allocation follows {}.", _FOLLOWS[method]]
        elif share >= 0.005:
            yield [
                "For {} % of the mass, the spatial allocation follows {}.",
                f"{100 * share:.0f}",
                _FOLLOWS[method],
            ]
    if settings.proxy is not None:
        yield ["The proxy is {}.", _named(settings.proxy)]
    elif emissions.weights.cropland is not None and settings.weights != "area":
        source = _named(settings.land_cover)
        if is_word(settings.land_cover, Settings().land_cover):
            source = "MODIS land cover (MCD12C1), as shares of each pixel"
        elif is_word(settings.land_cover, BUILT_IN_MASK):
            source = "MODIS land cover (MCD12C1), as whole pixels"
        yield ["The cropland is from {}.", source]
    if settings.crop_classes is not None:
        yield ["The classes of cropland were {}.", _named(settings.crop_classes)]
    if settings.crop_map:
        yield ["These crops follow maps of their own: {}.", _named(settings.crop_map)]


def _of_fires(study: Study) -> Iterator[Statement]:
    country, record = study.country, study.job.inputs.fires
    if record.is_own:
        yield ["The fires are from {}.", _named(study.settings.fires)]
        if record.limits != FireFilter():
            limits = (f"{value:g}" for value in vars(record.limits).values())
            yield [
                "A fire needed a confidence of {} and a cropland share of {}. Sites that burn in "
                "{} months of a year were dropped (0 means none).",
                *limits,
            ]
        if record.statement is not None:
            yield ["The stated cover of those fires is {}.", record.statement]
        if study.settings.weights == "blend" and record.statement != "all":
            yield ["The built-in MODIS fires stand in for any days and places that they miss."]
    elif country.fires is None:
        return
    elif study.year in country.fires.years and not country.fires.is_mean:
        yield ["The fires are MODIS detections of {}.", str(study.year)]
    elif study.year in country.fire_years:
        yield ["The fires are from MODIS counts of {} by county and month.", str(study.year)]
    elif country.fires.years:
        years = listing(country.fires.years)
        yield ["The mean MODIS fires of {} stand in for the year's own.", years]
    else:
        yield ["MODIS counts by whole degrees, and the mean burnt area, stand in for the fires."]


def _named(source: object) -> str:
    """Files by their names, since a paper has no use for their folders."""
    if isinstance(source, list | tuple):
        return listing(map(_named, source), 4)
    if isinstance(source, str | Path):
        crop, sign, path = str(source).rpartition("=")
        return f"{crop}{sign}{Path(path).name}"
    return in_memory(source)
