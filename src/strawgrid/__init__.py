"""Crop-residue burning emissions, from crop statistics to a fire-weighted grid.

The names listed here are the public interface. Everything in submodules may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from strawgrid.errors import InputError, StrawgridWarning
from strawgrid.version import __version__

if TYPE_CHECKING:
    from strawgrid.allocation.allocate import allocate
    from strawgrid.allocation.emissions import Emissions
    from strawgrid.allocation.filters import FireFilter
    from strawgrid.allocation.weighting import make_weights
    from strawgrid.allocation.weights import Weights
    from strawgrid.checks.folder import check
    from strawgrid.evaluation.comparison import compare_inventories
    from strawgrid.evaluation.factor_sets import compare_factors
    from strawgrid.evaluation.published import reproduce
    from strawgrid.evaluation.ratios import evaluate_ratios
    from strawgrid.evaluation.skill import evaluate_skill
    from strawgrid.factors.derive import derive_factors
    from strawgrid.factors.library import read_factors
    from strawgrid.grid import Grid
    from strawgrid.grids.read import read_grid
    from strawgrid.impacts.box_model import box_concentration
    from strawgrid.inputs.provinces import china_provinces
    from strawgrid.inputs.regions import read_regions
    from strawgrid.inventory.carried_rates import carry_rates
    from strawgrid.inventory.sector import sector_inventory
    from strawgrid.inventory.totals import read_emissions
    from strawgrid.models.cmaq import write_cmaq
    from strawgrid.models.hemco import write_hemco
    from strawgrid.models.wrfchem import write_wrfchem
    from strawgrid.plots import (
        plot_change,
        plot_composition,
        plot_concentration,
        plot_daily,
        plot_emissions,
        plot_fires,
        plot_regions,
        plot_straw,
    )
    from strawgrid.workflow.estimates import estimate_impacts, estimate_uncertainty
    from strawgrid.workflow.pipeline import run
    from strawgrid.workflow.study import build_inventory
    from strawgrid.writers.cf import write_cf

# Each is imported on first use, so that `strawgrid --help` does not wait for pandas.
_MODULE_OF = {
    "Emissions": "allocation.emissions",
    "FireFilter": "allocation.filters",
    "Grid": "grid",
    "Weights": "allocation.weights",
    "allocate": "allocation.allocate",
    "box_concentration": "impacts.box_model",
    "build_inventory": "workflow.study",
    "carry_rates": "inventory.carried_rates",
    "check": "checks.folder",
    "china_provinces": "inputs.provinces",
    "compare_factors": "evaluation.factor_sets",
    "compare_inventories": "evaluation.comparison",
    "derive_factors": "factors.derive",
    "estimate_impacts": "workflow.estimates",
    "estimate_uncertainty": "workflow.estimates",
    "evaluate_ratios": "evaluation.ratios",
    "evaluate_skill": "evaluation.skill",
    "make_weights": "allocation.weighting",
    "plot_change": "plots",
    "plot_composition": "plots",
    "plot_concentration": "plots",
    "plot_daily": "plots",
    "plot_emissions": "plots",
    "plot_fires": "plots",
    "plot_regions": "plots",
    "plot_straw": "plots",
    "read_emissions": "inventory.totals",
    "read_factors": "factors.library",
    "read_grid": "grids.read",
    "read_regions": "inputs.regions",
    "reproduce": "evaluation.published",
    "run": "workflow.pipeline",
    "sector_inventory": "inventory.sector",
    "write_cf": "writers.cf",
    "write_cmaq": "models.cmaq",
    "write_hemco": "models.hemco",
    "write_wrfchem": "models.wrfchem",
}

__all__ = [
    "Emissions",
    "FireFilter",
    "Grid",
    "InputError",
    "StrawgridWarning",
    "Weights",
    "__version__",
    "allocate",
    "box_concentration",
    "build_inventory",
    "carry_rates",
    "check",
    "china_provinces",
    "compare_factors",
    "compare_inventories",
    "derive_factors",
    "estimate_impacts",
    "estimate_uncertainty",
    "evaluate_ratios",
    "evaluate_skill",
    "make_weights",
    "plot_change",
    "plot_composition",
    "plot_concentration",
    "plot_daily",
    "plot_emissions",
    "plot_fires",
    "plot_regions",
    "plot_straw",
    "read_emissions",
    "read_factors",
    "read_grid",
    "read_regions",
    "reproduce",
    "run",
    "sector_inventory",
    "write_cf",
    "write_cmaq",
    "write_hemco",
    "write_wrfchem",
]


def __getattr__(name: str) -> object:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'strawgrid' has no attribute {name!r}")
    return getattr(import_module(f"strawgrid.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return __all__
