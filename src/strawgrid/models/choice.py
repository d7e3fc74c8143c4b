"""The model writers that a run's settings ask for."""

from strawgrid.config import Settings
from strawgrid.errors import InputError, listing
from strawgrid.grid import Grid
from strawgrid.models.cmaq import CmaqWriter
from strawgrid.models.hemco import HemcoWriter
from strawgrid.models.manifest import ModelWriter
from strawgrid.models.mechanism import declared_model
from strawgrid.models.wrfchem import WrfChemWriter
from strawgrid.options import MECHANISMS, MODELS, OPTIONS

_FOR_WRF = ("wrfchemi", "wrf_land_use", "no_colons")


def model_writers(settings: Settings, products: set[str], grid: Grid) -> list[ModelWriter]:
    models = [model for model in MECHANISMS if model in products]
    for name, option in OPTIONS.items():
        serves = ["wrfchem"] if name in _FOR_WRF else list(MECHANISMS)
        if (
            option.group == MODELS
            and settings[name] != option.default
            and not products & set(serves)
        ):
            raise InputError(f"{option.flag} has no effect without --write {' or '.join(serves)}.")
    has_dates = settings["start"] and settings["end"]
    if not has_dates and ("cmaq" in models or ("wrfchem" in models and not settings["wrfchemi"])):
        raise InputError(
            "WRF-Chem and CMAQ take hourly files, and a year of those is very large. "
            "Give --start and --end, the first and last UTC dates of the simulation."
        )
    mechanisms, layers = mechanisms_of(settings, models), settings["layers"]
    writers: list[ModelWriter] = []
    if "hemco" in models:
        writers.append(HemcoWriter(grid, mechanisms["hemco"], layers))
    if "wrfchem" in models:
        for_wrf = (settings[name] for name in _FOR_WRF)
        writers.append(WrfChemWriter(grid, mechanisms["wrfchem"], layers, *for_wrf))
    if "cmaq" in models:
        writers.append(CmaqWriter(grid, mechanisms["cmaq"], layers))
    return writers


def mechanisms_of(settings: Settings, models: list[str]) -> dict[str, str]:
    chosen: dict[str, str] = {}
    for source in settings["mechanism"] or []:
        model = declared_model(source) or (models[0] if len(models) == 1 else None)
        if model not in models or model in chosen:
            known = listing(name for each in models for name in MECHANISMS[each])
            raise InputError(
                f"--mechanism {source} does not fit --write {','.join(models)}. Give each model "
                f"one of {known}; or a table with a line such as '# model = {models[0]}'."
            )
        chosen[model] = source
    return {model: chosen.get(model, MECHANISMS[model][0]) for model in models}
