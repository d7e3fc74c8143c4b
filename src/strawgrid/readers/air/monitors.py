"""Measured concentrations: a plain table, OpenAQ's export or CPCB's workbook."""

import re

import numpy as np
import pandas as pd

from strawgrid.common.names import fold
from strawgrid.common.species import species_name
from strawgrid.common.units import unit_key
from strawgrid.errors import InputError, listing, warn
from strawgrid.geometry.sphere import distances
from strawgrid.readers.air.sites import SITE, TIME, stamps_in, whole_days
from strawgrid.readers.fires.detections import LATITUDE, coordinates
from strawgrid.readers.tables.delimited import TableSource, read_table
from strawgrid.readers.tables.headers import split_header
from strawgrid.readers.tables.table import UNIT, Table

MONITOR_REACH_M = 50_000
_MICROGRAMS = {"ugm3": 1, "mgm3": 1e3, "ngm3": 1e-3}


def read_monitors(source: TableSource, sites: pd.DataFrame, species: str) -> dict[str, pd.Series]:
    """By site: the µg/m³ of each local day, as the mean of the site's monitors."""
    table = read_table(source, TIME, "observed").with_rows()
    if (start := table.find("from_date")) is not None:
        # CPCB's workbook goes on below with a block for its other species.
        table = table.rows(table.cells[start].str.match(r"\d").cummin())
    table, values = _values(table, species)
    column = table.find(*SITE)
    monitors = np.full(len(table), "") if column is None else table.cells[column].to_numpy()
    lon = lat = np.full(len(table), np.nan)
    if table.find(*LATITUDE) is not None:
        lon, lat = coordinates(table)
    stamps = stamps_in(table, lon)
    if table.find("datetimelocal") is not None:
        stamps -= pd.Timedelta(seconds=1)  # OpenAQ stamps the end of each hour
    # CPCB names the city and the station above its table.
    titles = [fold(name) for name in re.findall(r"(?m)^(?:City|Station)\W+(.+)", table.preamble)]
    names = pd.Series(monitors).map(fold).to_numpy()

    found = {}
    for site in sites.itertuples():
        is_own = (names == fold(site.site)) | (fold(site.site) in titles)
        if not is_own.any():
            is_own = distances(site.lon, site.lat, lon, lat) <= MONITOR_REACH_M
        if len(sites) == 1 and column is None and not titles and np.isnan(lon).all():
            is_own[:] = True
        if is_own.any():
            by_monitor = pd.Series(values, stamps)[is_own].groupby(monitors[is_own])
            days = [whole_days(own, "mean") for _, own in by_monitor]
            found[site.site] = pd.concat(days, axis=1, sort=True).mean(axis=1)
    if not found:
        raise InputError(
            f"{table.source} has no monitor of {listing(sites['site'])}. Give the same names as in "
            "--points, or the columns lon and lat."
        )
    if missing := [name for name in sites["site"] if name not in found]:
        warn(f"{table.source} has no monitor of {listing(missing)}.")
    return found


def _values(table: Table, species: str) -> tuple[Table, np.ndarray]:
    """The rows of a species, and their µg/m³. A value below zero stands for a gap."""
    if (kind := table.find("parameter", "species", "pollutant")) is not None:
        held = list(table.cells[kind].unique())
        table = table.rows(table.cells[kind].map(species_name) == species)
        columns = [table.require("value", "concentration")] if len(table) else []
    else:
        held = list(table.cells)
        columns = [name for name in held if species_name(split_header(name)[0]) == species]
    if len(columns) != 1:
        raise InputError(
            f"{table.source} must have {species} once, and has {listing(held)}. Check --species."
        )
    column, unit_column = columns[0], table.find(*UNIT)
    # Particles are always reported in µg/m³, and gases in several units.
    unit = split_header(column)[1] or ("ug/m3" if species.startswith("PM") else "")
    units = pd.Series(unit, table.cells.index) if unit_column is None else table.cells[unit_column]
    sizes = units.map(unit_key).map(_MICROGRAMS).to_numpy(dtype=float)
    rule = f"Its unit must be ug/m3 or mg/m3. State it in the header, as '{species} (ug/m3)'."
    table.refuse(np.isnan(sizes), unit_column or column, rule)
    table = table.with_column(column, table.cells[column].replace("None", ""))
    values = table.numbers(column, between=(-np.inf, np.inf), blank=np.nan) * sizes
    return table, np.where(values >= 0, values, np.nan)
