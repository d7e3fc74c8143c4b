"""The exporters that a run's settings ask for."""

from collections.abc import Iterable
from dataclasses import replace

from strawgrid.errors import InputError, listing, warn
from strawgrid.export.catalogue import EXPORTERS, MECHANISMS, exporter_for
from strawgrid.export.mechanism import declared_model
from strawgrid.export.protocol import Exporter, Request
from strawgrid.study.settings import MODELS, OPTIONS, Settings, changed_flags

_FOR_WRF = ("--wrfchemi", "--wrffirechemi", "--wrf-land-use", "--no-colons")


def exporters_of(settings: Settings, products: set[str], request: Request) -> list[Exporter]:
    models = [model for model in MECHANISMS if model in products]
    for flag in (option.flag for option in OPTIONS.values() if option.group == MODELS):
        serves = ["wrfchem"] if flag in _FOR_WRF else list(MECHANISMS)
        if flag in changed_flags(settings) and not products & set(serves):
            warn(f"{flag} has no effect without --write {' or '.join(serves)}.")
    has_dates = settings.start and settings.end
    if not has_dates and (
        "cmaq" in models
        or ("wrfchem" in models and not (settings.wrfchemi or settings.wrffirechemi))
    ):
        raise InputError(
            "WRF-Chem and CMAQ take hourly files, and a year of those is very large. "
            "Give --start and --end, the first and last UTC dates of the simulation."
        )
    mechanisms = _by_model(settings.mechanism or (), models) if models else {}
    request = replace(
        request,
        layers=settings.layers,
        wrfchemi=settings.wrfchemi,
        wrffirechemi=settings.wrffirechemi,
        wrf_land_use=settings.wrf_land_use,
        no_colons=settings.no_colons,
    )
    return [
        exporter_for(name, replace(request, mechanism=mechanisms.get(name)))
        for name in EXPORTERS
        if name in products
    ]


def _by_model(sources: Iterable[str], models: list[str]) -> dict[str, str]:
    chosen: dict[str, str] = {}
    for source in sources:
        model = declared_model(source) or (models[0] if len(models) == 1 else None)
        if model not in models or model in chosen:
            known = listing(name for each in models for name in MECHANISMS[each])
            raise InputError(
                f"--mechanism {source} does not fit --write {','.join(models)}. Give each model "
                f"one of {known}; or a table with a line such as '# model = {models[0]}'."
            )
        chosen[model] = source
    return chosen
