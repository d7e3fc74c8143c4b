"""`run`: one year, or several."""

import inspect
import os
import textwrap
from typing import Any

from strawgrid.errors import warn
from strawgrid.study.config import settings_by_year
from strawgrid.study.options import Option
from strawgrid.study.pipeline import run_gridded
from strawgrid.study.results import Results
from strawgrid.study.settings import HEALTH, OPTIONS, Settings
from strawgrid.study.years import run_years


def run(config: str | os.PathLike[str] | None = None, **options: Any) -> Results:
    """Do what `strawgrid run` does, and write its results folder.

    Examples
    --------
    >>> results = sg.run(only="Henan", year=2020, species="PM25", write="cf", out="henan")
    >>> results.inventory["season"].unique().tolist()
    ['summer', 'autumn']

    Parameters
    ----------
    config
        A TOML file of settings. The options below win over it. A table may be a DataFrame, a
        raster an xarray or rasterio object, and a grid a `Grid`.
    """
    results = run_all(settings_by_year(config, options))
    for message in results.record["warnings"]:
        warn(message)
    return results


def run_all(by_year: list[Settings]) -> Results:
    return run_gridded(by_year[0]) if len(by_year) == 1 else run_years(by_year)


def _listed(option: Option) -> str:
    default = "" if option.default is None else f" Default: {option.default!r}."
    return f"{option.name}\n{textwrap.indent(textwrap.fill(option.help + default, 84), '    ')}\n"


run.__doc__ = f"{inspect.cleandoc(run.__doc__ or '')}\n" + "".join(
    _listed(option) for option in OPTIONS.values() if option.group != HEALTH
)
